using System.Device.Spi;

namespace Nmr.Edge.Hardware.Tests;

/// <summary>Notes each frame, in hex, on its way to a chip.</summary>
internal sealed class RecordingSpi(SpiDevice chip) : SpiDevice
{
    public List<string> Frames { get; } = [];

    public override SpiConnectionSettings ConnectionSettings => chip.ConnectionSettings;

    public override void Read(Span<byte> buffer) => chip.Read(buffer);

    public override void Write(ReadOnlySpan<byte> buffer) => TransferFullDuplex(buffer, new byte[buffer.Length]);

    public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer)
    {
        Frames.Add(Convert.ToHexString(writeBuffer));
        chip.TransferFullDuplex(writeBuffer, readBuffer);
    }
}
