namespace Nmr.Edge.Testing;

/// <summary>Mass spectra for tests: real, published and made up.</summary>
public static class MassData
{
    /// <summary>A real instrument's file. The test is skipped where it is missing.</summary>
    public static string Real(string name) => Needs.RealFile(Path.Join("..", "ms", name));

    public static string Published(string name) => Repository.Published(Path.Join("ms", name));

    /// <summary>A Gaussian of unit area, smeared by an exponential tail. It is summed numerically, so it shares no formula with the product.</summary>
    public static double Peak(double time, double centre, double sigma, double tail)
    {
        const int steps = 300;
        if (tail == 0 || Math.Abs(time - centre) > 8 * sigma + 12 * Math.Abs(tail))
        {
            return Math.Exp(-0.5 * Math.Pow((time - centre) / sigma, 2)) / (sigma * Math.Sqrt(2 * Math.PI));
        }

        return Enumerable
                .Range(0, steps)
                .Select(step => (step + 0.5) * 12 / steps)
                .Sum(delay => Math.Exp(-delay) * Peak(time - delay * tail, centre, sigma, 0))
            * 12
            / steps;
    }
}
