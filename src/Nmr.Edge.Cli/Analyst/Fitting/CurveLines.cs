using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>One signal's result, with where it came from. What is public is its JSON.</summary>
internal abstract record CurveLine : TimedLine
{
    [JsonPropertyOrder(-1)]
    public string File { get; init; } = "";

    /// <summary>The column, in a file of several curves.</summary>
    [JsonPropertyOrder(-1)]
    public string? Curve { get; init; }

    internal string Name => Curve is null ? File : $"{File}: {Curve}";
    internal string ShortName => (this with { File = Path.GetFileName(File) }).Name;
    internal abstract IReadOnlyList<Flag> Notes { get; }
    internal abstract bool HasNumbers { get; }
    internal abstract bool HasPoints { get; }
}

internal sealed record FitLine([property: JsonIgnore] RelaxationFit Fit) : CurveLine
{
    public string Model => Fit.Model.Name();
    public int Points => Fit.Curve.Times.Length;
    public IReadOnlyList<RelaxationComponent> Components => Fit.Components;
    public Quantity? Offset => Fit.Offset;
    public Quantity? Amplitude => Fit.Amplitude;
    public double? Rss => Fit.Rss;
    public double? R2 => Fit.R2;
    public double? Snr => Fit.SignalToNoise;
    public double? PhaseDegrees => Fit.Curve.PhaseDegrees;
    public bool Valid => Fit.IsValid;
    public IEnumerable<string> Flags => Notes.Select(flag => flag.Name);
    internal override IReadOnlyList<Flag> Notes => Fit.Flags;
    internal override bool HasNumbers => Components.Count > 0;
    internal override bool HasPoints => Points > 0;
}

internal sealed record DistributionLine([property: JsonIgnore] RelaxationDistribution Found) : CurveLine
{
    public string Model => Found.Model.Name();
    public int Points => Found.Points;
    public double? Alpha => Found.Alpha;
    public Quantity? Total => Found.Total;
    public Quantity? LogMean => Found.LogMean;
    public IReadOnlyList<DistributionPeak> Peaks => Found.Peaks;
    public IReadOnlyList<DistributionBand> Fractions => Found.Bands;
    public Quantity? Offset => Found.Offset;
    public Quantity? InversionEfficiency => Found.InversionEfficiency;
    public double? Rss => Found.Rss;
    public double? Snr => Found.SignalToNoise;
    public double? PhaseDegrees => Found.Curve.PhaseDegrees;
    public bool Valid => Found.IsValid;
    public IEnumerable<string> Flags => Notes.Select(flag => flag.Name);
    public ReadOnlyMemory<double> Times => Found.Times;
    public ReadOnlyMemory<double> Amplitudes => Found.Amplitudes;
    public ReadOnlyMemory<double> SingularValues => Found.SingularValues;
    public T1T2Map? Map => Found.Map;
    internal override IReadOnlyList<Flag> Notes => Found.Flags;
    internal override bool HasNumbers => Total is not null;
    internal override bool HasPoints => !Found.Curve.Times.IsEmpty;
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(FitLine))]
[JsonSerializable(typeof(DistributionLine))]
internal sealed partial class CurveJson : JsonSerializerContext;
