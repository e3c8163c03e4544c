namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Turns a minimum into the data's units, with uncertainties from s² (JᵀJ)⁻¹ and statistics of the residuals.</summary>
internal static class SolutionReport
{
    /// <summary>Residuals under this share of the largest point are the rounding of a text file, and say nothing about the model.</summary>
    private const double Resolution = 1e-6;

    public static ExponentialSolution Describe(SampledCurve curve, in ExponentialModel model, in Projection minimum, bool converged)
    {
        var at = minimum.At;
        int count = curve.Count,
            terms = at.Terms,
            linear = model.LinearCount(terms);
        var (sum, rss) = CurveSums.Lay(curve, model, at);
        var floor = count * Resolution * Resolution;
        var freedom = count - model.ParameterCount(terms);

        FourByFour rateFactor = default,
            following = default;
        minimum.Hessian(exact: false, rateFactor, following);
        var deviation = Cholesky.TryFactor(rateFactor, terms) ? Math.Sqrt(rss / freedom) : double.NaN;
        var scale = curve.SignalScale;

        var found = new ExponentialTerm[terms];
        Four every = default,
            constant = default;
        for (var j = 0; j < terms; j++)
        {
            Four unit = default;
            every[j] = unit[j] = 1;
            var time = curve.TimeScale * Math.Exp(-at.LogRates[j]);
            found[j] = new ExponentialTerm(
                scale * at.Linear[j],
                scale * deviation * Math.Sqrt(LinearVariance(minimum, unit[..linear], rateFactor, following)),
                time,
                time * deviation * Math.Sqrt(RateVariance(unit, terms, rateFactor))
            );

            for (var k = j; k > 0 && found[k].Time < found[k - 1].Time; k--)
            {
                (found[k], found[k - 1]) = (found[k - 1], found[k]);
            }
        }

        constant[terms] = 1;
        return new ExponentialSolution(found, at)
        {
            Constant = scale * at.Linear[terms],
            ConstantUncertainty = scale * deviation * Math.Sqrt(LinearVariance(minimum, constant[..linear], rateFactor, following)),
            TotalUncertainty = scale * deviation * Math.Sqrt(LinearVariance(minimum, every[..linear], rateFactor, following)),
            Rss = rss * scale * scale,
            DegreesOfFreedom = freedom,
            ResidualCorrelation = rss > floor ? Sums.Dot(curve.Scratch[..(count - 1)], curve.Scratch[1..count]) / rss : 0,
            InformationCriterion = count * Math.Log(Math.Max(rss, floor) / count) + model.ParameterCount(terms) * Math.Log(count),
            Converged = converged,
            ScaledResiduals = (sum, rss),
        };
    }

    /// <summary>Variance, for unit noise, of a weighted sum of linear parameters: its own, plus what the rates' doubt drags along.</summary>
    private static double LinearVariance(
        in Projection minimum,
        ReadOnlySpan<double> weights,
        in FourByFour rateFactor,
        in FourByFour following
    )
    {
        Four solved = default,
            dragged = default;
        weights.CopyTo(solved);
        minimum.SolveLinear(solved[..weights.Length]);
        var variance = 0.0;
        for (var l = 0; l < weights.Length; l++)
        {
            variance += weights[l] * solved[l];
            for (var j = 0; j < minimum.At.Terms; j++)
            {
                dragged[j] += following[j * weights.Length + l] * weights[l];
            }
        }

        return variance + RateVariance(dragged, minimum.At.Terms, rateFactor);
    }

    private static double RateVariance(in Four weights, int terms, in FourByFour rateFactor)
    {
        var solved = weights;
        Cholesky.Solve(rateFactor, solved[..terms]);
        var variance = 0.0;
        for (var j = 0; j < terms; j++)
        {
            variance += weights[j] * solved[j];
        }

        return variance;
    }
}
