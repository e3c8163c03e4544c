using System.Numerics.Tensors;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A fall that lasts longer than a peak, as after a solvent. It bends too sharply for the baseline's curve to follow.</summary>
/// <remarks>
/// It is fitted with one exponential or three. That need not be its true shape, since the curve can follow what they leave.
/// </remarks>
/// <param name="Start">The first point at which it is clear of its own peak.</param>
/// <param name="End">From here on its bend is lost in the noise.</param>
/// <param name="Terms">The height at the start and the length in seconds of each exponential, in turn.</param>
internal sealed record LongTail(int Start, int End, double[] Terms)
{
    private const int Exponentials = 3,
        MostPoints = 160;

    /// <summary>In peak widths. A shorter tail is part of a peak's shape.</summary>
    private const double Shortest = 1.6,
        Longest = 200;

    /// <summary>The share of its own height by which a tail may miss the exponentials.</summary>
    public const double Tolerance = 0.003;

    /// <summary>The tails of a trace, in order. A tail may be there from the first point.</summary>
    public static IEnumerable<LongTail> All(PreparedTrace trace)
    {
        var prominences = Maxima.Prominences(trace.Smooth);
        for (var apex = 0; apex < trace.Count - 6 * trace.Width; apex++)
        {
            if ((apex == 0 || prominences[apex] > 20 * trace.SmoothNoise) && After(trace, apex) is { } tail)
            {
                yield return tail;
                apex = tail.End;
            }
        }
    }

    /// <param name="seconds">Since its start.</param>
    public double At(double seconds) =>
        Terms[0] * Math.Exp(-seconds / Terms[1]) + Terms[2] * Math.Exp(-seconds / Terms[3]) + Terms[4] * Math.Exp(-seconds / Terms[5]);

    /// <summary>A string under the trace touches it between the peaks that ride on the tail, whether or not they have a maximum.</summary>
    private static LongTail? After(PreparedTrace trace, int apex)
    {
        var (smooth, last) = (trace.Smooth, (int)Math.Min(trace.Count - 1, apex + Longest * trace.Width));
        var hull = TraceFilters.LowerHull(smooth.AsSpan(apex..(last + 1)));
        var start = apex + 1;
        while (start < last && smooth[start] > Hull(start))
        {
            start++;
        }

        start = apex == 0 && start <= 1 + trace.Kernel.Length / 2 ? 0 : Math.Min(last, start + (int)(trace.Width / 2));
        var floor = TensorPrimitives.Min<double>(hull);
        var height = Hull(start) - floor;
        var decay = (int)(Maxima.Crossing(hull, start - apex, last - apex, floor + height / Math.E) + apex - start ?? 0);
        var bent = Math.Min(last, start + 3 * decay);
        if (
            decay < Math.Max(3, Shortest * trace.Width)
            || height < 30 * trace.SmoothNoiseNear(start + decay / 2)
            || (Hull(start) + Hull(bent)) / 2 - Hull((start + bent) / 2) < 6 * trace.SmoothNoiseNear((start + bent) / 2)
        )
        {
            return null;
        }

        // The points thin out as the tail flattens.
        var length = Math.Min(last - start, 12 * decay + 6 * trace.Width);
        var points = Enumerable
            .Range(0, MostPoints)
            .Select(k => start + (int)(length * Math.Pow(k / (MostPoints - 1.0), 1.5)))
            .Distinct()
            .Select(i => new Point(i, trace.SmoothNoiseNear(i), Tolerance * (Hull(i) - floor)))
            .ToList();
        var free = InRows(points, point => smooth[point.Index] - Hull(point.Index) < 5 * point.Noise, trace.Width);
        var seconds = trace.Times[start + decay] - trace.Times[start];
        double[] fit = [];
        for (var round = 0; round < 4 && IsSeen(); round++)
        {
            fit = Fit(
                [.. free.Select(point => Place(point.Index))],
                [.. free.Select(point => (smooth[point.Index] - floor) / height)],
                [.. free.Select(point => height / (point.Noise + point.Slack))],
                0.7 * trace.Width / decay
            );

            // The better the exponentials fit, the smaller a peak they can be kept clear of.
            var used = TraceNoise.Quantile([.. free.Select(point => Math.Abs(Misfit(point.Index)) / (point.Noise + point.Slack))], 0.7);
            points = points.ConvertAll(point => point with { Slack = point.Slack * Math.Clamp(1.5 * used, 0.1, 1) });
            free = InRows(points, point => Math.Abs(Misfit(point.Index)) < 3 * (point.Noise + point.Slack), trace.Width);
        }

        // A tail may have peaks on it, but the trace does not pass under it.
        if (!IsSeen() || points.Count(point => point.Index <= bent && IsUnder(point)) > 2)
        {
            return null;
        }

        double[] terms = [.. fit.Take(2 * Exponentials).Select((value, k) => value * (k % 2 == 0 ? height : seconds))];
        var tail = new LongTail(start, start, terms);
        var (end, span) = (start, 2 * trace.Width * seconds / decay);
        while (end < last && Bend(trace.Times[end] - trace.Times[start]) > 0.5 * trace.SmoothNoise)
        {
            end++;
        }

        return end > start ? tail with { End = (int)Math.Min(last, end + 2 * trace.Width) } : null;

        double Hull(int i) => hull[i - apex];

        double Place(int i) => (trace.Times[i] - trace.Times[start]) / seconds;

        double Misfit(int i) => smooth[i] - floor - height * Model(fit, Place(i));

        bool IsUnder(Point point) => Misfit(point.Index) < -5 * point.Noise - 15 * Tolerance * (Hull(point.Index) - floor);

        double Bend(double time) => tail.At(time) - 2 * tail.At(time + span) + tail.At(time + 2 * span);

        // The valleys of a row of fused peaks touch the string too, but only at single points: none of its fall is seen.
        bool IsSeen()
        {
            var isFree = free.Select(point => point.Index).ToHashSet();
            var seen = points
                .Zip(points.Skip(1), (left, right) => (From: left.Index, To: right.Index))
                .Where(step => isFree.Contains(step.From) && isFree.Contains(step.To))
                .Sum(step => Math.Min(Hull(step.From) - Hull(step.To), 1.5 * height * (step.To - step.From) / decay));
            return free.Count > 16
                && free.Count(point => point.Index <= bent) > 0.2 * points.Count(point => point.Index <= bent)
                && free.Count(point => Hull(point.Index) - floor > 0.2 * height) > 4
                && seen > 0.25 * (Hull(start) - Hull(points[^1].Index));
        }
    }

