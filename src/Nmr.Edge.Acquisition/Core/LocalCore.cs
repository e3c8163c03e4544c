using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>The skeleton of every core, on the caller's thread. A failed chip or bus is a fault in its health, and each wait tries to mend it.</summary>
/// <param name="connect">Opens the buses: at the first request, and again after they were closed for a failure.</param>
internal sealed class LocalCore(Func<Connection> connect) : CoreLink
{
    public const string BoardFault = "board-fault";

    private BoardClock _clock = new MonotonicClock();
    private OpenHardware? _open;
    private Flag? _fault;
    private bool _idling;

    /// <summary>Of a loop's periods. It outlasts each opening.</summary>
    public LatenessHistogram? Lateness { get; init; }

    internal override CoreReply Exchange(CoreRequest request, CancellationToken cancellation)
    {
        _idling = false;
        var reply = new CoreReply();
        try
        {
            if (request is WaitRequest wait)
            {
                (_open?.Loop ?? _clock).WaitUntil(_clock.Now + (long)(wait.Seconds * BoardClock.Second), cancellation);
                Mend();
            }
            else
            {
                var open = _open ?? (_fault is null ? Mend() : throw new InterlockException(_fault));
                reply =
                    request is MeasureRequest && _fault is not null
                        ? throw new InterlockException(_fault)
                        : open.Perform(request, cancellation);
            }
        }
        catch (InterlockException error)
        {
            reply = new CoreReply { Refusal = error.Cause };
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            reply = new CoreReply { Refusal = _open?.FailsAlone(request) is true ? FlagOf(error) : Fail(error) };
        }

        var health = _open?.Report(_fault) ?? new Health { Faults = _fault is null ? [] : [_fault] };
        var time = (double)_clock.Now / BoardClock.Second;
        return reply with { Health = health with { Time = time, Lateness = Lateness?.Summarise(), Failure = _fault } };
    }

    internal override bool Idle(CancellationToken cancellation)
    {
        var first = !_idling;
        _idling = true;
        try
        {
            return _open is not null && _clock.RunsByItself && _open.Idle(first, cancellation);
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            Fail(error);
            return true;
        }
    }

    private protected override void Close()
    {
        _open?.Dispose();
        _open = null;
    }

    private static Flag FlagOf(Exception error) =>
        error is BoardException board
            ? Flag.Invalid(board.Flag ?? (board.Chip is { } chip ? $"{chip}-fault" : BoardFault), error.Message)
            : Flag.Invalid(BoardFault, $"A bus of the board failed. {error.Message}");

    private OpenHardware Mend()
    {
        var afterFault = _open is not null && _fault is not null;
        if (_open is null)
        {
            (_clock, var start) = connect();
            _open = start();
            OnOpened();
        }

        _open.Prove(afterFault);
        _fault = null;
        return _open;
    }

    private Flag Fail(Exception error)
    {
        _fault = FlagOf(error);
        if (_open?.Survives(_fault) is false)
        {
            Close();
        }

        return _fault;
    }
}
