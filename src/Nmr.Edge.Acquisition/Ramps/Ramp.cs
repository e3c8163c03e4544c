namespace Nmr.Edge.Acquisition.Ramps;

/// <summary>Voltages for a DAC, one after another, each with time to settle before it is read. Times are in seconds.</summary>
/// <param name="Volts">Within ±10 V.</param>
public sealed record Ramp(IReadOnlyList<double> Volts)
{
    public const int MostPoints = 1_000_000;

    /// <summary>From reaching a voltage to its first conversion.</summary>
    public double Settling { get; init; } = 2e-3;

    /// <summary>The least time from one point to the next. Points keep to that grid for as long as they can.</summary>
    public double Dwell { get; init; }

    /// <summary>Evenly spaced, with both ends.</summary>
    public static Ramp Linear(double from, double to, int points) => Of(points, share => from + (to - from) * share);

    /// <summary>Whole steps from the first voltage, as far as the second.</summary>
    public static Ramp Stepped(double from, double to, double step)
    {
        var steps = Math.Floor(Math.Abs((to - from) / step) + 1e-9);
        return Of(steps < MostPoints ? (int)steps + 1 : int.MaxValue, share =>
            from + Math.CopySign(step, to - from) * Math.Round(share * steps)
        );
    }

    /// <summary>A constant ratio from point to point, which gives each peak of a sector scan the same time.</summary>
    public static Ramp Exponential(double from, double to, int points) =>
        from * to > 0
            ? Of(points, share => from * Math.Pow(to / from, share))
            : throw new ArgumentException("An exponential ramp needs two ends of the same sign, neither of them zero.");

    /// <summary>Swings that alternate and shrink evenly to zero, which leaves iron with no memory of its past.</summary>
    public static Ramp Degauss(double amplitude, int swings = 40) =>
        new([.. Enumerable.Range(0, swings + 1).Select(swing => amplitude * (swings - swing) / swings * (swing % 2 == 0 ? 1 : -1) + 0.0)]);

    private static Ramp Of(int points, Func<double, double> voltsAt) =>
        points is >= 1 and <= MostPoints
            ? new([.. Enumerable.Range(0, points).Select(point => voltsAt(points == 1 ? 0 : (double)point / (points - 1)))])
            : throw new ArgumentException($"A ramp has from 1 to {MostPoints} points.");
}
