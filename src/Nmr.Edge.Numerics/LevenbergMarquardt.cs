using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics;

/// <summary>Evaluates a model at every point.</summary>
/// <param name="jacobian">To be filled with one run of all the points for each parameter. Empty when only the values are wanted.</param>
public delegate void CurveModel(ReadOnlySpan<double> parameters, Span<double> values, Span<double> jacobian);

/// <param name="Rss">The residual sum of squares.</param>
/// <param name="Covariance">(JᵀJ)⁻¹, row-major, for data of unit variance. Null where the data do not determine every parameter.</param>
public sealed record CurveSolution(IReadOnlyList<double> Parameters, double Rss, bool Converged, IReadOnlyList<double>? Covariance);

/// <summary>Nonlinear least squares within bounds.</summary>
/// <remarks>
/// MathNet maps a bounded parameter through a sine, so one that touches its bound stays there, and it allocates a Jacobian in every step.
/// Here a parameter is held only while the gradient pushes it outwards.
/// </remarks>
public static class LevenbergMarquardt
{
    private const double MostDamping = 1e10;

    /// <param name="lower">May be infinite. Equal bounds fix a parameter, whose covariance is then zero.</param>
    /// <param name="tolerance">The fit has converged when a step lowers the sum of squares by less than this share.</param>
    public static CurveSolution Fit(
        CurveModel model,
        ReadOnlySpan<double> data,
        ReadOnlySpan<double> start,
        ReadOnlySpan<double> lower,
        ReadOnlySpan<double> upper,
        int iterations = 100,
        double tolerance = 1e-9
    )
    {
        var count = start.Length;
        double[] parameters = new double[count],
            trial = new double[count],
            gradient = new double[count];
        double[] values = new double[data.Length],
            jacobian = GC.AllocateUninitializedArray<double>(count * data.Length);
        double[] normal = new double[count * count],
            factor = new double[count * count];
        var held = new bool[count];
        TensorPrimitives.Clamp(start, lower, upper, parameters);

        var (damping, converged) = (1e-3, false);
        for (var iteration = 0; ; iteration++)
        {
            model(parameters, values, jacobian);
            var rss = Residuals(data, values);
            NormalEquations(jacobian, values, normal, gradient);
            if (converged || iteration == iterations || !double.IsFinite(rss))
            {
                for (var i = 0; i < count; i++)
                {
                    held[i] = lower[i] == upper[i];
                }

                return new CurveSolution(parameters, rss, converged, TryFactor(normal, held, 0, factor) ? Inverse(factor, held) : null);
            }

            for (var i = 0; i < count; i++)
            {
                held[i] = !(normal[i * count + i] > 0) || (gradient[i] <= 0 ? parameters[i] <= lower[i] : parameters[i] >= upper[i]);
                gradient[i] = held[i] ? 0 : gradient[i];
            }

            // If no damping gives a step downhill, this is the minimum to working precision.
            for (converged = true; damping < MostDamping; damping *= 8)
            {
                if (!TryFactor(normal, held, damping, factor))
                {
                    continue;
                }

                gradient.CopyTo(trial, 0);
                Cholesky.Solve(factor, trial);
                TensorPrimitives.Add(parameters, trial, trial);
                TensorPrimitives.Clamp(trial, lower, upper, trial);
                model(trial, values, []);
                if (rss - Residuals(data, values) is > 0 and var gain)
                {
                    converged = gain <= tolerance * rss && damping < 1;
                    (parameters, trial, damping) = (trial, parameters, Math.Max(damping / 5, 1e-12));
                    break;
                }
            }
        }
    }

    /// <summary>Replaces the model's values with the residuals, and returns their sum of squares.</summary>
    private static double Residuals(ReadOnlySpan<double> data, Span<double> values)
    {
        TensorPrimitives.Subtract(data, values, values);
        return TensorPrimitives.SumOfSquares<double>(values);
    }

    private static void NormalEquations(double[] jacobian, double[] residuals, double[] normal, double[] gradient)
    {
        var (count, points) = (gradient.Length, residuals.Length);
        for (var i = 0; i < count; i++)
        {
            var column = jacobian.AsSpan(i * points, points);
            gradient[i] = Sums.Dot(column, residuals);
            for (var j = 0; j <= i; j++)
            {
                normal[i * count + j] = Sums.Dot(column, jacobian.AsSpan(j * points, points));
            }
        }
    }

    private static bool TryFactor(double[] normal, bool[] held, double damping, double[] factor)
    {
        var count = held.Length;
        for (var i = 0; i < count; i++)
        {
            for (var j = 0; j < i; j++)
            {
                factor[i * count + j] = held[i] || held[j] ? 0 : normal[i * count + j];
            }

            factor[i * count + i] = held[i] ? 1 : normal[i * count + i] * (1 + damping);
        }

        return Cholesky.TryFactor(factor, count);
    }

    private static double[] Inverse(double[] factor, bool[] held)
    {
        var count = held.Length;
        var inverse = new double[count * count];
        for (var i = 0; i < count; i++)
        {
            inverse[i * count + i] = held[i] ? 0 : 1;
            Cholesky.Solve(factor, inverse.AsSpan(i * count, count));
        }

        return inverse;
    }
}
