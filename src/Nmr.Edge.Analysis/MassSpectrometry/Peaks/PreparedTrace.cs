using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A trace with what the search for peaks must know first: its noise, and how many points wide its peaks are.</summary>
internal sealed class PreparedTrace
{
    /// <summary>A shorter part of a trace cannot tell its own noise.</summary>
    private const int LeastForNoise = 60;

    private readonly double _smoothingGain;

    /// <param name="trace">At least three points, at different times.</param>
    /// <param name="seconds">The peaks' width at half height, or null to measure it.</param>
    public PreparedTrace(Chromatogram trace, double? seconds)
    {
        (Times, Values, Mended) = (trace.Times.ToArray(), trace.Intensities.ToArray(), new double[trace.Count]);
        Recorded = Values;
        TraceRepairs.BridgeLostScans(Values, Mended);
        Noise = new TraceNoise(Values);

        // Bursts would pass for the peaks, so the width is first measured without them. If peaks are that narrow, they were peaks.
        double[] measured = [.. Values],
            doubts = [.. Mended];
        var hasBursts = TraceRepairs.RemoveBursts(Values, Mended, Noise);
        (Width, Widest) = Widths();
        if (hasBursts && Width <= TraceRepairs.WidestBurst)
        {
            measured.CopyTo(Values, 0);
            doubts.CopyTo(Mended, 0);
            (Width, Widest) = Widths();
        }

        TraceRepairs.RemoveSpikes(Values, Mended, Noise, Width);
        TraceRepairs.BridgeDropouts(Values, Mended, Noise, Width);
        Noise = measured.SequenceEqual(Values) ? Noise : new TraceNoise(Values, Noise.Overall);
        Kernel = TraceFilters.Kernel(Width / 8);
        Smooth = TraceFilters.Smooth(Values, Kernel);
        _smoothingGain = SmoothingGain() ?? TensorPrimitives.Norm<double>(Kernel);

        (double, double) Widths() =>
            seconds * (Count - 1) / (Times[^1] - Times[0]) is { } given
                ? (Math.Clamp(given, 1, Count), Math.Clamp(given, 1, Count))
                : MeasureWidths();
    }

    /// <summary>A part of a trace, with its own noise if it is long enough to show it.</summary>
    /// <param name="like">A trace whose peaks are as wide.</param>
    /// <param name="tail">A curve to take away from the part.</param>
    public PreparedTrace(PreparedTrace whole, Range part, PreparedTrace like, double[]? tail = null)
    {
        (Times, Recorded, Mended) = (whole.Times[part], whole.Values[part], whole.Mended[part]);
        Values = tail is null ? Recorded : TraceFilters.Minus(Recorded, tail);
        (Width, Widest, Kernel) = (like.Width, like.Widest, like.Kernel);
        Noise = new TraceNoise(Values, (Count < LeastForNoise ? 1 : 0.3) * like.Noise.Overall);
        Smooth = TraceFilters.Smooth(Values, Kernel);
        _smoothingGain = SmoothingGain() ?? like._smoothingGain;
    }

    public double[] Times { get; }

    public double[] Values { get; }

    /// <summary>The values before any tail was taken away. It is these that a detector clips.</summary>
    public double[] Recorded { get; }

    /// <summary>How far off each value may be because it was lost and has been filled in.</summary>
    public double[] Mended { get; }

    public int Count => Values.Length;

    public TraceNoise Noise { get; }

    /// <summary>Of a typical peak at half height, in points.</summary>
    public double Width { get; }

    public double Widest { get; }

    /// <summary>Anything wider at half height is a swell of the baseline.</summary>
    public double WidestPeak => Math.Max(5 * Width, 1.5 * Widest);

    public double[] Kernel { get; }

    public double[] Smooth { get; }

    /// <summary>The noise of <see cref="Smooth"/>.</summary>
    public double SmoothNoise => _smoothingGain * Noise.Overall;

    public double SmoothNoiseNear(int index) => _smoothingGain * Noise.Near(index, Width);

