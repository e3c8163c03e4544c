using System.Globalization;
using System.Numerics.Tensors;
using MathNet.Numerics.Interpolation;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Finds and integrates the peaks of a chromatogram on a drifting baseline.</summary>
public static class PeakIntegration
{
    private const double Coverage = 1.96;

    /// <returns>The peaks in order of time. Noise is left out.</returns>
    public static IntegratedTrace Find(Chromatogram chromatogram, PeakOptions? options = null)
    {
        options ??= new();
        var distinct = WithDistinctTimes(chromatogram);
        if (
            distinct.Count < 3
            || TensorPrimitives.Max(distinct.Intensities.Span) - TensorPrimitives.Min(distinct.Intensities.Span) < 1e-100
        )
        {
            return new IntegratedTrace(distinct, distinct.Intensities.ToArray(), 0, []);
        }

        var trace = new PreparedTrace(distinct, options.Width);
        var found = new PeakOutlines(trace, options.Threshold);
        List<ChromatographicPeak> peaks = [];
        foreach (var group in Groups(found.Outlines))
        {
            foreach (var cluster in FusedPeaks.Clusters(group, found.Net))
            {
                var fused = new FusedPeaks(trace, found, cluster);
                peaks.AddRange(
                    fused
                        .Split(options.FitShapes)
                        .Select(share =>
                            Measure(trace, found, share, cluster[0].Start, (group[0].Start, group[^1].End), chromatogram.Unit, options)
                        )
                );
            }
        }

        peaks.RemoveAll(peak =>
            !(
                peak.Height > options.MinimumHeight
                && peak.Area.Value > options.MinimumArea
                && peak.SignalToNoise > options.Threshold * trace.SmoothNoise / trace.Noise.Overall / 1.5
            )
        );
        return new IntegratedTrace(distinct, found.Baseline, trace.Noise.Overall, [.. peaks.OrderBy(peak => peak.Time)]);
    }

    /// <summary>The area between two times, above the straight line that joins the trace there.</summary>
    /// <exception cref="MassAnalysisException">The trace does not cover them.</exception>
    public static Quantity Between(Chromatogram chromatogram, double start, double end) =>
        Integrate(WithDistinctTimes(chromatogram), start, end, null);

    /// <summary>The area between another data system's limits, above its baseline.</summary>
    /// <exception cref="MassAnalysisException">The trace does not cover them.</exception>
    public static Quantity Between(Chromatogram chromatogram, StoredPeak peak)
    {
        var (from, to) = (peak.BaselineFrom, peak.BaselineTo);
        var share = to.Time == from.Time ? 0.5 : ((peak.Start + peak.End) / 2 - from.Time) / (to.Time - from.Time);
        return Integrate(WithDistinctTimes(chromatogram), peak.Start, peak.End, double.Lerp(from.Value, to.Value, share));
    }

    /// <summary>By trapezoids, with the ends interpolated.</summary>
    private static Quantity Integrate(Chromatogram trace, double start, double end, double? meanBaseline)
    {
        var (times, values) = (trace.Times.ToArray(), trace.Intensities.ToArray());
        var interval = times.Length < 2 ? 0 : (times[^1] - times[0]) / (times.Length - 1);
        if (times.Length < 2 || start < times[0] - interval || end > times[^1] + interval || end < start)
        {
            throw new MassAnalysisException(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"the trace goes from {times.FirstOrDefault():G6} to {times.LastOrDefault():G6} s, and does not cover {start:G6} to {end:G6} s."
                )
            );
        }

