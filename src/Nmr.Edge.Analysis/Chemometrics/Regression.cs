namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>A response as a linear function of a projection's scores.</summary>
internal sealed record Regression(Projection Projection, double Mean, double[] Coefficients, int Samples)
{
    /// <summary>The standard deviation of a new sample about the model, before its leverage.</summary>
    public double Scatter { get; init; }

    /// <summary>Those of <see cref="Scatter"/>.</summary>
    public int DegreesOfFreedom { get; init; }

    public static Regression Fit(Projection projection, IReadOnlyList<double[]> centred, IReadOnlyList<double> response)
    {
        var mean = response.Average();
        double[][] scores = [.. centred.Select(projection.Scores)];
        return new Regression(projection, mean, scores.Mix([.. response.Select(value => value - mean)]), centred.Count);
    }

    public (double Value, double Leverage) At(double[] centred) => Prefixes(centred, Math.Max(1, Coefficients.Length))[^1];

    /// <summary>The prediction from the first score, from the first two, and so on. Each is that of the model with so many.</summary>
    public (double Value, double Leverage)[] Prefixes(double[] centred, int count)
    {
        var (scores, prefixes) = (Projection.Scores(centred), new (double, double)[count]);
        var (value, leverage) = (Mean, 1.0 / Samples);
        for (var k = 0; k < count; k++)
        {
            if (k < scores.Length)
            {
                (value, leverage) = (value + Coefficients[k] * scores[k], leverage + scores[k] * scores[k]);
            }

            prefixes[k] = (value, leverage);
        }

        return prefixes;
    }
}
