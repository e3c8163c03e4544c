using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Where a peak lies in a trace, in points. Fused peaks share the point of their valley.</summary>
internal sealed record Outline(int Start, int Apex, int End, double Width);

/// <summary>Finds the peaks of a trace and the baseline under them, each from the other.</summary>
internal sealed class PeakOutlines
{
    private readonly PreparedTrace _trace;
    private readonly double _threshold;

    /// <param name="threshold">How many times its noise a peak must stand out.</param>
    public PeakOutlines(PreparedTrace trace, double threshold)
    {
        (_trace, _threshold) = (trace, threshold);
        Lifted = new double[trace.Count];
        var rawProminences = Maxima.Prominences(trace.Smooth);
        Baseline = FirstBaseline(rawProminences);
        Net = TraceFilters.Minus(trace.Smooth, Baseline);
        var apexes = Apexes(Net, rawProminences);
        for (var round = 0; round < 3; round++)
        {
            (Outlines, var weights) = Delimit(Net, apexes);
            Baseline = BaselineThrough(weights);
            Net = TraceFilters.Minus(trace.Smooth, Baseline);
            apexes =
            [
                .. Outlines
                    .Where(outline => outline.Width < 1.3 * WidestPeak && IsDistinct(Net[outline.Apex], outline.Apex))
                    .Select(outline => outline.Apex),
            ];
        }
    }

    public IReadOnlyList<Outline> Outlines { get; } = [];

    public double[] Baseline { get; }

    /// <summary>The smoothed trace above the baseline.</summary>
    public double[] Net { get; }

    /// <summary>How stiff the final baseline is, in points.</summary>
    public double Stiffness => Math.Max(5, 1.5 * _trace.Width);

    /// <summary>Where the curve sank under the trace's floor and was lifted: how far under it the true baseline may still lie.</summary>
    public double[] Lifted { get; }

    private double WidestPeak => _trace.WidestPeak;

    /// <summary>The standard uncertainty that the noise gives to the baseline's level, where it bridges so many points.</summary>
    public double LevelNoise(int index, int bridged) =>
        _trace.SmoothNoiseNear(index)
        / TensorPrimitives.Norm<double>(_trace.Kernel)
        * Math.Sqrt((1 + Math.Min(4, Math.Pow(bridged / Stiffness / 6, 2))) / (2 * Stiffness));

    /// <summary>Under a bridge the baseline's bend is inferred and not seen, so a part of its sag is in doubt.</summary>
    public double BendDoubt(int first, int last)
    {
        var sag = 0.0;
        for (var i = first + 1; i < last; i += 1 + (last - first + 1) / 64)
        {
            sag = Math.Max(sag, Math.Abs(Baseline[i] - double.Lerp(Baseline[first], Baseline[last], (double)(i - first) / (last - first))));
        }

        return 0.15 * sag;
    }

    /// <summary>At each point, how far the valleys of a row of peaks have raised the baseline. They may be the peaks' tails.</summary>
    /// <param name="isBaseline">For each point, whether it lies between the peaks.</param>
    public double[] RaisedByValleys(bool[] isBaseline)
    {
        var (weights, raised) = (new double[isBaseline.Length], new double[isBaseline.Length]);
        foreach (var (first, last) in Runs(i => isBaseline[i]))
        {
            weights.AsSpan(first..(last + 1)).Fill(last - first > 2 * _trace.Width || first == 0 || last == weights.Length - 1 ? 1 : 0);
        }

        double[]? curve = null;
        foreach (var (first, last) in Runs(i => weights[i] == 0))
        {
            if (first > 0 && last < weights.Length - 1 && Outlines.Count(outline => outline.Apex >= first && outline.Apex <= last) > 2)
            {
                curve ??= TraceFilters.Spline(_trace.Values, weights, Stiffness);
                for (var i = first; i <= last; i++)
                {
                    // The curve may swing over a long bridge, so it counts no lower than the bridge's ends.
                    var chord = double.Lerp(Baseline[first], Baseline[last], (double)(i - first) / (last - first));
                    raised[i] = Math.Max(0, Baseline[i] - Math.Max(Math.Min(curve[i], chord), Math.Min(Baseline[first], Baseline[last])));
                }
            }
        }

        return raised;
    }

