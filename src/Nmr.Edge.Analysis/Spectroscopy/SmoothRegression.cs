using System.Numerics.Tensors;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>One term of a regression, with what is believed of its coefficient beforehand.</summary>
/// <param name="Precision">The noise's variance over that of the belief. Zero for no belief.</param>
internal sealed record Regressor(double[] Column, double Expected = 0, double Precision = 0)
{
    /// <summary>The rows outside these are zero, as most of a spline's are.</summary>
    public Range Rows { get; } = Math.Max(0, Column.AsSpan().IndexOfAnyExcept(0))..(Column.AsSpan().LastIndexOfAnyExcept(0) + 1);

    public double Dot(double[] values) => Sums.Dot(Column.AsSpan(Rows), values.AsSpan(Rows));
}

/// <summary>Least squares on a spline with a penalty on its bends (Eilers and Marx's P-spline), and on further terms.</summary>
/// <remarks>
/// The penalty's weight maximises the restricted likelihood. Read as a prior, it also gives the doubt where there are no data.
/// </remarks>
internal sealed class SmoothRegression
{
    private readonly IReadOnlyList<Regressor> _terms;
    private readonly double[] _factor;

    /// <param name="terms">The spline's come first.</param>
    /// <param name="weights">Of each row, from 0 for one that is not fitted to 1.</param>
    /// <param name="forgiven">A sum of squares that the model is expected to leave, even without noise.</param>
    public SmoothRegression(IReadOnlyList<Regressor> terms, int splines, double[] data, double[] weights, bool straight, double forgiven)
    {
        _terms = terms;
        var rows = weights.Length - weights.AsSpan().Count(0);
        var (normal, target) = NormalEquations(terms, splines, data, weights);
        var weighted = new double[data.Length];

        // In units of a spline's share of the rows. The stiffest is a straight line.
        var unit = Sums.Total(weights) / splines;
        (double Score, double[] Factor, double[] Coefficients, double[] Residuals)? best = null;
        for (var stiffness = 1e7 * unit; best is null || (!straight && stiffness > 0.005 * unit); stiffness /= 10)
        {
            double[] factor = Factor(normal, splines, stiffness),
                solution = [.. target];
            Cholesky.Solve(factor, solution);
            var residuals = ResidualsOf(data, solution);
            TensorPrimitives.Multiply(weights, residuals, weighted);
            var (misfit, logDeterminant) = (Sums.Dot(weighted, residuals), 0.0);
            for (var i = 0; i < solution.Length; i++)
            {
                misfit += i + 2 < splines ? stiffness * Math.Pow(solution[i] - 2 * solution[i + 1] + solution[i + 2], 2) : 0;
                logDeterminant -= 2 * Math.Log(factor[i * solution.Length + i]);
            }

            var score = rows * Math.Log(Math.Max(misfit + forgiven, 1e-300)) + logDeterminant - (splines - 2) * Math.Log(stiffness);

            // A bend must earn a little more than chance gives it.
            if (best is null || score < best.Value.Score - 2)
            {
                best = (score, factor, solution, residuals);
                IsBent = stiffness < 1e4 * unit;
            }
        }

        (Score, _factor, Coefficients, Residuals) = best.Value;
    }

    public double[] Coefficients { get; }

    /// <summary>Whether the data called for much more than a straight line.</summary>
    public bool IsBent { get; }

    /// <summary>Twice the negative log of the restricted likelihood. It compares fits with the same terms and weights.</summary>
    public double Score { get; }

    /// <summary>Of every row, fitted or not.</summary>
    public double[] Residuals { get; }

    /// <summary>The variance of a weighted sum of the coefficients for data of unit variance, and the sum's response to each row.</summary>
    public (double Variance, double[] Response) Propagate(double[] weights)
    {
        double[] solved = [.. weights];
        Cholesky.Solve(_factor, solved);
        var response = ResidualsOf(new double[Residuals.Length], solved);
        TensorPrimitives.Negate<double>(response, response);
        return (Sums.Dot(weights, solved), response);
    }

    private double[] ResidualsOf(double[] data, double[] coefficients)
    {
        double[] residuals = [.. data];
        for (var i = 0; i < coefficients.Length; i++)
        {
            var rows = residuals.AsSpan(_terms[i].Rows);
            TensorPrimitives.MultiplyAdd(_terms[i].Column.AsSpan(_terms[i].Rows), -coefficients[i], rows, rows);
        }

        return residuals;
    }

    /// <summary>
    /// Of the normal matrix plus the quadratic form that sums the squared second differences of the spline's coefficients.
    /// </summary>
    private double[] Factor(double[] normal, int splines, double stiffness)
    {
        ReadOnlySpan<double> stencil = [1, -2, 1];
        var size = _terms.Count;

        // Where rounding leaves the matrix indefinite, its diagonal grows until it is not.
        for (var growth = 0.0; ; growth = Math.Max(1e-11, 100 * growth))
        {
            double[] matrix = [.. normal];
            for (var first = 0; first + 2 < splines; first++)
            {
                for (var pair = 0; pair < 9; pair++)
                {
                    matrix[(first + pair / 3) * size + first + pair % 3] += stiffness * stencil[pair / 3] * stencil[pair % 3];
                }
            }

            for (var i = 0; i < size; i++)
            {
                matrix[i * size + i] *= 1 + growth;
            }

            if (Cholesky.TryFactor(matrix, size) || growth > 1)
            {
                return matrix;
            }
        }
    }

    private static (double[] Normal, double[] Target) NormalEquations(
        IReadOnlyList<Regressor> terms,
        int splines,
        double[] data,
        double[] weights
    )
    {
        var size = terms.Count;
        var (normal, target, column) = (new double[size * size], new double[size], new double[data.Length]);
        var ridge = 1e-6 * Sums.Total(weights) / weights.Length;
        for (var i = 0; i < size; i++)
        {
            TensorPrimitives.Multiply(terms[i].Column, weights, column);
            target[i] = Sums.Dot(column, data) + terms[i].Precision * terms[i].Expected;

            // Splines more than three apart do not overlap.
            for (var j = i < splines ? Math.Max(0, i - 3) : 0; j <= i; j++)
            {
                normal[i * size + j] = terms[j].Dot(column);
            }

            // The last terms keep the matrix definite where two columns are alike, or one is empty.
            normal[i * size + i] += terms[i].Precision + (i < splines ? ridge : 1e-9 * normal[i * size + i] + 1e-100);
        }

        return (normal, target);
    }
}
