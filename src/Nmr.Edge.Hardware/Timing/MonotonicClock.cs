using System.Diagnostics;

namespace Nmr.Edge.Hardware.Timing;

/// <summary>Real time. It sleeps to an absolute instant just before the deadline, and spins through the rest.</summary>
/// <remarks>A sleep alone overshoots. A real-time thread that only spins is stopped by the kernel for 50 ms of each second.</remarks>
public sealed class MonotonicClock : BoardClock
{
    /// <summary>So that a cancellation is seen.</summary>
    private const long LongestSleep = 20 * Millisecond;

    private static readonly long SpinTime = OperatingSystem.IsLinux() ? 80 * Microsecond : 2 * Millisecond;

    /// <summary>On Linux this is CLOCK_MONOTONIC itself.</summary>
    public override long Now => (long)((Int128)Stopwatch.GetTimestamp() * Second / Stopwatch.Frequency);

    public override void WaitUntil(long deadline, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        for (long now; (now = Now) < deadline; cancellation.ThrowIfCancellationRequested())
        {
            if (deadline - now <= SpinTime)
            {
                Thread.SpinWait(1);
            }
            else if (OperatingSystem.IsLinux())
            {
                // An interrupted sleep is taken up again by the loop.
                var (seconds, nanoseconds) = Math.DivRem(Math.Min(deadline - SpinTime, now + LongestSleep), Second);
                _ = Libc.Sleep(Libc.ClockMonotonic, Libc.AbsoluteTime, new Libc.TimeSpec((nint)seconds, (nint)nanoseconds), 0);
            }
            else
            {
                Thread.Sleep(1);
            }
        }
    }
}
