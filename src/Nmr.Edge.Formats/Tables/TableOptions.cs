namespace Nmr.Edge.Formats.Tables;

/// <summary>What the caller knows about a table that its content may not show.</summary>
public sealed record TableOptions
{
    /// <summary>Whether the decimal mark is the comma. Null finds out, and asks for <c>--decimal</c> where it cannot.</summary>
    public bool? DecimalComma { get; init; }

    /// <summary>There is a header, even if its names are numbers such as wavelengths.</summary>
    public bool HeaderIsCertain { get; init; }

    /// <summary>A workbook's sheet, by name or by number from 1. Null takes the first that holds numbers.</summary>
    public string? Sheet { get; init; }
}
