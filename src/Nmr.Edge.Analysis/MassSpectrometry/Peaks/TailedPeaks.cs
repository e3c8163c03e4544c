using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A sum of skewed or tailing shapes, fitted to fused peaks. The axis is in peak widths, and the tallest point is 1.</summary>
/// <param name="Curves">For each peak, its value at each point.</param>
/// <param name="Doubts">For each peak, the relative uncertainty of its area, or NaN.</param>
/// <param name="Rss">Weighted.</param>
internal sealed record TailedPeaks(double[][] Curves, double[] Doubts, double Rss)
{
    private const double ShortestTail = 0.03,
        RiderHeight = 0.4;

    /// <summary>Neighbours from one column have much the same shape, so each has its own only if the data clearly ask for it.</summary>
    /// <param name="peaks">Each one's place and height, and the places between which it lies.</param>
    public static TailedPeaks Fit(
        double[] places,
        double[] values,
        double[] weights,
        IReadOnlyList<(double Place, double Height, double From, double To)> peaks
    )
    {
        var count = peaks.Count;
        double[] data = [.. values.Zip(weights, (value, weight) => value * weight)];
        var (form, best) = ((PeakShape)PeakShapes.Tailing, Shared(PeakShapes.Tailing, -0.15, 0.35, 0.25));

        // From a short tail, a rider may slide under its parent and stand in for the rest of that tail.
        if (peaks.Any(peak => peak.Height < RiderHeight))
        {
            var riding = peaks.SelectMany(peak => new[] { peak.Height < RiderHeight ? peak.Height / 5 : peak.Height, peak.Place - 0.3 });
            best = Solve([.. riding, 0.25, 0.7], form) is var other && other.Rss < best.Rss / 2 ? other : best;
        }

        var mayFront = best.Parameters[^1] < 3 * ShortestTail;
        best = Freed(best, form);

        // A tail is what a column usually gives, so another shape must fit clearly better.
        Try(PeakShapes.Skewed, Shared(PeakShapes.Skewed, 0, 0.4, 0.45));
        if (mayFront)
        {
            Try(PeakShapes.Fronting, Shared(PeakShapes.Fronting, 0.15, 0.35, 0.25));
        }

        double[] p = [.. best.Parameters];
        var variance = best.Rss / Math.Max(1, places.Length - p.Length);
        return new TailedPeaks(
            [
                .. peaks.Select(
                    (_, k) =>
                        Array.ConvertAll(places, place =>
                            p[2 * k] * form(place - p[2 * k + 1], p[ShapeOf(k, p.Length)], p[ShapeOf(k, p.Length) + 1]).Value
                        )
                ),
            ],
            [.. peaks.Select((_, k) => Math.Sqrt(variance * best.Covariance?[2 * k * (p.Length + 1)] ?? double.NaN) / p[2 * k])],
            best.Rss
        );

        // The parameters are an area and a centre for each peak, then two lengths for all or for each.
        int ShapeOf(int peak, int parameters) => 2 * count + (parameters == 2 * count + 2 ? 0 : 2 * peak);

        // The Bayesian information criterion, with a heavier price on parameters.
        double Cost(CurveSolution fit) => places.Length * Math.Log(fit.Rss + 1e-12) + 1.5 * fit.Parameters.Count * Math.Log(places.Length);

        void Try(PeakShape other, CurveSolution shared)
        {
            if (Freed(shared, other) is var fit && Cost(fit) < Cost(best) - 6)
            {
                (form, best) = (other, fit);
            }
        }

        CurveSolution Shared(PeakShape family, double shift, double first, double second) =>
            Solve([.. peaks.SelectMany(peak => new[] { peak.Height, peak.Place + shift }), first, second], family);

        CurveSolution Freed(CurveSolution shared, PeakShape family) =>
            count > 1
            && places.Length > 4 * count + 3
            && Solve([.. shared.Parameters.Take(2 * count), .. peaks.SelectMany(_ => shared.Parameters.TakeLast(2))], family) is var own
            && Cost(own) < Cost(shared)
                ? own
                : shared;

        CurveSolution Solve(double[] start, PeakShape family)
        {
            var shapes = Enumerable.Range(0, start.Length / 2 - count).ToList();
            double[] lower =
            [
                .. peaks.SelectMany(peak => new[] { 0, peak.From - 0.5 }),
                .. shapes.SelectMany(_ => new[] { 0.05, ShortestTail }),
            ];
            double[] upper =
            [
                .. peaks.SelectMany(peak => new[] { double.PositiveInfinity, peak.To + 0.5 }),
                .. shapes.SelectMany(_ => new[] { 5.0, 20 }),
            ];
            return LevenbergMarquardt.Fit(
                (parameters, sums, jacobian) => Evaluate(parameters, sums, jacobian, family),
                data,
                start,
                lower,
                upper,
                iterations: 60,
                tolerance: 1e-5
            );
        }

        void Evaluate(ReadOnlySpan<double> parameters, Span<double> sums, Span<double> jacobian, PeakShape family)
        {
            sums.Clear();
            jacobian.Clear();
            var points = places.Length;
            for (var k = 0; k < count; k++)
            {
                var (area, centre, shape) = (parameters[2 * k], parameters[2 * k + 1], ShapeOf(k, parameters.Length));
                for (var i = 0; i < points; i++)
                {
                    var (value, slope, byFirst, bySecond) = family(places[i] - centre, parameters[shape], parameters[shape + 1]);
                    var scaled = weights[i] * area;
                    sums[i] += scaled * value;
                    if (!jacobian.IsEmpty)
                    {
                        jacobian[2 * k * points + i] = weights[i] * value;
                        jacobian[(2 * k + 1) * points + i] = -scaled * slope;
                        jacobian[shape * points + i] += scaled * byFirst;
                        jacobian[(shape + 1) * points + i] += scaled * bySecond;
                    }
                }
            }
        }
    }
}
