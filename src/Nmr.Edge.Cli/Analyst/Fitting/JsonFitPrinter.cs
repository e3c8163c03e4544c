using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>One JSON object a line.</summary>
internal sealed class JsonFitPrinter(TextWriter output, bool timing) : RowPrinter<RelaxationFit>
{
    public override void Add(Row<RelaxationFit> row)
    {
        var fit = row.Result;
        var line = new FitLine(
            row.File,
            row.Curve,
            fit.Model.Name(),
            fit.Curve.Times.Length,
            fit.Components,
            fit.Offset,
            fit.Amplitude,
            fit.Rss,
            fit.R2,
            fit.SignalToNoise,
            fit.Curve.PhaseDegrees,
            fit.IsValid,
            fit.Flags.Select(flag => flag.Name),
            timing ? row.ElapsedMicroseconds : null
        );
        output.WriteLine(JsonSerializer.Serialize(line, FitJson.Default.FitLine));
    }
}

internal sealed record FitLine(
    string File,
    string? Curve,
    string Model,
    int Points,
    IReadOnlyList<RelaxationComponent> Components,
    Quantity? Offset,
    Quantity? Amplitude,
    double? Rss,
    double? R2,
    double? Snr,
    double? PhaseDegrees,
    bool Valid,
    IEnumerable<string> Flags,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? ElapsedUs
);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(FitLine))]
internal sealed partial class FitJson : JsonSerializerContext;
