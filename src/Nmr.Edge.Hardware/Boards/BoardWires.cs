using System.Device.Gpio;
using System.Device.Spi;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The buses between host and instrument. Real devices and the simulator differ in nothing else.</summary>
public sealed record BoardWires
{
    public required BoardClock Clock { get; init; }

    public required GpioController Gpio { get; init; }

    public required SpiDevice Adc { get; init; }

    public required SpiDevice Synthesiser { get; init; }

    public required Stream PulseProgrammer { get; init; }

    public required Stream Balance { get; init; }

    public required Stream CodeReader { get; init; }

    public BoardPins Pins { get; init; } = new();

    /// <summary>The line of text that makes the code reader read.</summary>
    public string CodeReaderTrigger { get; init; } = BoardDevices.DefaultTrigger;
}
