namespace Nmr.Edge.Hardware.Timing;

/// <summary>The monotonic time by which drivers wait. The simulator supplies a virtual one.</summary>
/// <remarks>Unlike <see cref="TimeProvider"/>, it blocks the calling thread and resolves microseconds.</remarks>
public abstract class BoardClock
{
    public const long Microsecond = 1_000;
    public const long Millisecond = 1_000_000;
    public const long Second = 1_000_000_000;

    /// <summary>Nanoseconds from an arbitrary start.</summary>
    public abstract long Now { get; }

    /// <summary>False for a simulated clock, which moves only while it is waited on.</summary>
    public virtual bool RunsByItself => true;

    /// <summary>Returns no earlier than the deadline, and possibly much later.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled first.</exception>
    public abstract void WaitUntil(long deadline, CancellationToken cancellation);

    /// <summary>A short wait that a chip needs, which must not be cut off.</summary>
    public void Pause(long nanoseconds) => WaitUntil(Now + nanoseconds, CancellationToken.None);
}
