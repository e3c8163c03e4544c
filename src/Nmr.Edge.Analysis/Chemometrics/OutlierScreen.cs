using Nmr.Edge.Analysis.Metrology;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>What the training samples look like over the whole spectrum, and how far from that a sample may be.</summary>
internal sealed record OutlierScreen(PrincipalComponents Components, double T2Limit, double ResidualLimit)
{
    /// <summary>The chance that one test flags a sample like the training set, unless the user says otherwise.</summary>
    public const double UsualFalseAlarm = 0.01;

    /// <summary>The same for the checks that stand beside T² and Q, which must add next to nothing to their false alarms.</summary>
    public const double RareFalseAlarm = 1e-4;

    private const int MostComponents = 10,
        Folds = 7,
        WideRatio = 20,
        RoughIterations = 3,
        ExactIterations = 300;

    /// <param name="components">How many to find, exactly. Null finds a few roughly, which is all that screening needs.</param>
    /// <param name="falseAlarm">That of T², and that of Q.</param>
    /// <returns>The screen, and the rows that are too far out for chance, which puts a few in 100 over the screen's limits.</returns>
    public static (OutlierScreen Screen, int[] Odd) Of(double[][] centred, SampleGroups groups, int? components, double falseAlarm)
    {
        var samples = groups.Count(groups.All);
        var count = components ?? Math.Clamp(samples / 4, 1, MostComponents);
        var whole = PrincipalComponents.Of(centred, count, components is null ? RoughIterations : ExactIterations);

        // Distances and angles are all that the folds need, so wide rows are first written in a basis of their own span.
        var compact = centred[0].Length > WideRatio * centred.Length ? InOwnSpan(centred) : centred;

        // With more variables than samples the components fit their own rows' noise, so only rows left out show a new one's residual.
        var (squares, residuals) = (new double[centred.Length][], new double[centred.Length]);
        Parallel.ForEach(
            groups.Folds(groups.All, Folds),
            new ParallelOptions { MaxDegreeOfParallelism = Math.Min(4, Environment.ProcessorCount) },
            fold =>
            {
                var centring = Centring.Of(compact.Pick(fold.Kept), autoscale: false);
                var part = PrincipalComponents.Of(centring.Apply(compact.Pick(fold.Kept)), count, RoughIterations);
                foreach (var row in fold.LeftOut)
                {
                    (var scores, _, residuals[row]) = part.Project(centring.Apply(compact[row]));
                    squares[row] = [.. scores.Zip(part.Variances, (score, variance) => score * score / variance)];
                }
            }
        );

        var rounding = 1e-10 * centred.Average(row => row.Square());
        var (grossT2, grossResidual) = (HotellingLimit(whole.Loadings.Length, samples - 1, samples), ResidualLimitAt(RareFalseAlarm));
        int[] odd = [.. groups.All.Where(row => residuals[row] > grossResidual || whole.Project(centred[row]).T2 > grossT2)];

        return (new OutlierScreen(whole, LimitOfT2(squares, whole.Loadings.Length, samples, falseAlarm), ResidualLimitAt(falseAlarm)), odd);

        double ResidualLimitAt(double chance) => Math.Max(rounding, LimitOfResiduals(residuals, samples, chance));
    }

    /// <summary>The squared Mahalanobis distance from an estimated mean that a new sample seldom passes.</summary>
    /// <param name="degreesOfFreedom">Those of the covariance.</param>
    /// <param name="samples">How many the mean is of.</param>
    public static double HotellingLimit(double dimensions, int degreesOfFreedom, int samples, double falseAlarm = RareFalseAlarm)
    {
        var left = Math.Max(1, degreesOfFreedom - dimensions + 1);
        return (1 + 1.0 / samples) * dimensions * degreesOfFreedom / left * Coverage.FQuantile(falseAlarm, Math.Max(1, dimensions), left);
    }

    private static double[][] InOwnSpan(double[][] rows)
    {
        var basis = new Basis();
        Array.ForEach(rows, row => basis.TryAdd([.. row]));
        return Array.ConvertAll(rows, basis.Vectors.Times);
    }

    /// <summary>A new sample varies little along a component that is only the training set's noise, so such ones count for less.</summary>
    /// <remarks>T² is then a sum of unequal squares, which Satterthwaite's rule scales to a sum of fewer equal ones.</remarks>
    /// <param name="squares">Each row's terms of T², when it was left out.</param>
    private static double LimitOfT2(double[][] squares, int components, int samples, double falseAlarm)
    {
        double[] shares =
        [
            .. Enumerable.Range(0, components).Select(k => Math.Clamp(squares.Average(row => k < row.Length ? row[k] : 1), 0.1, 1)),
        ];
        var scale = shares.Square() / shares.Sum();
        return scale * HotellingLimit(shares.Sum() / scale, samples - 1, samples, falseAlarm);
    }

    /// <summary>From a log-normal fit by quantiles, so that a few bad training samples do not open the gate.</summary>
    private static double LimitOfResiduals(double[] residuals, int samples, double falseAlarm)
    {
        double[] sorted = [.. residuals.Order()];
        var (median, upper) = (sorted[sorted.Length / 2], sorted[(int)Math.Round(0.9 * (sorted.Length - 1))]);
        const double upperScore = 1.2816;
        var fitted = median > 0 ? median * Math.Pow(upper / median, Coverage.Factor(1 - 2 * falseAlarm, samples - 1) / upperScore) : upper;

        // White noise over many variables gives nearly equal residuals. Whoever asks for rare alarms wants none on a slightly noisier day.
        var margin = Math.Max(1, Math.Log(falseAlarm) / Math.Log(UsualFalseAlarm));
        return Math.Max(margin * upper, Math.Min(fitted, 10 * sorted[^1]));
    }
}
