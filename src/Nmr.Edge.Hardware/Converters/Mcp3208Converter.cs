using System.Device.Spi;
using Iot.Device.Adc;

namespace Nmr.Edge.Hardware.Converters;

/// <summary>MCP3208: eight single-ended 12-bit inputs, from zero to its reference. It has no identity to check.</summary>
internal sealed class Mcp3208Converter(SpiDevice spi, double referenceVolts = 3.3)
    : Converter(channels: 8, gains: [1], 0, 4095),
        IDisposable
{
    private readonly Mcp3208 _chip = new(spi);

    public override int Convert(int channel, int gain)
    {
        try
        {
            return _chip.Read(channel);
        }
        catch (InvalidOperationException error)
        {
            throw new BoardException("The MCP3208 sent no null bit before its word. Check its power and SPI wiring.", error);
        }
    }

    public override double ValueOf(double code, int gain) => code * referenceVolts / 4096;

    /// <summary>Closes the bus too.</summary>
    public void Dispose() => _chip.Dispose();
}
