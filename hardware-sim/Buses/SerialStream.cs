namespace Nmr.Edge.Sim.Buses;

/// <summary>The host's end of a serial port. As on a real one, a read that times out throws.</summary>
internal abstract class SerialStream : Stream
{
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

    public abstract override int ReadByte();

    public override int Read(byte[] buffer, int offset, int count)
    {
        if (count > 0)
        {
            buffer[offset] = (byte)ReadByte();
        }

        return Math.Min(count, 1);
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
