using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>One term of a regression, with what is believed of its coefficient beforehand.</summary>
/// <param name="Precision">The noise's variance over that of the belief. Zero for no belief.</param>
internal sealed record Regressor(double[] Column, double Expected = 0, double Precision = 0);

/// <summary>Least squares on a spline with a penalty on its bends (Eilers and Marx's P-spline), and on further terms.</summary>
/// <remarks>The penalty's weight maximises the restricted likelihood. Read as a prior, it also gives the doubt where there are no data.</remarks>
internal sealed class SmoothRegression
{
    private readonly IReadOnlyList<Regressor> _terms;
    private readonly Cholesky<double> _factor;

    /// <param name="terms">The spline's come first.</param>
    /// <param name="weights">Of each row, from 0 for one that is not fitted to 1.</param>
    /// <param name="forgiven">A sum of squares that the model is expected to leave, even without noise.</param>
    public SmoothRegression(IReadOnlyList<Regressor> terms, int splines, double[] data, double[] weights, bool straight, double forgiven)
    {
        _terms = terms;
        var rows = weights.Count(weight => weight > 0);
        var (normal, target) = NormalEquations(terms, splines, data, weights);
        var bends = Bends(terms.Count, splines);

        // In units of a spline's share of the rows. The stiffest is a straight line.
        var unit = weights.Average() * data.Length / splines;
        (double Score, Cholesky<double> Factor, double[] Coefficients, double[] Residuals)? best = null;
        for (var stiffness = 1e7 * unit; best is null || (!straight && stiffness > 0.005 * unit); stiffness /= 10)
        {
            var factor = (normal + stiffness * bends).Cholesky();
            var solution = factor.Solve(target);
            var residuals = ResidualsOf(data, solution.AsArray());
            var misfit =
                stiffness * solution.DotProduct(bends * solution)
                + Enumerable.Range(0, data.Length).Sum(row => weights[row] * residuals[row] * residuals[row]);
            var score = rows * Math.Log(Math.Max(misfit + forgiven, 1e-300)) + factor.DeterminantLn - (splines - 2) * Math.Log(stiffness);

            // A bend must earn a little more than chance gives it.
            if (best is null || score < best.Value.Score - 2)
            {
                best = (score, factor, solution.AsArray(), residuals);
            }
        }

        (Score, _factor, Coefficients, Residuals) = best.Value;
    }

    public double[] Coefficients { get; }

    /// <summary>Twice the negative log of the restricted likelihood. It compares fits with the same terms and weights.</summary>
    public double Score { get; }

    /// <summary>Of every row, fitted or not.</summary>
    public double[] Residuals { get; }

    /// <summary>The variance of a weighted sum of the coefficients for data of unit variance, and the sum's response to each row.</summary>
    public (double Variance, double[] Response) Propagate(double[] weights)
    {
        var solved = _factor.Solve(Vector<double>.Build.Dense(weights)).AsArray();
        var response = ResidualsOf(new double[Residuals.Length], solved);
        TensorPrimitives.Negate<double>(response, response);
        return (TensorPrimitives.Dot<double>(weights, solved), response);
    }

    private double[] ResidualsOf(double[] data, double[] coefficients)
    {
        double[] residuals = [.. data];
        for (var i = 0; i < coefficients.Length; i++)
        {
            TensorPrimitives.MultiplyAdd(_terms[i].Column, -coefficients[i], residuals, residuals);
        }

        return residuals;
    }

    private static (Matrix<double> Normal, Vector<double> Target) NormalEquations(
        IReadOnlyList<Regressor> terms,
        int splines,
        double[] data,
        double[] weights
    )
    {
        var (normal, target) = (Matrix<double>.Build.Dense(terms.Count, terms.Count), Vector<double>.Build.Dense(terms.Count));
        var column = new double[data.Length];
        var ridge = 1e-6 * weights.Average();
        for (var i = 0; i < terms.Count; i++)
        {
            TensorPrimitives.Multiply(terms[i].Column, weights, column);
            target[i] = TensorPrimitives.Dot<double>(column, data) + terms[i].Precision * terms[i].Expected;

            // Splines more than three apart do not overlap.
            for (var j = i < splines ? Math.Max(0, i - 3) : 0; j <= i; j++)
            {
                normal[i, j] = normal[j, i] = TensorPrimitives.Dot<double>(column, terms[j].Column);
            }

            // The last terms keep the matrix definite where two columns are alike, or one is empty.
            normal[i, i] += terms[i].Precision + (i < splines ? ridge : 1e-9 * normal[i, i] + 1e-100);
        }

        return (normal, target);
    }

    /// <summary>The quadratic form that sums the squared second differences of the spline's coefficients.</summary>
    private static Matrix<double> Bends(int size, int splines)
    {
        ReadOnlySpan<double> stencil = [1, -2, 1];
        var bends = Matrix<double>.Build.Dense(size, size);
        for (var first = 0; first + 2 < splines; first++)
        {
            for (var pair = 0; pair < 9; pair++)
            {
                bends[first + pair / 3, first + pair % 3] += stencil[pair / 3] * stencil[pair % 3];
            }
        }

        return bends;
    }
}
