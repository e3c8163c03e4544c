using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Ramps;

/// <summary>One point of a ramp: the output that was set, and the reading, with its time in seconds from the ramp's start.</summary>
public readonly record struct RampPoint(double Time, double Volts, Reading Reading);

/// <summary>Steps a DAC and reads a converter in turn, on one thread, so that a reading can never belong to another step.</summary>
internal static class RampRunner
{
    /// <param name="move">Sets the output, and returns what it truly is.</param>
    public static RampPoint[] Run(
        Ramp ramp,
        Func<double, double> move,
        Func<Reading> read,
        BoardClock clock,
        CancellationToken cancellation
    )
    {
        var points = new RampPoint[ramp.Volts.Count];
        var (start, due) = (clock.Now, clock.Now);
        for (var i = 0; i < points.Length; i++)
        {
            clock.WaitUntil(due, cancellation);
            var volts = move(ramp.Volts[i]);
            clock.WaitUntil(clock.Now + (long)(ramp.Settling * BoardClock.Second), cancellation);
            points[i] = new RampPoint((double)(clock.Now - start) / BoardClock.Second, volts, read());
            due = Math.Max(due + (long)(ramp.Dwell * BoardClock.Second), clock.Now);
        }

        return points;
    }
}
