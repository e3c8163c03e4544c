using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

internal sealed record TrainingLine([property: JsonIgnore] TrainingReport Report) : TimedLine
{
    public string Method => Model.Method.Name();
    public string Target => Model.Target;
    public int Version => Model.Version;
    public int Samples => Model.Samples;
    public int Components => Model.Components;

    /// <summary>Those that SPA chose, or all for a model that uses all.</summary>
    public IEnumerable<string> Variables => (Model.Chosen ?? Enumerable.Range(0, Model.Preparation.Count)).Select(Model.Preparation.Name);
    public IReadOnlyList<string> Classes => Model.Classes;
    public double? ValidationError => Model.Validation?.Rmse ?? Model.Validation?.ErrorRate;
    public Validation? Validation => Model.Validation;
    public double? SelectionCost => Report.SelectionCost;
    public IReadOnlyDictionary<string, int> Sets => Report.Samples.CountBy(sample => sample.Set).ToDictionary();
    public string Normalisation => Model.Preparation.Normalisation.ToString().ToLowerInvariant();
    public IReadOnlyList<double>? ExplainedVariance => Model.Method == ModelMethod.Pca ? Model.ExplainedVariance : null;
    public IEnumerable<string> Flags => Report.Flags.Select(flag => flag.Name);

    private ChemometricModel Model => Report.Model;
}

/// <param name="Row">Counts the samples from 1.</param>
/// <param name="Found">Null for a sample that failed.</param>
internal sealed record PredictionLine(int Row, string? Sample, [property: JsonIgnore] Prediction? Found) : TimedLine
{
    public Quantity? Value => Found?.Value?.Quantity;
    public string? Class => Found?.Class;
    public double? Probability => Found?.Probability;
    public bool? Outlier => Found?.IsOutlier;
    public double? Leverage => Found?.Leverage;
    public double? Residual => Found?.Residual;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<double>? Scores { get; init; }

    public IEnumerable<string> Flags => Found?.Flags.Select(flag => flag.Name) ?? [];

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Error { get; init; }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(TrainingLine))]
[JsonSerializable(typeof(PredictionLine))]
internal sealed partial class ModelCommandJson : JsonSerializerContext;
