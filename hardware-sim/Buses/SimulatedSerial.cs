using System.Text;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Sim.Buses;

/// <summary>A device at the far end of a serial port. As on a real port, a read that times out throws.</summary>
/// <param name="latency">Nanoseconds that a message takes in either direction.</param>
internal abstract class SimulatedSerial(VirtualClock clock, long latency) : Stream
{
    private readonly Queue<(long Due, byte Value)> _replies = new();
    private readonly StringBuilder _line = new();

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override bool CanTimeout => true;

    public override int ReadTimeout { get; set; }

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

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

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (count > 0)
        {
            buffer[offset] = (byte)ReadByte();
        }

        return Math.Min(count, 1);
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        clock.AdvanceTo(clock.Now + latency);
        for (var i = 0; i < count && Connected; i++)
        {
            Receive(buffer[offset + i]);
        }
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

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
