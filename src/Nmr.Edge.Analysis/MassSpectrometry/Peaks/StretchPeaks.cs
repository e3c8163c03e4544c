using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Measures and judges the peaks of an unbroken stretch of a trace.</summary>
/// <param name="cuts">What is said of a peak that the stretch's start, or its end, cuts.</param>
internal sealed class StretchPeaks(
    PreparedTrace trace,
    PeakOptions options,
    Saturation saturation,
    (Flag Start, Flag End) cuts,
    string unit
)
{
    private readonly PeakOutlines _found = new(trace, options.Threshold);

    public double[] Baseline => _found.Baseline;

    /// <param name="until">The groups that start after this time are left out.</param>
    public IEnumerable<(ChromatographicPeak Peak, PeakRegion Region)> Measure(double until = double.MaxValue)
    {
        var isBaseline = new bool[trace.Count];
        Array.Fill(isBaseline, true);
        foreach (var outline in _found.Outlines)
        {
            isBaseline.AsSpan(outline.Start..(outline.End + 1)).Clear();
        }

        var groups = Groups();
        if (groups.Count == 0 || trace.Times[groups[0][0].Start] > until)
        {
            yield break;
        }

        var blanks = new BlankAreas(trace, _found, isBaseline);
        var raised = _found.RaisedByValleys(isBaseline);
        var shot = ShotNoise.Of(trace, _found, groups.Where(group => group.Count == 1).Select(group => group[0]), saturation);
        foreach (var group in groups.TakeWhile(group => trace.Times[group[0].Start] <= until))
        {
            var span = (group[0].Start, group[^1].End);
            var doubts = new BaselineDoubts(trace, _found, isBaseline, raised, span.Start, span.End);
            var parts = options.Baseline switch
            {
                BaselineKind.Valley => DrawnBaselines.ValleyToValley(trace, _found, group),
                BaselineKind.Skim => DrawnBaselines.Skimmed(trace, _found, group),
                _ => FusedPeaks.Clusters(group, _found.Net)
                    .SelectMany(cluster => new FusedPeaks(trace, _found, cluster).Split(options.FitShapes)),
            };
            foreach (var part in parts)
            {
                var (peak, region) = Measure(part, group, doubts, blanks, shot);
                if (
                    peak.Height > options.MinimumHeight
                    && peak.Area.Value > options.MinimumArea
                    && peak.SignalToNoise > options.Threshold * trace.SmoothNoise / trace.Noise.Overall / 1.5
                )
                {
                    yield return (peak, region);
                }
            }
        }
    }

    private List<List<Outline>> Groups()
    {
        List<List<Outline>> groups = [];
        foreach (var outline in _found.Outlines)
        {
            if (groups.Count == 0 || groups[^1][^1].End < outline.Start)
            {
                groups.Add([]);
            }

            groups[^1].Add(outline);
        }

        return groups;
    }

    private (ChromatographicPeak, PeakRegion) Measure(
        PeakPart part,
        List<Outline> group,
        BaselineDoubts baseline,
        BlankAreas blanks,
        double shot
    )
    {
        var (outline, first, own, count, times) = (part.Outline, part.First, part.Own, part.Own.Length, trace.Times);
        var (start, end, span) = (outline.Start - first, outline.End - first, (group[0].Start, group[^1].End));
        var area = Enumerable.Range(1, count - 1).Sum(i => (own[i - 1] + own[i]) / 2 * (times[first + i] - times[first + i - 1]));

        // Smoothing what smoothing took away, and adding it back, keeps the height (Tukey's twicing).
        var once = TraceFilters.Smooth(own, trace.Kernel);
        double[] shape = [.. once.Zip(TraceFilters.Smooth(once, trace.Kernel), (smooth, smoother) => 2 * smooth - smoother)];
        var apex = start + TensorPrimitives.IndexOfMax<double>(once.AsSpan(start..(end + 1)));
        var bend = apex > start && apex < end ? 2 * once[apex] - once[apex - 1] - once[apex + 1] : 0;
        var offset = bend > 0 ? Math.Clamp((once[apex + 1] - once[apex - 1]) / (2 * bend), -0.5, 0.5) : 0;
        var time = double.Lerp(times[first + apex], times[first + apex + Math.Sign(offset)], Math.Abs(offset));
        var (height, width) = (shape[apex], Maxima.Width(shape, apex, shape[apex] / 2, 0, count - 1));

        // The baseline's error is shared by all the peak's points, and grows with the gap that it bridges.
        var (points, interval) = (end - start + 1.0, (times[outline.End] - times[outline.Start]) / Math.Max(1, end - start));
        var (beside, under) = (trace.Noise.Near(outline.Apex, trace.Width), trace.Noise.Within(outline.Start, outline.End, outline.Width));
        var level = part.IsDrawn ? trace.SmoothNoiseNear(outline.Apex) : _found.LevelNoise(outline.Apex, count);
        var valleys =
            (outline.Start > 0 ? Math.Max(0, _found.Net[outline.Start]) : 0)
            + (outline.End < trace.Count - 1 ? Math.Max(0, _found.Net[outline.End]) : 0);
        var split = part.Doubt < 1 ? part.Doubt * area : 0.3 * valleys * outline.Width * interval;
        var sag = part.IsDrawn ? 0 : _found.BendDoubt(span.Start, span.End) * points * interval;
        var doubt = TensorPrimitives.Norm<double>([interval * under * Math.Sqrt(points), interval * level * points, split, sag]);
        var expected = TensorPrimitives.Norm<double>([under / Math.Sqrt(points), level, sag / (points * interval)]);
        Doubt[] rivals = part.IsDrawn
            ? []
            :
            [
                .. Bounded(baseline.Between(outline.Start, outline.End), part, group, area / interval, interval),
                Doubt.Covering("tail of a larger peak", area, IsDroppedRider() ? interval * Skimmed().Sum() : area),
                new("long tail", baseline.LostTail * area),
                new("wandering baseline", blanks.Near(outline.Apex, expected) * points * interval),
            ];
        var quantity = PeakIntegration
            .AreaOf(area, doubt, unit)
            .Widen([
                .. rivals,
                new("lost scans or spikes", interval * TensorPrimitives.Sum<double>(trace.Mended.AsSpan(outline.Start..(outline.End + 1)))),
                new("tail beyond the end", 0.7 * width * interval * (Left(outline.Start, 0) + Left(outline.End, trace.Count - 1))),
                new("noise on the peak", outline.Width < ShotNoise.WidestPeak ? OwnNoise() : 0),
                new("few scans across the peak", area * Aliasing(width)),
            ]);

        List<Flag> flags = [];
        flags.AddRange(IsCut(outline.Start, 0) ? [cuts.Start] : IsCut(outline.End, trace.Count - 1) ? [cuts.End] : []);
        flags.AddRange(
            saturation.Of(trace, outline, span, Math.Max(height, _found.Net[outline.Apex]), beside) is { } saturated ? [saturated] : []
        );
        flags.AddRange(
            part.Split == PeakSplit.Drop && options is { FitShapes: true, Baseline: BaselineKind.Curve } ? [MassFlags.SplitByDrop] : []
        );

        // A weak peak is unsure whatever its baseline, and its interval says so.
        var spread = TensorPrimitives.Norm<double>([0, .. rivals.Select(rival => rival.U95)]);
        var unsure = spread > 0.5 * area && (spread > 4 * doubt || quantity.U95 > area);
        flags.AddRange(unsure && !flags.Exists(flag => flag.Invalidates) ? [MassFlags.AreaUnsure] : []);
        var peak = new ChromatographicPeak(
            time,
            times[outline.Start],
            times[outline.End],
            height,
            quantity,
            interval * width,
            height / beside,
            part.Split
        )
        {
            Flags = flags,
            GroupStart = times[span.Start],
            GroupEnd = times[span.End],
        };
        return (
            peak,
            new PeakRegion(times[first..(first + count)], part.Bottom, [.. part.Bottom.Zip(own, (bottom, signal) => bottom + signal)])
        );

        // The baseline's noise is reckoned generously: about half of its variance is to spare.
        double OwnNoise() => Math.Sqrt(Math.Max(0, shot * shot * area * interval - 0.5 * Math.Pow(1.96 * interval * level * points, 2)));

        // A drop gives a rider all of the tail that it stands on.
        bool IsDroppedRider() =>
            part.Split == PeakSplit.Drop
            && options.FitShapes
            && valleys > 0.2 * height
            && group.Exists(other => _found.Net[other.Apex] > 3 * (height - valleys / 2) && _found.Net[other.Apex] > 1.5 * height);

        double[] Skimmed() => DrawnBaselines.Skim(trace, _found, group, outline).Own;

        double Left(int limit, int edge) => limit == edge ? Math.Max(0, _found.Net[edge] - 2 * beside) : 0;

        // The baseline may have risen to meet a cut flank, so an apex within a width of the end is cut whatever is left above it.
        bool IsCut(int limit, int edge) =>
            limit == edge
            && (_found.Net[edge] > Math.Max(0.03 * height, 3 * beside) || Math.Abs(first + apex - edge) < Math.Min(width, trace.Width));
    }

    /// <summary>
    /// A peak that stands clear of its neighbours is little more than what lies above its own valleys, however unsure the group's ends are.
    /// </summary>
    private IEnumerable<Doubt> Bounded(Doubt[] doubts, PeakPart part, List<Outline> group, double sum, double interval)
    {
        var (outline, all) = (part.Outline, TensorPrimitives.Norm<double>([.. doubts.Select(doubt => doubt.U95)]));
        if (group.Count == 1 || all == 0)
        {
            return doubts;
        }

        var skimmed = DrawnBaselines.Skim(trace, _found, group, outline);
        var (own, apex) = (skimmed.Own, TensorPrimitives.IndexOfMax<double>(skimmed.Own));
        var isClear = Math.Min(apex, own.Length - 1 - apex) > 0.9 * Maxima.Width(own, apex, own[apex] / 2, 0, own.Length - 1);

        // A tangent cuts off the peak's tails, and more of them the steeper it is.
        var hiddenTails = 0.15 + 0.25 * Math.Abs(skimmed.Bottom[^1] - skimmed.Bottom[0]) / Math.Max(own[apex], trace.SmoothNoise);
        var most = isClear ? interval * Math.Max(Math.Abs(sum - own.Sum()), Math.Abs(sum - (1 + hiddenTails) * own.Sum())) : all;
        return doubts.Select(doubt => doubt with { U95 = doubt.U95 * Math.Min(1, most / all) });
    }

    /// <summary>
    /// The most by which the sum of a Gaussian's samples misses its area, by Poisson's formula. Sampling itself widens the peak.
    /// </summary>
    private static double Aliasing(double width) =>
        width > 2.2 ? 0 : Math.Min(0.3, 2 * Math.Exp(-2 * Math.PI * Math.PI * Math.Max(0, width * width - 0.6) / (8 * Math.Log(2))));
}
