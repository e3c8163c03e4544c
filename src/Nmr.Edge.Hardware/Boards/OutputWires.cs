using System.Device.Gpio;
using System.Device.Spi;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The buses through which an instrument can do harm. Each is null if it is not fitted, or did not open.</summary>
internal sealed record OutputWires(BoardClock Clock) : IDisposable
{
    public Stream? PulseProgrammer { get; init; }

    public SpiDevice? Synthesiser { get; init; }

    /// <summary>The DAC of the field coil, or of a mass spectrometer's scan.</summary>
    public SpiDevice? CoilDac { get; init; }

    public SpiDevice? MultiplierDac { get; init; }

    public GpioController? Gpio { get; init; }

    public BoardPins Pins { get; init; } = new();

    /// <summary>The level at which each switched line rests.</summary>
    public IReadOnlyList<(int Pin, bool High)> Resting { get; init; } = [];

    public static OutputWires Of(LineWires line) =>
        new(line.Clock)
        {
            CoilDac = line.CoilDac,
            Gpio = line.Gpio,
            Pins = line.Pins,
            Resting = line.HasFeeder ? [(line.Pins.Reject, true), (line.Pins.FeederStep, false)] : [],
        };

    public static OutputWires Of(BoardWires board) =>
        Of(LineWires.Of(board)) with { PulseProgrammer = board.PulseProgrammer, Synthesiser = board.Synthesiser };

    public static OutputWires Of(MassWires board) =>
        new(board.Clock)
        {
            CoilDac = board.ScanDac,
            MultiplierDac = board.MultiplierDac,
            Gpio = new GpioController(board.Gpio),
            Resting = AllLow(board.Pins),
        };

    public static (int Pin, bool High)[] AllLow(IEnumerable<int?> pins) => [.. pins.OfType<int>().Select(pin => (pin, false))];

    public void Dispose()
    {
        foreach (var wire in (IDisposable?[])[PulseProgrammer, Synthesiser, CoilDac, MultiplierDac, Gpio])
        {
            wire?.Dispose();
        }
    }
}
