using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Spi;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The buses between host and mass spectrometer. Those that are null are not fitted.</summary>
public sealed record MassWires : IDisposable
{
    public required BoardClock Clock { get; init; }

    public required GpioDriver Gpio { get; init; }

    /// <summary>The AD7606C that reads the detector and every gauge.</summary>
    public required SpiDevice Adc { get; init; }

    /// <summary>The AD5761R that commands the quadrupole's mass or the magnet's current.</summary>
    public required SpiDevice ScanDac { get; init; }

    public SpiDevice? EnergyDac { get; init; }

    public SpiDevice? MultiplierDac { get; init; }

    /// <summary>The set point of the chromatograph's flow controller.</summary>
    public SpiDevice? FlowDac { get; init; }

    public I2cDevice? HallAdc { get; init; }

    /// <summary>The MAX31865 with a PT100 on the magnet or on the quadrupole's supply.</summary>
    public SpiDevice? Thermometer { get; init; }

    public Stream? CodeReader { get; init; }

    public string CodeReaderTrigger { get; init; } = BoardDevices.DefaultTrigger;

    public IReadOnlyList<int?> Pins { get; init; } = MassDevices.UsualPins;

    public void Dispose()
    {
        foreach (var wire in (IDisposable?[])[Adc, ScanDac, EnergyDac, MultiplierDac, FlowDac, HallAdc, Thermometer, CodeReader, Gpio])
        {
            wire?.Dispose();
        }
    }
}
