namespace Nmr.Edge.Testing;

/// <summary>Made-up spectra of fuel: a matrix line, a methoxy line for the biodiesel, and an aromatic line that marks the grade.</summary>
public static class Mixtures
{
    public static double[] Ppm(int points = 200) => [.. Enumerable.Range(0, points).Select(i => 9 - 10.0 * i / (points - 1))];

    public static double Line(double ppm, double centre) => Math.Exp(-Math.Pow((ppm - centre) / 0.2, 2));

    /// <param name="shift">Moves every line, the reference at 0 ppm too.</param>
    public static double[] Fuel(Random random, double biodiesel, bool highSulfur, double[]? ppm = null, double shift = 0)
    {
        var matrix = 5 + 0.3 * random.Normal();
        return Array.ConvertAll(ppm ?? Ppm(), at =>
            matrix * Line(at - shift, 1.3)
            + 0.1 * biodiesel * Line(at - shift, 3.6)
            + (highSulfur ? 0.5 : 0.1) * Line(at - shift, 8.2)
            + 2 * Line(at - shift, 0)
            + 0.02 * random.Normal()
        );
    }

    public static double Density(double biodiesel) => 830 + 0.5 * biodiesel;
}
