namespace Nmr.Edge.Formats;

/// <summary>What a table of mass spectra may not say for itself. The other formats need none of it.</summary>
public sealed record MassReadOptions
{
    public double? TimeUnitsPerSecond { get; init; }

    public bool? DecimalComma { get; init; }

    /// <summary>A workbook's sheet, by name or by number from 1. Null takes the first that holds numbers.</summary>
    public string? Sheet { get; init; }

    /// <summary>The one column of intensities to read, by name or by number from 1.</summary>
    public string? Column { get; init; }

    /// <summary>Whether a first column that is named neither as m/z nor as time is time.</summary>
    public bool BareTableIsTrace { get; init; }

    /// <summary>Keeps points at or below m/z 0, for a raw scan whose axis is a voltage or a field.</summary>
    public bool AxisIsControl { get; init; }
}