    /// <summary>
    /// The points that pass a test from the start, or for two widths on end. A shorter row is a valley, and may lie above the tail.
    /// </summary>
    private static List<Point> InRows(List<Point> points, Predicate<Point> passes, double width)
    {
        List<Point> kept = [];
        for (var first = 0; first < points.Count; first++)
        {
            var row = points.Skip(first).TakeWhile(point => passes(point)).ToList();
            kept.AddRange(row.Count > 0 && (first == 0 || row[^1].Index - row[0].Index >= 2 * width) ? row : []);
            first += row.Count;
        }

        return kept;
    }

    /// <summary>The exponentials on a straight line.</summary>
    private static double Model(ReadOnlySpan<double> p, double x) =>
        p[0] * Math.Exp(-x / p[1]) + p[2] * Math.Exp(-x / p[3]) + p[4] * Math.Exp(-x / p[5]) + p[6] + p[7] * x;

    private static double[] Fit(double[] places, double[] values, double[] weights, double shortest)
    {
        const double any = double.PositiveInfinity;
        double[] data = [.. values.Zip(weights, (value, weight) => value * weight)];

        // Terms that the data do not need trade against the line, and bend the tail where it is hidden.
        var one = Solve([0, 1, 1, 1, 0, 1, 0, 0], [0, 1, 0, shortest, 0, 1, -any, -any], [0, 1, any, 12, 0, 1, any, any]);
        var three = Solve(
            [0.2, Math.Max(0.5, shortest), 0.6, 1, 0.2, 3, 0, 0],
            [0, shortest, 0, shortest, 0, shortest, -any, -any],
            [any, 12, any, 12, any, 12, any, any]
        );
        return [.. (one.Rss < 1.3 * three.Rss ? one : three).Parameters];

        CurveSolution Solve(double[] start, double[] lower, double[] upper) =>
            LevenbergMarquardt.Fit(Evaluate, data, start, lower, upper, iterations: 80, tolerance: 1e-4);

        void Evaluate(ReadOnlySpan<double> p, Span<double> sums, Span<double> jacobian)
        {
            var count = places.Length;
            for (var i = 0; i < count; i++)
            {
                sums[i] = weights[i] * Model(p, places[i]);
                if (!jacobian.IsEmpty)
                {
                    for (var k = 0; k < 2 * Exponentials; k += 2)
                    {
                        jacobian[k * count + i] = weights[i] * Math.Exp(-places[i] / p[k + 1]);
                        jacobian[(k + 1) * count + i] = jacobian[k * count + i] * p[k] * places[i] / (p[k + 1] * p[k + 1]);
                    }

                    (jacobian[6 * count + i], jacobian[7 * count + i]) = (weights[i], weights[i] * places[i]);
                }
            }
        }
    }

    /// <param name="Slack">By how much the exponentials may miss it, beyond its noise.</param>
    private readonly record struct Point(int Index, double Noise, double Slack);
}
