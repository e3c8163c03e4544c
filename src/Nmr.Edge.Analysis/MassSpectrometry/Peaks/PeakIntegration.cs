using System.Globalization;
using System.Numerics.Tensors;
using MathNet.Numerics.Interpolation;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Finds and integrates the peaks of a chromatogram on a baseline that may drift, step and dip.</summary>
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

        var (whole, saturation) = (new PreparedTrace(distinct, options.Width), new Saturation(distinct));
        var (stretches, like) = Stretches(whole, options);
        double[] baseline = [.. whole.Values];
        List<(ChromatographicPeak Peak, PeakRegion Region)> peaks = [];
        List<Range> seen = [];
        foreach (var stretch in stretches)
        {
            var (first, count) = stretch.GetOffsetAndLength(whole.Count);
            if (count == whole.Count || count > 2 * like.Width + 2)
            {
                var cuts = (
                    first == 0 ? MassFlags.PeakCutOff : MassFlags.BaselineBreak,
                    first + count == whole.Count ? MassFlags.PeakCutOff : MassFlags.BaselineBreak
                );
                var part = count == whole.Count ? whole : new(whole, stretch, like);
                var found = Search(part);
                var own = found.Measure().ToList();
                if (options is { Baseline: BaselineKind.Curve, FitShapes: true })
                {
                    Riders.Remeasure(part, own, found.Baseline, Search);
                }

                var isDip = IsDip(whole, stretch, stretches, like.Width);
                own = own.ConvertAll(each => isDip ? each with { Peak = InDip(each.Peak) } : each);
                found.Baseline.CopyTo(baseline, first);
                peaks.AddRange(own);
                seen.AddRange(isDip || (own.Count == 0 && IsDark(whole, stretch, stretches)) ? [] : [stretch]);

                StretchPeaks Search(PreparedTrace trace) => new(trace, options, saturation, cuts, chromatogram.Unit);
            }
        }

        peaks.RemoveAll(found => options.Limits.Any(limits => found.Peak.Time >= limits.From && found.Peak.Time <= limits.To));
        peaks.AddRange(options.Limits.Select(limits => DrawnBaselines.Between(distinct, whole, saturation, limits.From, limits.To)));
        peaks = [.. peaks.OrderBy(found => found.Peak.Time)];
        return new IntegratedTrace(distinct, baseline, whole.Noise.Overall, peaks.ConvertAll(found => found.Peak))
        {
            Regions = peaks.ConvertAll(found => found.Region),
            Breaks =
            [
                .. seen.Select(stretch => stretch.End.Value - 1)
                    .Prepend(0)
                    .Zip(seen.Select(stretch => stretch.Start.Value).Append(whole.Count - 1))
                    .Where(gap => gap.Second > gap.First)
                    .Select(gap => (whole.Times[gap.First], whole.Times[gap.Second])),
            ],
        };

        static ChromatographicPeak InDip(ChromatographicPeak peak) =>
            peak with { Flags = [.. peak.Flags.Union([MassFlags.BaselineBreak])] };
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

    internal static Quantity AreaOf(double value, double doubt, string unit) => new(value, doubt, Coverage * doubt, $"{unit}·s");

    /// <returns>The unbroken stretches, and the trace that says how wide their peaks are.</returns>
    private static (List<Range>, PreparedTrace) Stretches(PreparedTrace whole, PeakOptions options)
    {
        var stretches = TraceBreaks.Stretches(whole, whole);
        if (stretches.Sum(stretch => stretch.GetOffsetAndLength(whole.Count).Length) < whole.Count / 4 + 3)
        {
            return ([0..whole.Count], whole);
        }

        if (stretches.Count == 1 && stretches[0].Equals(0..whole.Count))
        {
            return (stretches, whole);
        }

        // What lies between two steps can pass for a wide peak, so the width is measured again with the stretches joined end to end.
        List<double> joined = [];
        foreach (var stretch in stretches)
        {
            var shift = joined.Count == 0 ? 0 : joined[^1] - whole.Values[stretch.Start];
            joined.AddRange(whole.Values[stretch].Select(value => value + shift));
        }

        var interval = TraceNoise.Quantile([.. whole.Times.Zip(whole.Times.Skip(1), (time, next) => next - time)], 0.5);
        var like = new PreparedTrace(new Chromatogram(joined.Select((_, i) => i * interval).ToArray(), joined.ToArray()), options.Width);
        return like.Noise.Overall == 0 ? (stretches, whole)
            : Math.Abs(like.Width / whole.Width - 1) < 0.3 ? (stretches, like)
            : (TraceBreaks.Stretches(whole, like), like);
    }

    /// <summary>Whether the signal falls for a short stretch and then comes back to where it was. A peak there has lost as much.</summary>
    private static bool IsDip(PreparedTrace whole, Range stretch, List<Range> all, double width)
    {
        var place = all.IndexOf(stretch);
        if (place == 0 || place == all.Count - 1 || stretch.End.Value - stretch.Start.Value > 30 * width)
        {
            return false;
        }

        var reach = (int)(5 * width) + 1;
        var before = Floor(whole.Values[all[place - 1]].TakeLast(reach));
        var (inside, after) = (Floor(whole.Values[stretch]), Floor(whole.Values[all[place + 1]].Take(reach)));
        return inside < 0.9 * Math.Min(before, after) && Math.Abs(after - before) < 0.25 * (Math.Min(before, after) - inside);

        static double Floor(IEnumerable<double> values) => TraceNoise.Quantile([.. values], 0.2);
    }

    /// <summary>Whether a stretch has lost nearly all the signal of those beside it, as when the filament is off.</summary>
    private static bool IsDark(PreparedTrace whole, Range stretch, List<Range> all)
    {
        var (place, level) = (all.IndexOf(stretch), Level(stretch));
        return all.Count > 1
            && (
                level == 0 || (place > 0 && place < all.Count - 1 && level < 0.25 * Math.Min(Level(all[place - 1]), Level(all[place + 1])))
            );

        double Level(Range part) => TraceNoise.Quantile(whole.Values.AsSpan(part), 0.5);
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
            Source = trace.Source,
        };
    }
}
