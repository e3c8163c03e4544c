using System.Text.Json.Serialization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Chemometrics;

[JsonConverter(typeof(JsonStringEnumConverter<ModelMethod>))]
public enum ModelMethod
{
    [JsonStringEnumMemberName("pls")]
    Pls,

    [JsonStringEnumMemberName("spa-mlr")]
    SpaMlr,

    [JsonStringEnumMemberName("spa-lda")]
    SpaLda,

    [JsonStringEnumMemberName("pca")]
    Pca,
}

public static class ModelMethods
{
    public static IReadOnlyDictionary<string, ModelMethod> ByName { get; } = Enum.GetValues<ModelMethod>().ToDictionary(Name);

    public static string Name(this ModelMethod method) =>
        method switch
        {
            ModelMethod.Pls => "pls",
            ModelMethod.SpaMlr => "spa-mlr",
            ModelMethod.SpaLda => "spa-lda",
            _ => "pca",
        };
}

/// <summary>A sample with what the laboratory found for it: a value for a regression, a class for SPA-LDA, and neither for PCA.</summary>
public sealed record TrainingSample(string Name, IReadOnlyList<Trace> Blocks)
{
    public double Value { get; init; }

    public string Class { get; init; } = "";
}

public sealed record TrainingOptions(ModelMethod Method)
{
    /// <summary>The name of what is predicted.</summary>
    public string Target { get; init; } = "";

    public string Unit { get; init; } = "";

    /// <summary>PLS's or PCA's components, or the most variables that SPA may choose. Null chooses.</summary>
    public int? Components { get; init; }

    /// <summary>One for each block. Blocks without are taken as they are.</summary>
    public IReadOnlyList<BlockSettings> Blocks { get; init; } = [];

    /// <summary>Null is none, except that spectra to be classified are scaled to unit length if their sizes differ greatly.</summary>
    public Normalisation? Normalisation { get; init; }

    public bool Autoscale { get; init; }

    /// <summary>Whether the samples came from the simulator, so that the model must not judge real ones.</summary>
    public bool Simulated { get; init; }

    /// <inheritdoc cref="ModelFile.OutlierLimit"/>
    internal double? OutlierLimit { get; init; }
}

/// <summary>How a model did on samples that took no part in making or choosing it.</summary>
/// <param name="Kind"><c>test-set</c> or <c>cross-validation</c>.</param>
public sealed record Validation(string Kind, int Samples)
{
    public double? Rmse { get; init; }

    public double? Bias { get; init; }

    public double? R2 { get; init; }

    /// <summary>The share put in the wrong class.</summary>
    public double? ErrorRate { get; init; }
}

/// <summary>What became of one training sample before the model was fitted to them all.</summary>
/// <param name="Set"><c>calibration</c>, <c>validation</c>, <c>test</c> or <c>cross-validation</c>.</param>
public sealed record SampleOutcome(TrainingSample Sample, string Set)
{
    public double? Predicted { get; init; }

    public string? PredictedClass { get; init; }

    /// <summary>Coordinates to draw it by: principal components, or the variables that tell the classes apart.</summary>
    public IReadOnlyList<double> Scores { get; init; } = [];

    /// <summary>Whether it took no part in making or choosing the model that predicted it.</summary>
    public bool IsUntouched => Set is "test" or "cross-validation";
}

/// <param name="SelectionCost">The error or risk by which the model was chosen, which flatters it. Null if nothing was chosen.</param>
public sealed record TrainingReport(
    ChemometricModel Model,
    IReadOnlyList<SampleOutcome> Samples,
    double? SelectionCost,
    IReadOnlyList<Flag> Flags
);
