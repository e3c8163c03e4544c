using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>One channel of one of the board's converters, and how to read it.</summary>
/// <param name="Converter">One of <see cref="Converters"/>.</param>
public sealed record AnalogueInput(string Converter, int Channel = 0)
{
    public static IReadOnlyList<string> Converters { get; } =
    ["receiver", "hall", "temperature", .. AuxiliaryChip.All.Select(chip => chip.Name), "discrete", "detector"];

    /// <summary>Null is automatic.</summary>
    public double? Gain { get; init; }

    public int Oversampling { get; init; } = 1;

    /// <param name="converter">The one that it names, or null if the board has none.</param>
    internal Func<Reading> ReaderOn(Converter? converter)
    {
        if (converter is null)
        {
            throw InterlockException.Misuse($"This board has no {Converter} converter. Add it to [board] in the configuration.");
        }

        var gain = Gain is { } asked ? converter.Gains.ToList().FindIndex(rung => Math.Abs(rung - asked) < 0.01) : (int?)null;
        return Channel < 0 || Channel >= converter.Channels
                ? throw InterlockException.Misuse($"The {Converter} converter has channels 0 to {converter.Channels - 1}.")
            : gain < 0
                ? throw InterlockException.Misuse(
                    $"The {Converter} converter has the gains {string.Join(", ", converter.Gains.Select(rung => $"{rung:G3}"))}."
                )
            : () => converter.Read(Channel, gain, Oversampling);
    }
}
