namespace Nmr.Edge.Signals;

/// <summary>Raw data with its axes, as an instrument recorded it or a file holds it.</summary>
public abstract record Signal
{
    /// <summary>The unit of the amplitudes.</summary>
    public string Unit { get; init; } = Quantity.ArbitraryUnit;

    /// <summary>The signal's name, where its file holds several.</summary>
    public string? Name { get; init; }

    /// <summary>What went wrong, or had to be assumed, in acquiring or reading it.</summary>
    public IReadOnlyList<Flag> Flags { get; init; } = [];
}
