namespace Nmr.Edge.Sim.Marcos;

/// <summary>The console's 122.88 MHz clock, counted from the start of simulated time.</summary>
internal static class Ticks
{
    public const double PerSecond = 122.88e6;

    /// <summary>The fewest ticks that are a whole number of nanoseconds.</summary>
    public const int Round = 384;

    private const int RoundNanoseconds = 3125;

    public static long ToNanoseconds(long ticks) =>
        ticks / Round * RoundNanoseconds + (ticks % Round * RoundNanoseconds + Round / 2) / Round;

    /// <summary>The first round tick after an instant. A program that starts on one is rounded to nanoseconds alike each time.</summary>
    public static long RoundAfter(long nanoseconds) => (nanoseconds / RoundNanoseconds + 1) * Round;
}
