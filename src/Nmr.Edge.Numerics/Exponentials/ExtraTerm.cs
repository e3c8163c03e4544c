using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Rao's score test for one more exponential: what it could explain while the fit's own parameters follow it linearly.</summary>
/// <remarks>The curve's columns must hold the fit's decays and residuals.</remarks>
internal static class ExtraTerm
{
    private const double GridStep = 0.9;

    /// <summary>A term slower than three records, or faster than the first time, would not be believed.</summary>
    private const double SlowestLogRate = -1.1,
        FastestUnderBound = 1.8;

    /// <summary>Nor would one against the sign of the others, so it matters only where it is large enough to show a wrong shape.</summary>
    private const double OpposedWeight = 0.5;

    /// <summary>The Jacobian has a decay and its derivative for each term, and a constant.</summary>
    private const int MostColumns = 2 * (ExponentialModel.MaxTerms - 1) + 1;

    /// <returns>The largest share of the residual sum that a new term takes, over a grid of rates. NaN if that cannot be told.</returns>
    public static double LargestShare(SampledCurve curve, in ExponentialModel model, ExponentialSolution solution)
    {
        var (fit, terms) = (solution.Scaled, solution.Scaled.Terms);

        // A recovery's level is set free too, which can only overstate the share.
        var size = 2 * terms + (model.HasConstant || model.Level != 0 ? 1 : 0);
        Span<double> normal = stackalloc double[MostColumns * MostColumns];
        Span<double> cross = stackalloc double[size],
            solved = stackalloc double[size],
            descent = stackalloc double[size];
        FillNormal(curve, terms, size, normal);

        // At a minimum the residuals have no part along the fit's own columns, unless one was added here.
        if (size > 2 * terms)
        {
            Products(curve, terms, curve.Ones, normal.Slice(2 * terms * size, size));
            Products(curve, terms, curve.Scratch, descent);
        }

        if (!Cholesky.TryFactor(normal, size))
        {
            return double.NaN;
        }

        descent.CopyTo(solved);
        Cholesky.Solve(normal, solved);
        var (byLevel, largest) = (Dot(descent, solved), 0.0);
        var fastest = curve.MaxLogRate - FastestUnderBound;
        for (var logRate = SlowestLogRate; logRate < fastest + GridStep; logRate += GridStep)
        {
            curve.FillDecay(terms, Math.Exp(Math.Min(logRate, fastest)));
            var decay = curve.Decay(terms);
            for (var j = 0; j < terms; j++)
            {
                (cross[2 * j], cross[2 * j + 1], _) = curve.Product(terms, j);
            }

            if (size > 2 * terms)
            {
                cross[^1] = curve.Product(terms, null).Zeroth;
            }

            cross.CopyTo(solved);
            Cholesky.Solve(normal, solved);
            var square = curve.Product(terms, terms).Zeroth;
            var (outside, along) = (square - Dot(cross, solved), Sums.Dot(decay, curve.Scratch) - Dot(descent, solved));

            // Beside a rate of the fit only rounding is left, and the neighbours on the grid stand for it.
            var weight = along * model.Swing * fit.Linear[0] < 0 ? OpposedWeight : 1;
            largest = outside > 1e-10 * square ? Math.Max(largest, weight * along * along / outside) : largest;
        }

        return (byLevel + largest) / solution.ScaledResiduals.Squares;
    }

    /// <summary>The same test for a level and for a sloping baseline under a decay.</summary>
    public static (double Level, double Sloping) BaselineShares(SampledCurve curve, in ExponentialModel model, ExponentialSolution solution)
    {
        var (terms, size, (sum, rss)) = (solution.Scaled.Terms, 2 * solution.Scaled.Terms, solution.ScaledResiduals);
        if (model.HasConstant)
        {
            return (0, 0);
        }

        Span<double> normal = stackalloc double[size * size],
            withLevel = stackalloc double[size],
            withSlope = stackalloc double[size],
            solved = stackalloc double[size];
        FillNormal(curve, terms, size, normal);
        if (!Cholesky.TryFactor(normal, size))
        {
            return (double.NaN, double.NaN);
        }

        for (var j = 0; j < terms; j++)
        {
            var (zeroth, first, second) = curve.Product(j, null);
            (withLevel[2 * j], withLevel[2 * j + 1], withSlope[2 * j], withSlope[2 * j + 1]) = (zeroth, first, first, second);
        }

        // The products of the two columns, less the part of each that the fit already follows.
        var plain = curve.TimeMoments();
        withLevel.CopyTo(solved);
        Cholesky.Solve(normal, solved);
        var (level, both) = (Math.Abs(plain.Zeroth - Dot(withLevel, solved)), plain.First - Dot(withSlope, solved));
        withSlope.CopyTo(solved);
        Cholesky.Solve(normal, solved);
        var slope = Math.Abs(plain.Second - Dot(withSlope, solved) - both * both / level);
        var (byLevel, alongSlope) = (sum * sum / level, Sums.Dot(curve.Times, curve.Scratch) - sum * both / level);
        return (byLevel / rss, (byLevel + alongSlope * alongSlope / slope) / rss);
    }

    private static void FillNormal(SampledCurve curve, int terms, int size, Span<double> normal)
    {
        for (var i = 0; i < terms; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                var (zeroth, first, second) = curve.Product(i, j);
                var corner = 2 * (i * size + j);
                (normal[corner], normal[corner + 1], normal[corner + size], normal[corner + size + 1]) = (zeroth, first, first, second);
            }
        }
    }

    /// <summary>A column's product with each of the Jacobian's.</summary>
    private static void Products(SampledCurve curve, int terms, Span<double> column, Span<double> products)
    {
        for (var j = 0; j < terms; j++)
        {
            (products[2 * j], products[2 * j + 1], _) = CurveSums.Of(curve, column, curve.Decay(j));
        }

        if (products.Length > 2 * terms)
        {
            products[^1] = CurveSums.Of(curve, column, curve.Ones).Zeroth;
        }
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => TensorPrimitives.Dot(a, b);
}
