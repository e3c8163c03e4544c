using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>The core itself, on the caller's thread. A failed chip or bus is a fault in its health, which it mends when it can.</summary>
/// <param name="connect">Opens the buses: at the first request, and again after one of them has failed.</param>
public sealed class InstrumentCore(Func<BoardWires> connect, CoreSettings settings) : CoreLink
{
    private const string BoardFault = "board-fault";

    private readonly LatenessHistogram _lateness = new();
    private BoardClock _clock = new MonotonicClock();
    private OpenBoard? _open;
    private Flag? _fault;
    private bool _idling;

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
            reply = new CoreReply { Refusal = request is ReadRequest && _open is not null ? FlagOf(error) : Fail(error) };
        }

        return reply with
        {
            Health = Report(),
        };
    }

    internal override bool Idle(CancellationToken cancellation)
    {
        if (_open is null || !_clock.RunsByItself)
        {
            return false;
        }

        if (!_idling)
        {
            _idling = true;
            _open.Loop.Resume();
        }

        _open.Loop.Tick(cancellation);
        return true;
    }

    private protected override void Close()
    {
        _open?.Dispose();
        _open = null;
    }

    internal static Flag FlagOf(Exception error) =>
        error is BoardException board
            ? Flag.Invalid(board.Chip is { } chip ? $"{chip}-fault" : BoardFault, error.Message)
            : Flag.Invalid(BoardFault, $"A bus of the board failed. {error.Message}");

    private OpenBoard Mend()
    {
        if (_open is null)
        {
            var wires = connect();
            _clock = wires.Clock;
            _open = new OpenBoard(wires, settings, _lateness);
            OnOpened();
        }
        else if (_fault is not null)
        {
            _open.Board.RestartChips();
        }

        _open.Board.ConvertNow();
        _fault = null;
        return _open;
    }

    /// <summary>With one chip dead, the feeder and the field loop go on. With a bus dead, everything is made safe and closed.</summary>
    private Flag Fail(Exception error)
    {
        _fault = FlagOf(error);
        if (_fault.Name == BoardFault)
        {
            Close();
        }

        return _fault;
    }

    private Health Report() =>
        new()
        {
            Time = (double)_clock.Now / BoardClock.Second,
            Celsius = _open?.Field.Sensors.Celsius,
            Tesla = _open?.Field.Tesla,
            Holding = _open?.Field.Engaged ?? false,
            SetPointTesla = _open?.Field.SetPoint,
            CoilVolts = _open?.Field.Coil?.Volts,
            Lateness = _lateness.Summarise(),
            Faults = [.. new[] { _fault, _open?.Field.Fault, _open?.Field.Sensors.HallFault }.OfType<Flag>()],
        };
}
