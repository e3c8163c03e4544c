namespace Nmr.Edge.Formats;

/// <summary>What the user knows that a file may not say. Each setting overrides the file.</summary>
public sealed record ReadOptions
{
    /// <summary>How many of the time column's units make a second: 1000 for milliseconds.</summary>
    public double? TimeUnitsPerSecond { get; init; }

    /// <summary>Seconds from one echo to the next. Echo k, counted from 1, is at k echo times.</summary>
    public double? EchoTime { get; init; }

    /// <summary>Raw points in each echo's window.</summary>
    public int? EchoPoints { get; init; }

    /// <summary>Every column of a table but the time is a curve of its own.</summary>
    public bool Curves { get; init; }

    /// <summary>The table column that holds the signal: its name, or its number from 1.</summary>
    public string? Column { get; init; }

    /// <summary>Whether a table's decimal mark is the comma. Null finds out from the numbers.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>A workbook's sheet, by name or by number from 1. Null takes the first that holds numbers.</summary>
    public string? Sheet { get; init; }

    /// <summary>The name of the Tecmag table that holds a series' delays.</summary>
    public string? DelayTable { get; init; }
}
