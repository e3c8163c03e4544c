namespace Nmr.Edge.Messaging.Sparkplug;

/// <summary>The Sparkplug B datatypes in use, by their numbers.</summary>
internal enum DataType
{
    Int32 = 3,
    Int64 = 4,
    Double = 10,
    Boolean = 11,
    String = 12,
    DateTime = 13,
}

/// <param name="Value">A long, double, bool, string or DateTimeOffset, as the type says, or null.</param>
internal sealed record Metric(string Name, DataType Type, object? Value)
{
    public string? Unit { get; init; }

    /// <summary>When it was measured, if not when it is sent.</summary>
    public DateTimeOffset? Time { get; init; }

    public bool IsBad { get; init; }

    public bool IsHistorical { get; init; }
}
