namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A weak and slow tail, as active sites in a column give. The baseline follows it, and takes it from its peak.</summary>
/// <remarks>It lies above a line from before the peak to far after it, while the trace before the peak keeps to that line.</remarks>
internal static class WeakTail
{
    /// <summary>In peak widths: how much free baseline is needed on each side, and how much is used.</summary>
    private const double Least = 5,
        Most = 14;

    /// <summary>A larger share of the area is no tail, but a hump or a step of the baseline.</summary>
    private const double LargestShare = 0.25;

    /// <summary>Some of the tail lasts beyond the far end of the line, and raises it.</summary>
    private const double Margin = 1.25;

    /// <summary>The share of a group's area that its tail may have lost. Zero where none is seen.</summary>
    /// <param name="isBaseline">For each point of the trace, whether it lies between the peaks.</param>
    public static double Share(PreparedTrace trace, PeakOutlines found, bool[] isBaseline, int first, int last)
    {
        var (before, after) = (Side(first, -1), Side(last, 1));
        if (Math.Min(before.Length, after.Length) < Math.Max(8, Least * trace.Width))
        {
            return 0;
        }

        var (near, far) = (Centre(before[..(before.Length / 2)]), Centre(after[^(after.Length / 4)..]));
        var close = after[..(after.Length / 4)];
        var (excess, bend) = (close.Average(Above), Math.Abs(before[(before.Length / 2)..].Average(Above)));
        var noise = trace.SmoothNoiseNear(last) * Math.Sqrt(trace.Kernel.Length / (double)close.Length);
        if (excess < 3.5 * noise || bend > 0.35 * excess || after[(after.Length / 2)..^(after.Length / 4)].Average(Above) > 0.5 * excess)
        {
            return 0;
        }

        var inside = Enumerable.Range(first, last - first + 1);
        var area = inside.Sum(i => trace.Values[i] - found.Baseline[i]);
        var lost = inside.Concat(after).Sum(Above) - area;
        return lost > 0 && lost < LargestShare * area ? Margin * lost / area : 0;

        double Above(int i) => trace.Values[i] - double.Lerp(near.Level, far.Level, (i - near.Place) / (far.Place - near.Place));

        (double Place, double Level) Centre(int[] points) => (points.Average(), points.Average(i => trace.Values[i]));

        int[] Side(int from, int step) =>
            [
                .. Enumerable
                    .Range(1, (int)(Most * trace.Width))
                    .Select(k => from + step * k)
                    .TakeWhile(i => i >= 0 && i < trace.Count && isBaseline[i]),
            ];
    }
}
