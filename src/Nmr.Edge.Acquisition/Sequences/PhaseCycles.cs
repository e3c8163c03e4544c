namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>The different phase cycles of a sequence's pulses, in the order in which they first appear.</summary>
internal sealed class PhaseCycles
{
    private readonly List<IReadOnlyList<double>> _cycles = [];
    private readonly Dictionary<PulseStep, int> _indexes = new(ReferenceEqualityComparer.Instance);

    /// <exception cref="SequenceException">There are more than the console holds.</exception>
    public PhaseCycles(IReadOnlyList<SequenceStep> steps, ConsoleLimits limits)
    {
        Dictionary<string, int> known = [];
        foreach (var pulse in ProgramSize.All(steps).OfType<PulseStep>())
        {
            var key = Shortest(pulse.Phases);
            if (known.TryAdd(key, _cycles.Count))
            {
                _cycles.Add(
                    _cycles.Count < 2 || limits.Modulates
                        ? pulse.Phases
                        : throw new SequenceException(
                            pulse.Setting,
                            $"has a third phase, and the synthesiser holds two in a shot. Use [{string.Join(", ", _cycles[0])}] or [{string.Join(", ", _cycles[1])}]."
                        )
                );
            }

            _indexes[pulse] = known[key];
        }
    }

    public IReadOnlyList<IReadOnlyList<double>> All => _cycles;

    public int IndexOf(PulseStep pulse) => _indexes[pulse];

    /// <summary>A text that is equal for cycles that give the same phase in every scan.</summary>
    private static string Shortest(IReadOnlyList<double> phases)
    {
        double[] turned = [.. phases.Select(degrees => (degrees % 360 + 360) % 360)];
        var period = Enumerable
            .Range(1, turned.Length)
            .FirstOrDefault(length => turned.Length % length == 0 && turned.AsSpan(length).SequenceEqual(turned.AsSpan(..^length)));
        return string.Join(' ', turned[..period]);
    }
}
