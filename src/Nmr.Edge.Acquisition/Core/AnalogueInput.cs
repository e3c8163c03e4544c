namespace Nmr.Edge.Acquisition.Core;

/// <summary>One channel of one of the board's converters, and how to read it.</summary>
/// <param name="Converter">One of <see cref="Converters"/>.</param>
public sealed record AnalogueInput(string Converter, int Channel = 0)
{
    public static IReadOnlyList<string> Converters { get; } = ["receiver", "hall", "temperature", "monitor", "discrete"];

    /// <summary>Null is automatic.</summary>
    public double? Gain { get; init; }

    public int Oversampling { get; init; } = 1;
}