    private IEnumerable<(int First, int Last)> Runs(Func<int, bool> holds)
    {
        for (int first = 0, i = 0; i <= _trace.Count; i++)
        {
            if (i == _trace.Count || !holds(i))
            {
                if (i > first)
                {
                    yield return (first, i - 1);
                }

                first = i + 1;
            }
        }
    }

    /// <summary>The points that a peak's surroundings take in.</summary>
    private (int First, int Last) Around(int apex) =>
        (Math.Max(0, apex - (int)(1.5 * WidestPeak)), Math.Min(_trace.Count - 1, apex + (int)(1.5 * WidestPeak)));

    private bool StandsOut(double size, int index) =>
        size > _threshold * _trace.SmoothNoise && size > _threshold * _trace.SmoothNoiseNear(index);

    /// <summary>A baseline is not known to better than a small part of its own rise and fall, however little noise there is.</summary>
    private bool IsDistinct(double size, int apex)
    {
        var (first, last) = Around(apex);
        ReadOnlySpan<double> nearby = Baseline.AsSpan(first..(last + 1));
        return StandsOut(1.2 * size, apex) && size > 0.03 * (TensorPrimitives.Max(nearby) - TensorPrimitives.Min(nearby));
    }

    /// <summary>A curve through all but the plain peaks, whose extent is judged from the trace as it is.</summary>
    private double[] FirstBaseline(double[] prominences)
    {
        var smooth = _trace.Smooth;
        List<int> apexes = [.. Enumerable.Range(0, _trace.Count).Where(i => StandsOut(prominences[i] / 1.3, i))];
        var bounds = Maxima.Valleys(smooth, apexes);
        var weights = new double[smooth.Length];
        Array.Fill(weights, 1);
        foreach (var (k, apex) in apexes.Index())
        {
            var (first, last) = (Math.Max(bounds[k], Around(apex).First), Math.Min(bounds[k + 1], Around(apex).Last));
            var height = smooth[apex] - Math.Max(smooth[Maxima.Lowest(smooth, first, apex)], smooth[Maxima.Lowest(smooth, apex, last)]);
            var (left, right) = (
                apex - Maxima.Crossing(smooth, apex, first, smooth[apex] - height / 2),
                Maxima.Crossing(smooth, apex, last, smooth[apex] - height / 2) - apex
            );
            if (left + right < WidestPeak && StandsOut(height, apex))
            {
                weights.AsSpan(Math.Max(0, apex - Reach(left))..Math.Min(smooth.Length, apex + Reach(right) + 1)).Clear();
            }
        }

        (weights[0], weights[^1]) = (Math.Max(weights[0], 1e-3), Math.Max(weights[^1], 1e-3));
        return BaselineThrough(weights, 2 * Stiffness);

        int Reach(double? halfWidth) => (int)Math.Max(1.7 * _trace.Width + 1, 4.5 * halfWidth ?? 0);
    }

    /// <remarks>
    /// A step in the baseline, or a bend that the curve missed, is a maximum above the curve but not in the trace itself.
    /// </remarks>
    private List<int> Apexes(double[] net, double[] rawProminences)
    {
        var prominences = Maxima.Prominences(net);
        return
        [
            .. Enumerable
                .Range(0, net.Length)
                .Where(i => StandsOut(prominences[i], i) && IsDistinct(Math.Min(prominences[i], net[i]), i) && IsPeak(i)),
        ];

        bool IsPeak(int i)
        {
            var size = Math.Min(prominences[i], net[i]);
            var (left, right) = (
                i - Maxima.Crossing(net, i, 0, net[i] - size / 2) ?? 0,
                Maxima.Crossing(net, i, net.Length - 1, net[i] - size / 2) - i ?? 0
            );
            var reach = (int)Math.Min(left, right) + 2;
            var own = TensorPrimitives.Max<double>(rawProminences.AsSpan(Math.Max(0, i - reach)..Math.Min(net.Length, i + reach + 1)));
            return 2 * Math.Min(left, right) < WidestPeak && own > 0.25 * size && StandsOut(1.5 * own, i);
        }
    }

