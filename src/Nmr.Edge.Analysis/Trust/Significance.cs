namespace Nmr.Edge.Analysis.Trust;

/// <summary>Limits of common tests, in closed form, for a false-alarm rate that is given as a count of normal deviations.</summary>
internal static class Significance
{
    /// <summary>The limit of χ² over its degrees of freedom (Wilson and Hilferty).</summary>
    public static double VarianceRatio(double freedom, double deviations)
    {
        var spread = 2 / (9 * freedom);
        var root = 1 - spread + deviations * Math.Sqrt(spread);
        return root * root * root;
    }

    /// <summary>The limit of Student's t (Wallace).</summary>
    public static double Student(double freedom, double deviations) =>
        Math.Sqrt(freedom * (Math.Exp(deviations * deviations * (freedom - 1.5) / ((freedom - 1) * (freedom - 1))) - 1));

    /// <summary>How many deviations the largest of so many normal values passes about once in a thousand records.</summary>
    public static double Largest(int count) => Math.Sqrt(2 * Math.Log(count) + 10.2);
}
