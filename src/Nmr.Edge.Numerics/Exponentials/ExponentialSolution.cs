namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>One term of a fitted sum, with standard uncertainties. They are NaN where the Jacobian is singular.</summary>
public readonly record struct ExponentialTerm(double Amplitude, double AmplitudeUncertainty, double Time, double TimeUncertainty);

/// <summary>A least-squares minimum, in the units of the data.</summary>
public sealed class ExponentialSolution
{
    internal ExponentialSolution(ExponentialTerm[] terms, Parameters scaled)
    {
        Terms = terms;
        Scaled = scaled;
    }

    /// <summary>The terms, shortest time constant first.</summary>
    public IReadOnlyList<ExponentialTerm> Terms { get; }

    public double Constant { get; internal init; }

    public double ConstantUncertainty { get; internal init; }

    /// <summary>Standard uncertainty of the sum of the amplitudes, with their correlations.</summary>
    public double TotalUncertainty { get; internal init; }

    /// <summary>Residual sum of squares.</summary>
    public double Rss { get; internal init; }

    public int DegreesOfFreedom { get; internal init; }

    /// <summary>Correlation of neighbouring residuals: near 0 for noise, near 1 for a misfit, and 0 when only rounding is left.</summary>
    public double ResidualCorrelation { get; internal init; }

    /// <summary>Schwarz's Bayesian information criterion. Lower is better, among fits to the same data.</summary>
    public double InformationCriterion { get; internal init; }

    public bool Converged { get; internal init; }

    internal Parameters Scaled { get; }

    internal (double Sum, double Squares) ScaledResiduals { get; init; }
}
