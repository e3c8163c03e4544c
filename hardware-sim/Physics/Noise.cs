namespace Nmr.Edge.Sim.Physics;

/// <summary>Random draws beyond those of <see cref="Random"/>.</summary>
internal static class Noise
{
    /// <summary>A standard normal draw, by Box and Muller.</summary>
    public static double Gaussian(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static double Between(this Random random, double low, double high) => low + (high - low) * random.NextDouble();
}
