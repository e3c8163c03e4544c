namespace Nmr.Edge.Testing;

/// <summary>A wall clock that can be set without the monotonic clock noticing, as a real one can.</summary>
public sealed class SteppedClock : TimeProvider
{
    private DateTimeOffset _wall = new(2027, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private long _ticks;

    public override long TimestampFrequency => TimeSpan.TicksPerSecond;

    public override DateTimeOffset GetUtcNow() => _wall;

    public override long GetTimestamp() => _ticks;

    public void Step(TimeSpan by) => _wall += by;

    public void Pass(TimeSpan time) => (_wall, _ticks) = (_wall + time, _ticks + time.Ticks);
}
