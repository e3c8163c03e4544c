using System.Collections.ObjectModel;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Hardware.Boards;

/// <summary>Where Linux shows a real board's devices.</summary>
public sealed record BoardDevices
{
    internal const string DefaultTrigger = "TRIGGER";

    /// <summary>A serial device, best named by its stable link under <c>/dev/serial/by-id</c>.</summary>
    public required string PulseProgrammer { get; init; }

    /// <summary>This and the next are empty on a board without the part.</summary>
    public required string Balance { get; init; }

    public required string CodeReader { get; init; }

    public int BalanceBaud { get; init; } = 9600;

    public int CodeReaderBaud { get; init; } = 9600;

    public string CodeReaderTrigger { get; init; } = DefaultTrigger;

    public string AdcSpi { get; init; } = "/dev/spidev0.0";

    public string SynthesiserSpi { get; init; } = "/dev/spidev1.0";

    /// <summary>This and the next two are null on a board without the part.</summary>
    public string? CoilSpi { get; init; }

    public string? HallI2c { get; init; }

    public string? ThermometerSpi { get; init; }

    /// <summary>The device of each <see cref="AuxiliaryChip"/> that the board has, by the chip's name.</summary>
    public IReadOnlyDictionary<string, string> Auxiliary { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public bool DiscreteAdc { get; init; }

    /// <summary>Null looks for the chip with the 54 lines of a Raspberry Pi 5, whose number differs between revisions.</summary>
    public int? GpioChip { get; init; }

    public BoardPins Pins { get; init; } = new();

    [JsonInclude]
    internal bool LacksFeeder { get; init; }
}
