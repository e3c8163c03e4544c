using System.Text;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Sim.Buses;

/// <summary>A device at the far end of a serial port.</summary>
/// <param name="latency">Nanoseconds that a message takes in either direction.</param>
internal abstract class SimulatedSerial(VirtualClock clock, long latency) : SerialStream
{
    private readonly Queue<(long Due, byte Value)> _replies = new();
    private readonly StringBuilder _line = new();

    /// <summary>False makes the device deaf and silent.</summary>
    public bool Connected { get; set; } = true;

    protected VirtualClock Clock => clock;

    public override int ReadByte()
    {
        var deadline = clock.Now + ReadTimeout * BoardClock.Millisecond;
        if (_replies.TryPeek(out var next) && next.Due <= deadline)
        {
            clock.AdvanceTo(next.Due);
            return _replies.Dequeue().Value;
        }

        clock.AdvanceTo(deadline);
        throw new TimeoutException();
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        clock.AdvanceTo(clock.Now + latency);
        for (var i = 0; i < count && Connected; i++)
        {
            Receive(buffer[offset + i]);
        }
    }

    protected virtual void Receive(byte value)
    {
        if (value != '\n')
        {
            _line.Append((char)value);
            return;
        }

        var line = _line.ToString().TrimEnd('\r');
        _line.Clear();
        Execute(line);
    }

    protected abstract void Execute(string line);

    protected void Reply(string line, long delay = 0)
    {
        foreach (var value in Encoding.UTF8.GetBytes(line + "\r\n"))
        {
            _replies.Enqueue((clock.Now + delay + latency, value));
        }
    }
}