    /// <summary>Whether several points between two share the highest value, as when the detector saturates.</summary>
    public bool IsClipped(int first, int last, double width) =>
        Recorded.AsSpan(first..(last + 1)) is var part && part.Count(TensorPrimitives.Max<double>(part)) >= Math.Max(3, width / 8);

    private double? SmoothingGain()
    {
        var white = TensorPrimitives.Norm<double>(Kernel);
        return Count > 30 * Width && Noise.Overall > 0
            ? Math.Clamp(TraceNoise.AtLag(Smooth, (int)Math.Ceiling(Width)) / Noise.Overall, white, 5 * white)
            : null;
    }

    /// <summary>From the most prominent maxima. Peaks lost in the noise of single points are looked for under more smoothing.</summary>
    private (double Typical, double Widest) MeasureWidths()
    {
        List<(double Width, double Prominence, double Weight)> found = [];
        foreach (var sigma in (double[])[0, 1.5, 4, 12, 36])
        {
            var kernel = TraceFilters.Kernel(sigma);
            var smooth = TraceFilters.Smooth(Values, kernel);
            var (prominences, threshold) = (Maxima.Prominences(smooth), 12 * TensorPrimitives.Norm<double>(kernel));
            var peaks = Enumerable
                .Range(0, Count)
                .Where(i => prominences[i] > threshold * Noise.Overall)
                .OrderByDescending(i => prominences[i])
                .Take(60)
                .Where(i => prominences[i] > threshold * Noise.Near(i, 0))
                .Take(15)
                .Select(i =>
                    (
                        Width: OwnWidth(smooth, i, prominences[i], prominences[i] > 5 * threshold * Noise.Near(i, 0)),
                        Prominence: prominences[i],
                        Weight: Math.Sqrt(prominences[i]) * (HasLongTail(smooth, i, prominences[i]) ? 1e-3 : 1)
                    )
                )
                .ToList();

            // A spike or a swell of the baseline says nothing of the peaks' width, unless there is nothing else.
            var likely = peaks.FindAll(peak => peak.Width > Math.Max(1.3, 2.5 * sigma) && peak.Width < Count / 8.0);
            found =
                likely.Count > 0 ? likely
                : found.Count > 0 ? found
                : peaks;
            if (likely.Count > 0 || sigma > Count / 100.0)
            {
                break;
            }
        }

        found.Sort();
        var lighter = found.Sum(peak => peak.Weight) * 0.4;
        var typical = found.Count == 0 ? 4 : found.Find(peak => (lighter -= peak.Weight) <= 0).Width;
        return (
            Math.Max(1, typical),
            Math.Max(
                Math.Max(1, typical),
                found.FindLast(peak => peak.Width < 8 * typical && found.All(other => other.Prominence < 5 * peak.Prominence)).Width
            )
        );
    }

    /// <summary>A solvent's peak is the tallest by far, and says little of the others' width.</summary>
    private bool HasLongTail(double[] smooth, int apex, double prominence) =>
        smooth[apex] - prominence / 2 is var level
        && Maxima.Crossing(smooth, apex, Count - 1, level) - apex > 3 * (apex - Maxima.Crossing(smooth, apex, 0, level));

    /// <summary>
    /// A fused neighbour widens one side, so the other is trusted more, and so is the top of a peak that is clear of the noise.
    /// </summary>
    private double OwnWidth(double[] smooth, int apex, double prominence, bool isClear)
    {
        const double gaussianAtFourFifths = 0.567;
        var level = smooth[apex] - prominence / 2;
        var (left, right) = (
            apex - Maxima.Crossing(smooth, apex, 0, level) ?? 1,
            Maxima.Crossing(smooth, apex, Count - 1, level) - apex ?? 1
        );
        var width = Math.Min(left + right, 2.5 * Math.Min(left, right) + 1);
        return isClear && width > 8
            ? Math.Clamp(Maxima.Width(smooth, apex, smooth[apex] - prominence / 5, 0, Count - 1) / gaussianAtFourFifths, width / 2, width)
            : width;
    }
}