    /// <returns>The outlines, and a weight of 1 for each point that is baseline.</returns>
    private (List<Outline> Outlines, double[] Weights) Delimit(double[] net, List<int> apexes)
    {
        var bounds = Maxima.Valleys(net, apexes);
        List<Outline> outlines = [];
        foreach (var (k, apex) in apexes.Index())
        {
            var width = Math.Max(1.5, Maxima.Width(net, apex, net[apex] / 2, bounds[k], bounds[k + 1]));
            outlines.Add(new Outline(Foot(net, apex, bounds[k], width), apex, Foot(net, apex, bounds[k + 1], width), width));
        }

        var weights = new double[net.Length];
        Array.Fill(weights, 1);
        List<Range> valleysAtBaseline = [];
        for (var k = 1; k < outlines.Count; k++)
        {
            var (left, right, valley) = (outlines[k - 1], outlines[k], bounds[k]);
            var width = Math.Min(left.Width, right.Width);
            if (right.Start - left.End < width)
            {
                (outlines[k - 1], outlines[k]) = (left with { End = valley }, right with { Start = valley });
                if (
                    net[valley] < 0.003 * Math.Min(net[left.Apex], net[right.Apex])
                    && Math.Min(valley - left.Apex, right.Apex - valley) > 1.5 * width
                )
                {
                    valleysAtBaseline.Add((valley - (int)(width / 4))..(valley + (int)(width / 4) + 1));
                }
            }
        }

        foreach (var outline in outlines)
        {
            weights.AsSpan(outline.Start..(outline.End + 1)).Clear();
        }

        valleysAtBaseline.ForEach(valley => weights.AsSpan(valley).Fill(1));

        // With little else to go by, an end of the trace is baseline unless it cuts a peak.
        var bare = weights.Sum() < 2;
        foreach (var (end, outline) in outlines.Count == 0 ? [] : new[] { (0, outlines[0]), (net.Length - 1, outlines[^1]) })
        {
            weights[end] = bare || net[end] < 0.02 * net[outline.Apex] ? 1 : weights[end];
        }

        return (outlines, weights);
    }

    /// <summary>Where a flank is down to a thousandth, if it goes on falling as it does higher up.</summary>
    /// <remarks>
    /// The foot itself is lost in the noise and the drift. The factors are exact for an exponential tail, and generous for a Gaussian.
    /// </remarks>
    private int Foot(double[] net, int apex, int bound, double width)
    {
        var clear = net[apex] / _trace.SmoothNoiseNear(apex);
        var (half, quarter) = (Distance(0.5), Distance(0.25));
        var reach = half + (clear > 30 ? 9 : 7) * (quarter - half);

        // Lower levels say more of the tail, but one that is reached later than an exponential would reach it is the baseline's error.
        if (clear > 30 && Distance(0.1) is { } tenth && tenth - half < 2.8 * (quarter - half))
        {
            reach = half + 4 * (tenth - half);
            reach =
                clear > 300 && Distance(0.01) is { } hundredth && hundredth < reach
                    ? Math.Max(reach ?? 0, 1.8 * hundredth - 0.8 * tenth)
                    : reach;
        }

        var points = (int)Math.Ceiling(Math.Clamp(reach ?? double.MaxValue, Math.Min(8 * width, 3.6 * half ?? width) + 1, 8 * width + 1));
        return bound > apex ? Math.Min(bound, apex + points) : Math.Max(bound, apex - points);

        double? Distance(double share) => Maxima.Crossing(net, apex, bound, share * net[apex]) is { } place ? Math.Abs(place - apex) : null;
    }

