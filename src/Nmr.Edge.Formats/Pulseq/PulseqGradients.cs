namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The <c>[TRAP]</c> and <c>[GRADIENTS]</c> sections, which share their ids. Only whether a gradient is zero matters.</summary>
internal sealed class PulseqGradients
{
    private const double Largest = 1e15;

    private static readonly string[] Trapezoid = ["id", "amplitude", "rise", "flat", "fall", "delay"],
        Shaped14 = ["id", "amplitude", "shape", "time shape", "delay"],
        Shaped15 = ["id", "amplitude", "first", "last", "shape", "time shape", "delay"],
        Levels = ["amplitude", "first", "last"],
        Times = ["delay", "rise", "flat", "fall"];

    private readonly Dictionary<int, (bool IsOn, decimal End)> _gradients = [];

    public PulseqGradients(PulseqSections sections, bool isVersion15)
    {
        Read(sections["[TRAP]"], Trapezoid);
        Read(sections["[GRADIENTS]"], isVersion15 ? Shaped15 : Shaped14);
    }

    public void RequireOff(int id, char axis, PulseqBlock block)
    {
        var (isOn, end) = _gradients.TryGetValue(id, out var found) ? found : throw block.Dangling($"{axis} gradient", id);
        if (isOn)
        {
            throw block.Error(
                $"uses a gradient on the {axis} axis, and nmr-edge plays no gradients. "
                    + "Write the sequence without them. A phase cycle can take the place of a spoiler."
            );
        }

        block.RequireRoom("gradient", id, end);
    }

    private void Read(IReadOnlyList<PulseqRow> rows, string[] names)
    {
        foreach (var row in rows)
        {
            var fields = row.Split(names);
            var isOn = Levels.Max(level => Math.Abs(fields.Signed(level, Largest))) > 0;
            row.Define(_gradients, "gradient", fields.Id, (isOn, Times.Sum(fields.Microseconds)));
        }
    }
}
