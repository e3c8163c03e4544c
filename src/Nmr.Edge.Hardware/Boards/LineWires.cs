using System.Collections.ObjectModel;
using System.Device.Gpio;
using System.Device.I2c;
using System.Device.Spi;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>The buses that serve beside any NMR console: the feeder's, the field loop's and the spare converters'. Each may be absent.</summary>
internal sealed record LineWires(BoardClock Clock)
{
    public GpioController? Gpio { get; init; }

    public GpioDriver? GpioDriver { get; init; }

    public BoardPins Pins { get; init; } = new();

    public bool HasFeeder { get; init; }

    public bool HasDiscreteAdc { get; init; }

    public Stream? Balance { get; init; }

    public Stream? CodeReader { get; init; }

    public string CodeReaderTrigger { get; init; } = BoardDevices.DefaultTrigger;

    public SpiDevice? CoilDac { get; init; }

    public I2cDevice? HallAdc { get; init; }

    public SpiDevice? Thermometer { get; init; }

    public IReadOnlyDictionary<string, IDisposable> Auxiliary { get; init; } = ReadOnlyDictionary<string, IDisposable>.Empty;

    public static LineWires Of(BoardWires board) =>
        new(board.Clock)
        {
            Gpio = board.Gpio,
            GpioDriver = board.GpioDriver,
            Pins = board.Pins,
            HasFeeder = board.HasFeeder,
            HasDiscreteAdc = board.HasDiscreteAdc,
            Balance = board.Balance == Stream.Null ? null : board.Balance,
            CodeReader = board.CodeReader == Stream.Null ? null : board.CodeReader,
            CodeReaderTrigger = board.CodeReaderTrigger,
            CoilDac = board.CoilDac,
            HallAdc = board.HallAdc,
            Thermometer = board.Thermometer,
            Auxiliary = board.Auxiliary,
        };

    public void Close()
    {
        foreach (var wire in (IDisposable?[])[Balance, CodeReader, CoilDac, HallAdc, Thermometer, .. Auxiliary.Values, Gpio])
        {
            wire?.Dispose();
        }
    }
}
