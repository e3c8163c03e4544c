namespace Nmr.Edge.Station.Remote;

/// <summary>A token bucket on the monotonic clock. Any thread may use it.</summary>
public sealed class RateLimit(double perSecond, int burst, TimeProvider time)
{
    private readonly Lock _gate = new();
    private double _used;
    private long _at = time.GetTimestamp();

    public bool IsSpent => !Take(0);

    public bool TryTake() => Take(1);

    private bool Take(int count)
    {
        lock (_gate)
        {
            var now = time.GetTimestamp();
            (_used, _at) = (Math.Max(0, _used - perSecond * time.GetElapsedTime(_at, now).TotalSeconds), now);
            if (_used + 1 > burst)
            {
                return false;
            }

            _used += count;
            return true;
        }
    }
}