    /// <summary>A brief loss of much of the signal, as when a spray falters, must not pull the baseline down with it.</summary>
    private void IgnoreDips(double[] weights, double[] above, double[] curve, double scale)
    {
        for (var start = 0; start < above.Length; start++)
        {
            var (end, deep) = (start, false);
            for (; end < above.Length && above[end] < -scale; end++)
            {
                deep |= -above[end] > Math.Max(2 * scale, 0.25 * Math.Abs(curve[end]));
            }

            if (deep && end - start < 2 * _trace.Width && start > 0 && end < above.Length)
            {
                weights.AsSpan(Math.Max(1, start - (end - start) / 2)..Math.Min(above.Length - 1, end + (end - start) / 2)).Clear();
            }

            start = end;
        }
    }

    /// <summary>Through the points between the peaks. Those that stand above it count less, and it may not pass above a valley.</summary>
    private double[] BaselineThrough(double[] between, double? stiffness = null)
    {
        double[] weights = [.. between],
            curve = TraceFilters.Spline(_trace.Values, weights, stiffness ?? Stiffness);
        for (var round = 0; round < 3; round++)
        {
            var above = TraceFilters.Minus(_trace.Smooth, curve);
            var scale =
                4 * Math.Max(_trace.SmoothNoise, TraceNoise.Quantile([0, .. above.Where((_, i) => between[i] > 0).Select(Math.Abs)], 0.7));
            for (var i = 0; i < weights.Length; i++)
            {
                weights[i] =
                    above[i] < -scale ? 1
                    : between[i] > 0 ? between[i] * (0.05 + 0.95 / (1 + Math.Pow(Math.Max(0, above[i]) / scale, 4)))
                    : weights[i];
            }

            IgnoreDips(weights, above, curve, scale);
            curve = TraceFilters.Spline(_trace.Values, weights, stiffness ?? Stiffness);
        }

        KeepAboveFloor(curve, between);
        return curve;
    }

    /// <summary>
    /// A curve that enters a long bridge on a slope swings far under the signal. A string stretched under the valleys takes its place.
    /// </summary>
    private void KeepAboveFloor(double[] curve, double[] between)
    {
        var smooth = _trace.Smooth;
        Array.Clear(Lifted);
        for (var start = 0; start < curve.Length; start++)
        {
            var end = start;
            while (end < curve.Length && between[end] == 0)
            {
                end++;
            }

            var (first, last) = (Math.Max(0, start - 1), Math.Min(curve.Length - 1, end));
            var bridge = first..(last + 1);
            if (end > start)
            {
                // A drift may have its lowest point under the peaks, but not by much of their height or of its own level.
                var floor = TensorPrimitives.Min<double>(smooth.AsSpan(bridge));
                var height = TraceNoise.Quantile(smooth.AsSpan(bridge), 0.5) - floor;
                var allowed = 4 * _trace.SmoothNoise + Math.Min(0.1 * height, floor >= 0 ? 0.1 * floor : double.MaxValue);
                if (TensorPrimitives.Min<double>(curve.AsSpan(bridge)) < floor - allowed)
                {
                    var hull = TraceFilters.LowerHull(smooth.AsSpan(bridge));
                    for (var i = first; i <= last; i++)
                    {
                        // An end of the trace may cut a peak, and is then no place to tie the string to.
                        var lifted =
                            start == 0 || end == curve.Length ? Math.Min(hull[i - first], Math.Max(floor, curve[i])) : hull[i - first];
                        (curve[i], Lifted[i]) = (lifted, lifted - Math.Min(lifted, Math.Max(floor, Math.Min(curve[i], lifted))));
                    }
                }
            }

            start = end;
        }
    }
}
