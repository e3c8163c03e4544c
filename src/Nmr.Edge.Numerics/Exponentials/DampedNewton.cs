namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Walks a <see cref="Projection"/> down to the nearest minimum, with Levenberg damping inside a trust region.</summary>
/// <remarks>The exact Hessian keeps convergence quadratic even where residuals are large, as when one term is fitted to two.</remarks>
internal static class DampedNewton
{
    private const int MaxIterations = 200;

    /// <summary>An undamped step this small leaves an error near its square, so it is taken unchecked.</summary>
    private const double FinalStep = 1e-5;

    /// <summary>So is one under a tenth of the rates' uncertainty, if the steps so far show that it leaves an error under this.</summary>
    private const double ErrorWithinNoise = 1e-7;

    /// <returns>False if the iterations ran out first.</returns>
    public static bool Minimise(SampledCurve curve, in ExponentialModel model, ref Projection best)
    {
        int terms = best.At.Terms,
            linear = model.LinearCount(terms);
        var (radius, previous) = (1.0, 0.0);
        FourByFour hessian = default,
            following = default;
        Projection trial = default;
        for (var iteration = 0; iteration < MaxIterations; iteration++)
        {
            best.Hessian(exact: true, hessian, following);
            var damped = Step(curve, best, hessian, radius, out var step);

            trial.At = best.At;
            var (length, gain) = (0.0, 0.0);
            for (var j = 0; j < terms; j++)
            {
                trial.At.LogRates[j] = Math.Clamp(best.At.LogRates[j] + step[j], SampledCurve.MinLogRate, curve.MaxLogRate);
                length = Math.Max(length, Math.Abs(step[j]));
                gain += step[j] * best.Descent(j);
                for (var l = 0; l < linear; l++)
                {
                    trial.At.Linear[l] -= following[j * linear + l] * (trial.At.LogRates[j] - best.At.LogRates[j]);
                }
            }

            var withinNoise = gain * curve.Count < 0.01 * best.Rss && length * length * length < ErrorWithinNoise * previous * previous;
            if (damped ? length < 1e-9 : length < FinalStep || (withinNoise && length < 1e-3))
            {
                best.At = trial.At;
                return true;
            }

            trial.Evaluate(curve, model);
            if (trial.Rss <= best.Rss)
            {
                var flat = damped && best.Rss - trial.Rss <= 1e-11 * best.Rss;
                (best, previous) = (trial, damped ? 0 : length);
                radius = Math.Min(2, Math.Max(radius, 2 * length));
                if (flat)
                {
                    return true;
                }
            }
            else
            {
                radius = length / 4;
            }
        }

        return false;
    }

    /// <summary>The least damped step that stays within the radius. A rate pressed against its bound stays there.</summary>
    /// <returns>Whether it needed damping.</returns>
    private static bool Step(SampledCurve curve, in Projection from, FourByFour hessian, double radius, out Four step)
    {
        var terms = from.At.Terms;
        Four descent = default;
        var steepest = 0.0;
        for (var j = 0; j < terms; j++)
        {
            descent[j] = from.Descent(j);
            if (descent[j] > 0 ? from.At.LogRates[j] >= curve.MaxLogRate : from.At.LogRates[j] <= SampledCurve.MinLogRate)
            {
                descent[j] = 0;
                for (var k = 0; k < terms; k++)
                {
                    hessian[j * terms + k] = hessian[k * terms + j] = k == j ? 1 : 0;
                }
            }

            steepest = Math.Max(steepest, Math.Abs(descent[j]));
        }

        for (
            var damping = 0.0;
            steepest > 0 && double.IsFinite(damping);
            damping = Math.Max(2 * damping, 1e-3 * steepest / radius + double.Epsilon)
        )
        {
            var factor = hessian;
            for (var j = 0; j < terms; j++)
            {
                factor[j * terms + j] += damping;
            }

            if (Cholesky.TryFactor(factor, terms))
            {
                step = descent;
                Cholesky.Solve(factor, step[..terms]);
                if (Math.Abs(step[0]) <= radius && Math.Abs(step[1]) <= radius && Math.Abs(step[2]) <= radius)
                {
                    return damping > 0;
                }
            }
        }

        step = default;
        return true;
    }
}
