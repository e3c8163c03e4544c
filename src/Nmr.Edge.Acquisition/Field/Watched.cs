using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Field;

/// <summary>Work on one part that may fail. After a failure it rests, and is tried again each second.</summary>
/// <param name="failure">The flag that a failure raises. Its message is replaced by the cause.</param>
internal sealed class Watched(BoardClock clock, Flag failure)
{
    private long _retryAt;

    /// <summary>Null while the part works.</summary>
    public Flag? Fault { get; private set; }

    /// <param name="work">Static, so that a call allocates nothing.</param>
    public bool Try<T>(T state, Action<T> work)
    {
        if (Fault is not null && clock.Now < _retryAt)
        {
            return false;
        }

        try
        {
            work(state);
            Fault = null;
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            (Fault, _retryAt) = (failure with { Message = error.Message }, clock.Now + BoardClock.Second);
        }

        return Fault is null;
    }
}
