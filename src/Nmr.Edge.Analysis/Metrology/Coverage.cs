using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.RootFinding;
using Nmr.Edge.Signals;
using StudentT = Nmr.Edge.Numerics.StudentT;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Coverage factors and significance, from Student's t and Fisher's F.</summary>
internal static class Coverage
{
    /// <summary>The level at which a test calls an effect real.</summary>
    public const double Significance = 0.05;

    /// <summary>Beyond this, t is the normal distribution to five digits.</summary>
    private const double ManyDegrees = 1e6;

    public static Quantity Interval(double value, double u, double degreesOfFreedom, string unit = "") =>
        new(value, u, StudentT.Coverage95(degreesOfFreedom) * u, unit);

    /// <summary>The factor from a standard uncertainty to the half-width of an interval that holds this probability.</summary>
    public static double Factor(double probability, double degreesOfFreedom) =>
        degreesOfFreedom > ManyDegrees
            ? Normal.InvCDF(0, 1, (1 + probability) / 2)
            : Math.Sqrt(FQuantile(1 - probability, 1, degreesOfFreedom));

    /// <summary>The degrees of freedom that a quantity's ratio of u95 to u implies.</summary>
    public static double DegreesOfFreedom(Quantity quantity)
    {
        var k = quantity.U95 / quantity.U;
        return !(k > StudentT.Coverage95(1e4)) ? double.PositiveInfinity
            : k >= StudentT.Coverage95(1) ? 1
            : Brent.FindRoot(dof => FTail(k * k, 1, dof) - Significance, 0.9, 2e4, accuracy: 1e-6, maxIterations: 200);
    }

    /// <summary>The probability of an F ratio this large or larger.</summary>
    public static double FTail(double ratio, double upperDegrees, double lowerDegrees) =>
        double.IsNaN(ratio)
            ? double.NaN
            : SpecialFunctions.BetaRegularized(lowerDegrees / 2, upperDegrees / 2, lowerDegrees / (lowerDegrees + upperDegrees * ratio));

    /// <summary>The F ratio that is exceeded with this probability.</summary>
    /// <remarks>MathNet's own gives up above 1,000, which few degrees of freedom soon pass.</remarks>
    public static double FQuantile(double tail, double upperDegrees, double lowerDegrees)
    {
        double low = -40,
            high = 40;
        while (high - low > 1e-11)
        {
            var middle = (low + high) / 2;
            (low, high) = FTail(Math.Exp(middle), upperDegrees, lowerDegrees) > tail ? (middle, high) : (low, middle);
        }

        return Math.Exp(low);
    }
}
