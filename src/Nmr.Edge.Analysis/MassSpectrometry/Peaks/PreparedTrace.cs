using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A trace with what the search for peaks must know first: its noise, and how many points wide its peaks are.</summary>
internal sealed class PreparedTrace
{
    private readonly double _smoothingGain;

    /// <param name="trace">At least three points, at different times.</param>
    /// <param name="seconds">The peaks' width at half height, or null to measure it.</param>
    public PreparedTrace(Chromatogram trace, double? seconds)
    {
        (Times, Values) = (trace.Times.ToArray(), trace.Intensities.ToArray());
        BridgeLostScans();
        Noise = new TraceNoise(Values);
        (Width, Widest) = seconds * (Count - 1) / (Times[^1] - Times[0]) is { } given
            ? (Math.Clamp(given, 1, Count), Math.Clamp(given, 1, Count))
            : MeasureWidths();
        RemoveSpikes();
        Kernel = TraceFilters.Kernel(Width / 8);
        Smooth = TraceFilters.Smooth(Values, Kernel);
        _smoothingGain = TensorPrimitives.Norm<double>(Kernel);
        if (Count > 30 * Width && Noise.Overall > 0)
        {
            _smoothingGain = Math.Clamp(
                TraceNoise.AtLag(Smooth, (int)Math.Ceiling(Width)) / Noise.Overall,
                _smoothingGain,
                5 * _smoothingGain
            );
        }
    }

    public double[] Times { get; }

    public double[] Values { get; }

    public int Count => Values.Length;

    public TraceNoise Noise { get; }

    /// <summary>Of a typical peak at half height, in points.</summary>
    public double Width { get; }

    public double Widest { get; }

    public double[] Kernel { get; }

    public double[] Smooth { get; }

    /// <summary>The noise of <see cref="Smooth"/>.</summary>
    public double SmoothNoise => _smoothingGain * Noise.Overall;

    public double SmoothNoiseNear(int index) => _smoothingGain * Noise.Near(index, Width);

    /// <summary>Whether several points between two share the highest value, as when the detector saturates.</summary>
    public bool IsClipped(int first, int last, double width) =>
        Values.AsSpan(first..(last + 1)) is var part && part.Count(TensorPrimitives.Max<double>(part)) >= Math.Max(3, width / 8);

    /// <summary>From the most prominent maxima. Peaks lost in the noise of single points are looked for under more smoothing.</summary>
    private (double Typical, double Widest) MeasureWidths()
    {
        List<(double Width, double Prominence)> found = [];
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
                        Prominence: prominences[i]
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
        var lighter = found.Sum(peak => Math.Sqrt(peak.Prominence)) * 0.4;
        var typical = found.Count == 0 ? 4 : found.Find(peak => (lighter -= Math.Sqrt(peak.Prominence)) <= 0).Width;
        return (
            Math.Max(1, typical),
            Math.Max(
                Math.Max(1, typical),
                found.FindLast(peak => peak.Width < 8 * typical && found.All(other => other.Prominence < 5 * peak.Prominence)).Width
            )
        );
    }

    /// <summary>A fused neighbour widens one side, so the other is trusted more, and so is the top of a peak that is clear of the noise.</summary>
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

    /// <summary>Up to three zeros between points that are clearly not zero are scans that were lost, not a valley.</summary>
    private void BridgeLostScans()
    {
        var clear = 10 * Values.Count(0.0) < Count ? 0 : 0.02 * Values.Max();
        for (var i = 1; i < Count - 1; i++)
        {
            if (
                Values[i - 1] > clear
                && Values.AsSpan(i, Math.Min(4, Count - i)).IndexOfAnyExcept(0.0) is > 0 and var lost
                && Values[i + lost] > clear
                && Count > 20
            )
            {
                Values[i] = double.Lerp(Values[i - 1], Values[i + lost], 1.0 / (lost + 1));
            }
        }
    }

    /// <summary>One point far above two level neighbours is electrical, where real peaks are several points wide.</summary>
    private void RemoveSpikes()
    {
        for (var i = 2; i < Count - 2 && Width >= 2.5; i++)
        {
            var jump = Values[i] - Math.Max(Values[i - 1], Values[i + 1]);
            if (
                jump > 8 * Noise.Overall
                && Math.Max(Values[i - 1] - Values[i - 2], Values[i + 1] - Values[i + 2]) < 0.03 * jump + 3 * Noise.Overall
                && jump > 8 * Noise.Near(i, Width)
            )
            {
                Values[i] = (Values[i - 1] + Values[i + 1]) / 2;
            }
        }
    }
}
