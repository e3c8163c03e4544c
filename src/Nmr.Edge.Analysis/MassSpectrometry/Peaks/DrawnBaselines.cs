using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>
/// The straight baselines that a laboratory's procedure may prescribe. They define the area, so no rival baseline widens it.
/// </summary>
internal static class DrawnBaselines
{
    /// <summary>A peak rides on another that is this many times as tall.</summary>
    private const double SkimRatio = 4;

    public static IEnumerable<PeakPart> ValleyToValley(PreparedTrace trace, PeakOutlines found, List<Outline> group) =>
        group.Select(outline => Skim(trace, found, group, outline));

    /// <summary>
    /// Riders are cut off by tangents, and what lies under them goes to their parent. Other fused peaks are parted by a drop.
    /// </summary>
    public static IEnumerable<PeakPart> Skimmed(PreparedTrace trace, PeakOutlines found, List<Outline> group)
    {
        var parents = Enumerable.Range(0, group.Count).ToArray();
        foreach (var step in (int[])[1, -1])
        {
            // Tails first: a peak between two large ones rides on the earlier.
            for (var k = step > 0 ? 1 : group.Count - 2; k >= 0 && k < group.Count; k += step)
            {
                var (parent, valley) = (parents[k - step], found.Net[step > 0 ? group[k].Start : group[k].End]);
                var height = found.Net[group[k].Apex];
                var isFree = parents[k] == k && parents.Count(k) == 1;
                if (isFree && found.Net[group[parent].Apex] > Math.Max(SkimRatio * (height - valley), 2 * height) && valley > 0.02 * height)
                {
                    parents[k] = parent;
                }
            }
        }

        foreach (var family in Enumerable.Range(0, group.Count).GroupBy(k => parents[k]))
        {
            var outline = group[family.Key] with { Start = group[family.Min()].Start, End = group[family.Max()].End };
            var bottom = found.Baseline[outline.Start..(outline.End + 1)];
            var own = TraceFilters.Minus(trace.Values[outline.Start..(outline.End + 1)], bottom);
            foreach (var k in family.Where(k => k != family.Key))
            {
                var rider = Skim(trace, found, group, group[k]);
                var shared = own.AsSpan(rider.First - outline.Start, rider.Own.Length);
                TensorPrimitives.Subtract(shared, rider.Own, shared);
                yield return rider;
            }

            yield return new PeakPart(outline, outline.Start, bottom, own, double.NaN, group.Count == 1 ? PeakSplit.None : PeakSplit.Drop);
        }
    }

    /// <summary>A peak between the user's own limits, above the line that joins the trace there.</summary>
    /// <exception cref="MassAnalysisException">The trace does not cover them.</exception>
    public static (ChromatographicPeak, PeakRegion) Between(
        Chromatogram trace,
        PreparedTrace whole,
        Saturation saturation,
        double from,
        double to
    )
    {
        var area = PeakIntegration.Between(trace, from, to);
        var (first, last) = (whole.Times.Count(time => time < from), whole.Times.Count(time => time <= to) - 1);
        if (last - first < 2)
        {
            throw new MassAnalysisException(
                FormattableString.Invariant($"fewer than three points lie from {from:G6} to {to:G6} s. Widen the limits.")
            );
        }

        var line = MathNet.Numerics.Interpolation.LinearSpline.InterpolateSorted(whole.Times, trace.Intensities.ToArray());
        var (times, top) = (whole.Times[first..(last + 1)], trace.Intensities[first..(last + 1)].ToArray());
        var bottom =
            Array.ConvertAll(times, time => double.Lerp(line.Interpolate(from), line.Interpolate(to), (time - from) / (to - from)));
        var own = TraceFilters.Minus(top, bottom);
        var apex = TensorPrimitives.IndexOfMax<double>(own);
        var (width, noise) = (Maxima.Width(own, apex, own[apex] / 2, 0, own.Length - 1), whole.Noise.Near(first + apex, whole.Width));
        var saturated = saturation.Of(whole, new Outline(first, first + apex, last, width), (first, last), own[apex], noise);
        area = area.Widen(new Doubt("wandering baseline", area.U95 * ExcessNoise(whole, last - first, noise)));
        var seconds = width * (times[^1] - times[0]) / (last - first);
        var peak = new ChromatographicPeak(times[apex], from, to, own[apex], area, seconds, own[apex] / noise, PeakSplit.None)
        {
            Flags = saturated is not null ? [saturated] : area.Value < -2 * area.U95 ? [MassFlags.NegativeArea] : [],
        };
        return (peak, new PeakRegion(times, bottom, top));
    }

    /// <summary>What lies above the line between a peak's valleys.</summary>
    public static PeakPart Skim(PreparedTrace trace, PeakOutlines found, List<Outline> group, Outline whole)
    {
        var (outline, line) = Tangent(trace, found, group, whole);
        var split = group.Count == 1 ? PeakSplit.None : PeakSplit.Drop;
        return new(outline, outline.Start, line, TraceFilters.Minus(trace.Values[outline.Start..(outline.End + 1)], line), 0, split)
        {
            IsDrawn = true,
        };
    }

    /// <summary>Smooth noise hides from neighbouring points. This is what points further apart show beyond it, in its own units.</summary>
    private static double ExcessNoise(PreparedTrace whole, int points, double noise) =>
        Math.Min(points / 4 + 1, whole.Count / 16) is > 1 and var lag && TraceNoise.AtLag(whole.Values, lag) / noise is > 1.3 and var ratio
            ? Math.Sqrt(1.3 * ratio * ratio - 1)
            : 0;

    /// <summary>The line between a peak's limits, which move in as far as they must for it not to cut through a flank.</summary>
    private static (Outline, double[]) Tangent(PreparedTrace trace, PeakOutlines found, List<Outline> group, Outline outline)
    {
        // The curve knows the level at the ends of a group better than one noisy point does.
        var (start, end) = (outline.Start, outline.End);
        var (left, right) = (
            start == group[0].Start ? found.Baseline[start] : trace.Smooth[start],
            end == group[^1].End ? found.Baseline[end] : trace.Smooth[end]
        );
        var tolerance = 4 * trace.SmoothNoiseNear(outline.Apex);
        while (end > start && Enumerable.Range(start, end - start + 1).MaxBy(Depth) is var deepest && Depth(deepest) > tolerance)
        {
            if (deepest == start || (deepest < outline.Apex && deepest != end))
            {
                (start, left) = (deepest, trace.Smooth[deepest]);
            }
            else
            {
                (end, right) = (deepest, trace.Smooth[deepest]);
            }
        }

        return (outline with { Start = start, End = end }, [.. Enumerable.Range(start, end - start + 1).Select(Line)]);

        double Line(int i) => double.Lerp(left, right, (double)(i - start) / Math.Max(1, end - start));

        double Depth(int i) => Line(i) - trace.Smooth[i];
    }
}
