namespace Nmr.Edge.Hardware.Boards;

/// <summary>Where Linux shows the devices of a mass spectrometer's board. Those that are null are not fitted.</summary>
public sealed record MassDevices
{
    /// <summary>The reference wiring: a GPIO line for each <see cref="MassOutput"/>, in its order. In <see cref="Pins"/>, null is not wired.</summary>
    public static IReadOnlyList<int?> UsualPins { get; } = [5, 6, 4, 12, 13, 22, 23, 24, 25, 26, 27, 14, 15];

    public string AdcSpi { get; init; } = "/dev/spidev0.0";

    public string ScanSpi { get; init; } = "/dev/spidev1.0";

    public string? EnergySpi { get; init; }

    public string? MultiplierSpi { get; init; }

    /// <summary>A board with this has a chromatograph.</summary>
    public string? FlowSpi { get; init; }

    public string? HallI2c { get; init; }

    public string? ThermometerSpi { get; init; }

    public string? CodeReader { get; init; }

    public int CodeReaderBaud { get; init; } = 9600;

    public string CodeReaderTrigger { get; init; } = BoardDevices.DefaultTrigger;

    public int? GpioChip { get; init; }

    public IReadOnlyList<int?> Pins { get; init; } = UsualPins;
}
