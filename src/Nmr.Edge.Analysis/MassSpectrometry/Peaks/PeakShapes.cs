using MathNet.Numerics;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A peak of unit area at a distance from its centre, with its derivatives by that distance and by its two lengths.</summary>
internal delegate (double Value, double Slope, double ByFirst, double BySecond) PeakShape(double x, double first, double second);

/// <summary>The shapes that a chromatographic peak is fitted with.</summary>
internal static class PeakShapes
{
    /// <summary>The exponentially modified Gaussian. Its derivatives all follow from τ f′ = g − f, with g the Gaussian.</summary>
    public static (double Value, double Slope, double ByFirst, double BySecond) Tailing(double x, double sigma, double tau)
    {
        if (x < -7 * sigma || x > 7 * sigma + 25 * tau)
        {
            return default;
        }

        var gaussian = Math.Exp(-0.5 * x * x / (sigma * sigma)) / (sigma * Constants.Sqrt2Pi);
        var u = (sigma / tau - x / sigma) / Constants.Sqrt2;

        // Far out the exponential overflows as erfc underflows, so their product's asymptotic series takes over.
        var value =
            u < 20
                ? Math.Exp(0.5 * sigma * sigma / (tau * tau) - x / tau) * SpecialFunctions.Erfc(u) / (2 * tau)
                : gaussian * sigma / (tau * u * Constants.Sqrt2) * (1 - (0.5 - (0.75 - 1.875 / (u * u)) / (u * u)) / (u * u));
        var slope = (gaussian - value) / tau;
        return (value, slope, -(x / sigma * gaussian + sigma * slope) / tau, (value * (x - tau) + sigma * sigma * slope) / (tau * tau));
    }

    /// <summary>The tail in front, as from an overloaded column.</summary>
    public static (double Value, double Slope, double ByFirst, double BySecond) Fronting(double x, double sigma, double tau)
    {
        var mirrored = Tailing(-x, sigma, tau);
        return mirrored with { Slope = -mirrored.Slope };
    }

    /// <summary>Two half Gaussians: skewed, but with no long tail.</summary>
    public static (double Value, double Slope, double ByFirst, double BySecond) Skewed(double x, double left, double right)
    {
        var sigma = x < 0 ? left : right;
        var z = x / sigma;
        var value = Math.Abs(z) > 8 ? 0 : 2 * Math.Exp(-0.5 * z * z) / ((left + right) * Constants.Sqrt2Pi);
        var (byEither, byOwn) = (-value / (left + right), value * z * z / sigma);
        return (value, -value * z / sigma, byEither + (x < 0 ? byOwn : 0), byEither + (x < 0 ? 0 : byOwn));
    }
}
