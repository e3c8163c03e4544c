namespace Nmr.Edge.Hardware;

/// <summary>A device is missing, silent or wrong. The message names it, and what to check.</summary>
public sealed class BoardException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>The chip at fault, where setting it up again may mend it. Null means that the buses must be opened again.</summary>
    public string? Chip { get; init; }

    /// <summary>The name of the flag and the alarm that it raises, where that is not the chip's.</summary>
    internal string? Flag { get; init; }
}
