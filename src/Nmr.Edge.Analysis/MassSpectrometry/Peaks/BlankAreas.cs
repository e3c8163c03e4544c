namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>
/// Bridges stretches with no peak as if they held one. What area they then show is the baseline's real error, whatever its cause.
/// </summary>
/// <remarks>Wander and filtered noise are smooth, so the scatter of neighbouring points does not show them.</remarks>
internal sealed class BlankAreas
{
    private const int Nearest = 12,
        Least = 3;

    private readonly List<(int Middle, double Level, double Expected, double Unrest)> _blanks = [];
    private readonly PeakOutlines _found;
    private readonly int _span;

    public BlankAreas(PreparedTrace trace, PeakOutlines found, bool[] isBaseline)
    {
        _found = found;
        if (found.Outlines.Count == 0)
        {
            return;
        }

        var span = _span = (int)TraceNoise.Quantile([.. found.Outlines.Select(outline => outline.End - outline.Start + 1.0)], 0.5);
        var margin = (int)found.Stiffness;

        // Two passes, out of step by half a blank and its margins, see twice as many.
        foreach (var offset in (int[])[0, span / 2 + margin])
        {
            var weights = Array.ConvertAll(isBaseline, free => free ? 1.0 : 0);
            List<int> starts = [];
            for (int i = 0, free = 0, needed = span + 2 * margin + offset; i < trace.Count; i++)
            {
                (free, needed) = isBaseline[i] ? (free + 1, needed) : (0, span + 2 * margin + offset);
                if (free == needed)
                {
                    starts.Add(i + 1 - margin - span);
                    weights.AsSpan(starts[^1], span).Clear();
                    (free, needed) = (0, span + 2 * margin);
                }
            }

            var curve = starts.Count == 0 ? [] : TraceFilters.Spline(trace.Values, weights, found.Stiffness);
            foreach (var start in starts)
            {
                var (middle, level) = (start + span / 2, Enumerable.Range(start, span).Average(i => trace.Values[i] - curve[i]));
                var noise = double.Hypot(trace.Noise.Near(middle, trace.Width) / Math.Sqrt(span), found.LevelNoise(middle, span));
                var expected = double.Hypot(noise, found.BendDoubt(start, start + span - 1));
                _blanks.Add((middle, level, expected, Unrest(middle, expected)));
            }
        }
    }

    /// <summary>How far off the baseline near a point is, 19 times in 20. Zero unless that is clearly more than was expected.</summary>
    /// <param name="expected">The standard uncertainty of the level, from the noise and the bend.</param>
    public double Near(int index, double expected)
    {
        var blanks = _blanks.OrderBy(blank => Math.Abs(blank.Middle - index)).Take(Nearest).ToList();
        if (blanks.Count < Least)
        {
            return 0;
        }

        // A blank where the trace is noisier or more bent than here is expected to be further off.
        var unrest = Unrest(index, expected);
        var levels = blanks.ConvertAll(blank =>
            Math.Abs(blank.Level) * Math.Min(1, Math.Min(expected / blank.Expected, 1.5 * unrest / blank.Unrest))
        );

        // One blank that holds a small peak or a step does not speak for the rest.
        var scatter = Math.Min(Math.Sqrt(levels.Average(level => level * level)), 2 * TraceNoise.Quantile([.. levels], 0.6));
        return scatter > expected * (1 + 1.3 / Math.Sqrt(levels.Count))
            ? Math.Sqrt(scatter * scatter - expected * expected) * (2 + 3.0 / levels.Count)
            : 0;
    }

    /// <summary>Takes in the bends to both sides too, as where a large peak's tail runs into the baseline.</summary>
    private double Unrest(int middle, double expected) =>
        double.Hypot(
            expected,
            4 * _found.BendDoubt(Math.Max(0, middle - 3 * _span / 2), Math.Min(_found.Baseline.Length - 1, middle + 3 * _span / 2))
        );
}
