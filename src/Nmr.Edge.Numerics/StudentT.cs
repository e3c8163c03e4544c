using System.Collections.Concurrent;

namespace Nmr.Edge.Numerics;

/// <summary>Coverage factors from Student's t distribution.</summary>
public static class StudentT
{
    private const double Normal975 = 1.959963984540054;

    // MathNet finds the quantile by iteration, which costs more than a whole fit.
    private static readonly ConcurrentDictionary<int, double> Exact = new();

    /// <summary>The factor from a standard uncertainty to the half-width of the 95 % interval; NaN below one degree of freedom.</summary>
    public static double Coverage95(double degreesOfFreedom)
    {
        if (!(degreesOfFreedom >= 1))
        {
            return double.NaN;
        }

        if (degreesOfFreedom < 50)
        {
            return double.IsInteger(degreesOfFreedom)
                ? Exact.GetOrAdd((int)degreesOfFreedom, static dof => Quantile(dof))
                : Quantile(degreesOfFreedom);
        }

        // Cornish-Fisher expansion in 1/dof, good to 3e-7 from 50 up.
        const double z = Normal975,
            z2 = z * z;
        const double first = z * (z2 + 1) / 4;
        const double second = z * ((5 * z2 + 16) * z2 + 3) / 96;
        const double third = z * (((3 * z2 + 19) * z2 + 17) * z2 - 15) / 384;
        var x = 1 / degreesOfFreedom;
        return z + x * (first + x * (second + x * third));
    }

    private static double Quantile(double degreesOfFreedom) =>
        MathNet.Numerics.Distributions.StudentT.InvCDF(0, 1, degreesOfFreedom, 0.975);
}
