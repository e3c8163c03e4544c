using System.Collections.ObjectModel;
using System.Device.Gpio;
using System.Device.I2c;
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

    /// <summary>This and the next are <see cref="Stream.Null"/> on a board without the part.</summary>
    public required Stream Balance { get; init; }

    public required Stream CodeReader { get; init; }

    /// <summary>The driver behind <see cref="Gpio"/>. With it, pins that are used within a shot or a loop allocate nothing.</summary>
    public GpioDriver? GpioDriver { get; init; }

    /// <summary>The AD5761R that drives the field coil. This and the next two are null on a board without the part.</summary>
    public SpiDevice? CoilDac { get; init; }

    /// <summary>The ADS1115 that reads the pair of Hall sensors.</summary>
    public I2cDevice? HallAdc { get; init; }

    /// <summary>The MAX31865 with the magnet's PT100.</summary>
    public SpiDevice? Thermometer { get; init; }

    /// <summary>The <see cref="SpiDevice"/> or <see cref="I2cDevice"/> of each <see cref="AuxiliaryChip"/> that the board has, by the chip's name.</summary>
    public IReadOnlyDictionary<string, IDisposable> Auxiliary { get; init; } = ReadOnlyDictionary<string, IDisposable>.Empty;

    public bool HasDiscreteAdc { get; init; }

    public BoardPins Pins { get; init; } = new();

    /// <summary>The line of text that makes the code reader read.</summary>
    public string CodeReaderTrigger { get; init; } = BoardDevices.DefaultTrigger;

    internal bool HasFeeder { get; init; } = true;
}
