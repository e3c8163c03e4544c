namespace Nmr.Edge.Analysis.ProcessControl;

/// <summary>Where a process sits, and how it scatters, while nothing is wrong.</summary>
public sealed record ControlLimits(double Centre, double Sigma)
{
    /// <summary>Fewer give limits so uncertain that they would mislead.</summary>
    public const int LeastPoints = 10;

    /// <summary>d2: the mean range of two normal values, in standard deviations.</summary>
    private const double MeanRange = 1.128;

    public double Lower => Centre - 3 * Sigma;

    public double Upper => Centre + 3 * Sigma;

    /// <summary>Sigma comes from the mean moving range, which a drift or a step barely widens.</summary>
    /// <returns>Null for too few values, and for values that are all the same.</returns>
    public static ControlLimits? Estimate(IReadOnlyList<double> values) =>
        values.Count >= LeastPoints && values.Zip(values.Skip(1), (one, next) => Math.Abs(next - one)).Average() is > 0 and var range
            ? new ControlLimits(values.Average(), range / MeanRange)
            : null;
}
