using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>One JSON object a line.</summary>
internal sealed class JsonDistributionPrinter(TextWriter output, bool timing) : RowPrinter<RelaxationDistribution>
{
    public override void Add(Row<RelaxationDistribution> row)
    {
        var found = row.Result;
        var line = new DistributionLine(
            row.File,
            row.Curve,
            found.Model.Name(),
            found.Points,
            found.Alpha,
            found.Total,
            found.LogMean,
            found.Peaks,
            found.Bands,
            found.Offset,
            found.InversionEfficiency,
            found.Rss,
            found.SignalToNoise,
            found.Curve.PhaseDegrees,
            found.IsValid,
            found.Flags.Select(flag => flag.Name),
            found.Times,
            found.Amplitudes,
            found.SingularValues,
            found.Map,
            timing ? row.ElapsedMicroseconds : null
        );
        output.WriteLine(JsonSerializer.Serialize(line, DistributionJson.Default.DistributionLine));
    }
}

internal sealed record DistributionLine(
    string File,
    string? Curve,
    string Model,
    int Points,
    double? Alpha,
    Quantity? Total,
    Quantity? LogMean,
    IReadOnlyList<DistributionPeak> Peaks,
    IReadOnlyList<DistributionBand> Fractions,
    Quantity? Offset,
    Quantity? InversionEfficiency,
    double? Rss,
    double? Snr,
    double? PhaseDegrees,
    bool Valid,
    IEnumerable<string> Flags,
    ReadOnlyMemory<double> Times,
    ReadOnlyMemory<double> Amplitudes,
    ReadOnlyMemory<double> SingularValues,
    T1T2Map? Map,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? ElapsedUs
);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(DistributionLine))]
internal sealed partial class DistributionJson : JsonSerializerContext;