        var line = LinearSpline.InterpolateSorted(times, values);
        var area = line.Integrate(start, end) - (end - start) * (meanBaseline ?? (line.Interpolate(start) + line.Interpolate(end)) / 2);
        var points = (end - start) / interval;
        var noise = new TraceNoise(values).Near(Math.Min(times.Length - 1, times.Count(time => time < (start + end) / 2)), points / 4);
        return AreaOf(area, noise * interval * Math.Sqrt(points + points * points / 2), trace.Unit);
    }

    private static Quantity AreaOf(double value, double doubt, string unit) => new(value, doubt, Coverage * doubt, $"{unit}·s");

    private static Chromatogram WithDistinctTimes(Chromatogram trace)
    {
        var times = trace.Times.ToArray();
        if (times.Zip(times.Skip(1)).All(pair => pair.First < pair.Second))
        {
            return trace;
        }

        var points = times.Zip(trace.Intensities.ToArray()).GroupBy(point => point.First, point => point.Second).ToList();
        return new Chromatogram(points.Select(point => point.Key).ToArray(), points.Select(point => point.Average()).ToArray())
        {
            Name = trace.Name,
            Unit = trace.Unit,
            Flags = trace.Flags,
        };
    }

    private static List<List<Outline>> Groups(IReadOnlyList<Outline> outlines)
    {
        List<List<Outline>> groups = [];
        foreach (var outline in outlines)
        {
            if (groups.Count == 0 || groups[^1][^1].End < outline.Start)
            {
                groups.Add([]);
            }

            groups[^1].Add(outline);
        }

        return groups;
    }

    /// <summary>The furthest that a curve strays from the line between its ends.</summary>
    private static double Sag(ReadOnlySpan<double> curve)
    {
        var sag = 0.0;
        for (var i = 1; i < curve.Length - 1; i += 1 + curve.Length / 64)
        {
            sag = Math.Max(sag, Math.Abs(curve[i] - double.Lerp(curve[0], curve[^1], i / (curve.Length - 1.0))));
        }

        return sag;
    }

    private static ChromatographicPeak Measure(
        PreparedTrace trace,
        PeakOutlines found,
        PeakShare share,
        int first,
        (int Start, int End) group,
        string unit,
        PeakOptions options
    )
    {
        var (outline, count, times) = (share.Outline, share.Shares.Length, trace.Times);
        var (start, end) = (outline.Start - first, outline.End - first);
        double[] own = [.. share.Shares.Select((part, i) => part * (trace.Values[first + i] - found.Baseline[first + i]))];
        var area = Enumerable.Range(1, count - 1).Sum(i => (own[i - 1] + own[i]) / 2 * (times[first + i] - times[first + i - 1]));

        // Smoothing what smoothing took away, and adding it back, keeps the height (Tukey's twicing).
        var once = TraceFilters.Smooth(own, trace.Kernel);
        double[] shape = [.. once.Zip(TraceFilters.Smooth(once, trace.Kernel), (smooth, smoother) => 2 * smooth - smoother)];
        var apex = start + TensorPrimitives.IndexOfMax<double>(once.AsSpan(start..(end + 1)));
        var bend = apex > start && apex < end ? 2 * once[apex] - once[apex - 1] - once[apex + 1] : 0;
        var offset = bend > 0 ? Math.Clamp((once[apex + 1] - once[apex - 1]) / (2 * bend), -0.5, 0.5) : 0;
        var time = double.Lerp(times[first + apex], times[first + apex + Math.Sign(offset)], Math.Abs(offset));

        // The baseline's error is shared by all the peak's points, and grows with the gap that it bridges.
        var (points, interval) = (end - start + 1.0, (times[outline.End] - times[outline.Start]) / Math.Max(1, end - start));
        var (beside, under) = (trace.Noise.Near(outline.Apex, trace.Width), trace.Noise.Within(outline.Start, outline.End, outline.Width));
        var level =
            trace.SmoothNoiseNear(outline.Apex)
            / TensorPrimitives.Norm<double>(trace.Kernel)
            * Math.Sqrt((1 + Math.Min(4, Math.Pow(count / found.Stiffness / 6, 2))) / (2 * found.Stiffness));
        var valleys =
            (outline.Start > 0 ? Math.Max(0, found.Net[outline.Start]) : 0)
            + (outline.End < trace.Count - 1 ? Math.Max(0, found.Net[outline.End]) : 0);
        var split = share.Split == PeakSplit.Fit && share.Doubt < 1 ? share.Doubt * area : 0.3 * valleys * outline.Width * interval;

        // Under a group the baseline's bend is inferred and not seen, so a part of it is in doubt.
        var sag = 0.15 * Sag(found.Baseline.AsSpan(group.Start..(group.End + 1))) * points * interval;
        var doubt = TensorPrimitives.Norm<double>([interval * under * Math.Sqrt(points), interval * level * points, split, sag]);

        List<Flag> flags = [];
        if ((outline.Start == 0 && IsHigh(0)) || (outline.End == trace.Count - 1 && IsHigh(trace.Count - 1)))
        {
            flags.Add(MassFlags.PeakCutOff);
        }

        if (shape[apex] > 100 * beside && trace.IsClipped(outline.Start, outline.End, outline.Width))
        {
            flags.Add(MassFlags.FlatTop);
        }

        if (share.Split == PeakSplit.Drop && options.FitShapes)
        {
            flags.Add(MassFlags.SplitByDrop);
        }

        var width = interval * Maxima.Width(shape, apex, shape[apex] / 2, 0, count - 1);
        return new(
            time,
            times[outline.Start],
            times[outline.End],
            shape[apex],
            AreaOf(area, doubt, unit),
            width,
            shape[apex] / beside,
            share.Split
        )
        {
            Flags = flags,
            GroupStart = times[group.Start],
            GroupEnd = times[group.End],
        };

        bool IsHigh(int i) => found.Net[i] > Math.Max(0.03 * shape[apex], 3 * beside);
    }
}
