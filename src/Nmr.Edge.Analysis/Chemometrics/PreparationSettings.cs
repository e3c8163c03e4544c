using System.Text.Json.Serialization;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>A stretch of an axis, ends included.</summary>
public sealed record Region(double Low, double High)
{
    public bool Holds(double position) => position >= Low && position <= High;

    public override string ToString() => $"{Low:G6}:{High:G6}";
}

/// <summary>What is done to one block, in this order, before the blocks are joined.</summary>
public sealed record BlockSettings
{
    /// <summary>The tallest point in this window is the reference line, and is moved to the window's centre.</summary>
    public Region? Align { get; init; }

    /// <summary>What to keep. Null keeps all.</summary>
    public IReadOnlyList<Region>? Keep { get; init; }

    public IReadOnlyList<Region>? Exclude { get; init; }

    /// <summary>In the axis's unit. A bin holds the mean of its points.</summary>
    public double? BinWidth { get; init; }
}

/// <summary>How each sample is freed of its overall size.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<Normalisation>))]
public enum Normalisation
{
    [JsonStringEnumMemberName("none")]
    None,

    /// <summary>The magnitudes sum to 1.</summary>
    [JsonStringEnumMemberName("area")]
    Area,

    /// <summary>The squares sum to 1.</summary>
    [JsonStringEnumMemberName("length")]
    Length,

    /// <summary>The largest magnitude is 1.</summary>
    [JsonStringEnumMemberName("max")]
    Max,

    /// <summary>Standard normal variate: the mean is 0 and the standard deviation 1.</summary>
    [JsonStringEnumMemberName("snv")]
    Snv,
}
