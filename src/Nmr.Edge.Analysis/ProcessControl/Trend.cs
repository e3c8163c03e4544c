namespace Nmr.Edge.Analysis.ProcessControl;

/// <param name="Chart">Null where the trend has no control limits.</param>
public sealed record TrendPoint(long Seq, DateTimeOffset Time, string Sample, double Value, ChartPoint? Chart);

/// <summary>One value over a run of results, oldest first.</summary>
public sealed record Trend(string Value, string Unit, IReadOnlyList<TrendPoint> Points)
{
    public string? Method { get; init; }

    /// <summary>The specification, as the newest result's method has it.</summary>
    public double? Min { get; init; }

    public double? Max { get; init; }

    public ControlLimits? Control { get; init; }

    /// <summary>Whether the control limits were configured. Otherwise they are estimated from these very points.</summary>
    public bool Fixed { get; init; }

    /// <summary>The names of the values that these results have.</summary>
    public IReadOnlyList<string> Values { get; init; } = [];

    /// <summary>Results that were left out, because they are invalid or lack the value.</summary>
    public int LeftOut { get; init; }
}
