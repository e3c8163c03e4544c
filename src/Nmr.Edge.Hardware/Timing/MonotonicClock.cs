using System.Diagnostics;

namespace Nmr.Edge.Hardware.Timing;

/// <summary>Real time. It sleeps through most of a wait and spins through the end, which a sleep would overshoot.</summary>
internal sealed class MonotonicClock : BoardClock
{
    private const long SpinTime = 2 * Millisecond;

    private readonly long _start = Stopwatch.GetTimestamp();

    public override long Now => Stopwatch.GetElapsedTime(_start).Ticks * TimeSpan.NanosecondsPerTick;

    public override void WaitUntil(long deadline, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (long left; (left = deadline - Now) > 0; cancellation.ThrowIfCancellationRequested())
        {
            if (left > SpinTime)
            {
                Thread.Sleep((int)Math.Clamp((left - SpinTime) / Millisecond, 1, 20));
            }
            else
            {
                Thread.SpinWait(10);
            }
        }
    }
}
