namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Mends the points of a trace that are faults of the instrument, and no part of any peak. Widths are in points.</summary>
internal static class TraceRepairs
{
    /// <summary>Among peaks that are no wider than this, a burst cannot be told from one of them.</summary>
    public const double WidestBurst = 4;

    private const int MostLost = 3;

    /// <summary>Up to three zeros between points that are clearly not zero are scans that were lost, not a valley.</summary>
    public static void BridgeLostScans(double[] values, double[] doubts)
    {
        var clear = 10 * values.Count(0.0) < values.Length ? 0 : 0.02 * values.Max();
        for (var i = 1; i < values.Length - 1 && values.Length > 20; i++)
        {
            if (
                values[i - 1] > clear
                && values.AsSpan(i, Math.Min(MostLost + 1, values.Length - i)).IndexOfAnyExcept(0.0) is > 0 and var lost
                && values[i + lost] > clear
            )
            {
                Bridge(values, doubts, i, lost);
            }
        }
    }

    /// <summary>So are up to three points that have lost much of the signal, abruptly, on a curve that is smooth to either side.</summary>
    public static void BridgeDropouts(double[] values, double[] doubts, TraceNoise noise, double width)
    {
        for (var i = 4; i < values.Length - MostLost - 4 && width >= 4; i++)
        {
            var fall = 2 * values[i - 1] - values[i - 2] - values[i];
            for (var lost = 1; lost <= MostLost && fall > Math.Max(12 * noise.Overall, 0.15 * Math.Abs(values[i - 1])); lost++)
            {
                var next = i + lost;
                var rise = 2 * values[next] - values[next + 1] - values[next - 1];
                var bend = BendBeside(values, i, next);
                if (
                    Math.Min(fall, rise) > Math.Max(2.5 * bend, 0.15 * Math.Abs(values[next]))
                    && Math.Min(fall, rise) > 0.2 * Math.Max(fall, rise)
                    && Math.Min(fall, rise) > 12 * noise.Near(i, width)
                )
                {
                    Bridge(values, doubts, i, lost);
                    break;
                }
            }
        }
    }

    /// <summary>Two or three points that jump far above a smooth curve and drop straight back are electrical too.</summary>
    /// <returns>Whether there were any.</returns>
    public static bool RemoveBursts(double[] values, double[] doubts, TraceNoise noise)
    {
        var any = false;
        for (var i = 4; i < values.Length - MostLost - 4; i++)
        {
            var rise = values[i] - 2 * values[i - 1] + values[i - 2];
            for (var count = 2; count <= MostLost && rise > 10 * noise.Overall; count++)
            {
                var next = i + count;
                var chord = (values[next] - values[i - 1]) / (count + 1);
                var jump = Math.Min(values[i] - values[i - 1] - chord, values[next - 1] - values[next] + chord);
                var bend = BendBeside(values, i, next);

                // The foot of a narrow peak is steep on both sides. A burst's neighbours slope as the curve under it does.
                var kink = Math.Min(values[i - 1] - values[i - 2], values[next] - values[next + 1]);
                var beside = jump > 10 * noise.Overall ? noise.Near(i, 0) : jump;
                if (jump > 10 * beside && Math.Max(bend, kink) < 0.1 * jump + 6 * beside && jump > 2 * Math.Max(bend, kink))
                {
                    Bridge(values, doubts, i, count);
                    any = true;
                    break;
                }
            }
        }

        return any;
    }

    /// <summary>One point far above the curve of its neighbours is electrical, where real peaks are several points wide.</summary>
    public static void RemoveSpikes(double[] values, double[] doubts, TraceNoise noise, double width)
    {
        for (var i = 2; i < values.Length - 2 && width >= 2.5; i++)
        {
            var jump = values[i] - Math.Max(values[i - 1], values[i + 1]);
            if (
                jump > 8 * noise.Overall
                && Math.Max(values[i - 1] - values[i - 2], values[i + 1] - values[i + 2]) < 0.03 * jump + 3 * noise.Overall
                && jump > 8 * noise.Near(i, width)
            )
            {
                values[i] = (values[i - 1] + values[i + 1]) / 2;
                doubts[i] = 1.5 * Math.Abs(Excess(i));
            }
            else if (width >= 4 && i >= 5 && i < values.Length - 5 && Excess(i) is var excess && excess > 10 * noise.Overall)
            {
                // On a peak the neighbours are not level, but without the spike they lie on one smooth curve.
                var measured = values[i];
                values[i] -= excess;
                var rough = Enumerable.Range(i - 3, 7).Max(near => Math.Abs(Excess(near)));
                (values[i], doubts[i]) =
                    excess > 8 * rough && excess > 10 * noise.Near(i, width) ? (values[i], 2 * rough) : (measured, doubts[i]);
            }
        }

        // Above the cubic through four neighbours.
        double Excess(int i) => values[i] - (4 * (values[i - 1] + values[i + 1]) - values[i - 2] - values[i + 2]) / 6;
    }

    /// <summary>The largest second difference just before one point, and from another on.</summary>
    private static double BendBeside(double[] values, int first, int next)
    {
        return Math.Max(Math.Max(Bend(first - 2), Bend(first - 3)), Math.Max(Bend(next + 1), Bend(next + 2)));

        double Bend(int i) => Math.Abs(values[i - 1] - 2 * values[i] + values[i + 1]);
    }

    /// <summary>By a straight line. The bend that the slopes on either side suggest is its doubt.</summary>
    private static void Bridge(double[] values, double[] doubts, int first, int count)
    {
        var (before, after) = (first - 1, first + count);
        var chord = (values[after] - values[before]) / (count + 1);
        var entering = before > 0 && values[before - 1] != 0 ? values[before] - values[before - 1] : chord;
        var leaving = after + 1 < values.Length && values[after + 1] != 0 ? values[after + 1] - values[after] : chord;
        var bend = (Math.Abs(entering - chord) + Math.Abs(leaving - chord)) / (count + 2);
        for (var k = 1; k <= count; k++)
        {
            (values[before + k], doubts[before + k]) = (values[before] + k * chord, 0.75 * bend * k * (count + 1 - k));
        }
    }
}
