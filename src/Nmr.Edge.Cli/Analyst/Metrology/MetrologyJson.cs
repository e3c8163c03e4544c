using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;

namespace Nmr.Edge.Cli.Analyst.Metrology;

internal sealed record LinearityLine([property: JsonIgnore] LineFit Line) : TimedLine
{
    public int Points => Line.Standards.Count;
    public Quantity Slope => Line.Slope;
    public Quantity Intercept => Line.Intercept;
    public double Correlation => Line.Correlation;
    public double R2 => Line.R2;
    public double ResidualSd => Line.ResidualDeviation;
    public double Rss => Line.Rss;
    public int Dof => Line.DegreesOfFreedom;
    public MisfitLine? LackOfFit => Line.LackOfFit is { } test ? new(test.F, test.P, test.IsSignificant) : null;
    public string Weights => Line.Weighting.Name();
    public ScatterLine? UnequalScatter => Line.EqualScatter is { } test ? new(test.P, test.IsSignificant) : null;
    public double? DetectionLimit => Line.HasSlope ? Line.DetectionLimit : null;
    public double? QuantificationLimit => Line.HasSlope ? Line.QuantificationLimit : null;
    public IReadOnlyList<double> Residuals => Line.Residuals;
    public Quantity? Prediction { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<Quantity>? At { get; init; }

    public IEnumerable<string> Flags { get; init; } = Line.Flags.Select(flag => flag.Name);
}

internal sealed record MisfitLine(double F, double P, bool Significant);

internal sealed record ScatterLine(double P, bool Significant);

internal sealed record PrecisionLine([property: JsonIgnore] PrecisionStudy Study) : TimedLine
{
    public int Points => Study.All.Count;
    public double Mean => Study.All.Mean;
    public double? Sd => Study.All.Deviation;
    public double RepeatabilitySd => Study.Repeatability;
    public double? ReproducibilitySd => Study.Reproducibility;
    public double? BetweenGroupSd => Study.BetweenGroups;
    public double RepeatabilityLimit => PrecisionStudy.LimitFactor * Study.Repeatability;
    public double? ReproducibilityLimit => PrecisionStudy.LimitFactor * Study.Reproducibility;
    public double? F => Study.F;
    public double? P => Study.P;
    public IEnumerable<GroupLine> Groups =>
        Study.Groups.Select(group => new GroupLine(group.Name, group.Count, group.Mean, group.Deviation));
    public IEnumerable<string> Flags => Study.Flags.Select(flag => flag.Name);
}

internal sealed record GroupLine(string Name, int Points, double Mean, double? Sd);

internal sealed record BudgetLine([property: JsonIgnore] MeasurementModel Model, [property: JsonIgnore] MonteCarloCheck? Check) : TimedLine
{
    public double? Value => Model.Value;
    public string Unit => Model.Unit;
    public double U => Model.Budget.U;
    public double? Dof => Finite(Model.Budget.DegreesOfFreedom);
    public double K => Model.Budget.K;
    public double U95 => Model.Budget.U95;
    public double CorrelationVariance => Model.Budget.CorrelationVariance;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ExpandedLine? Expanded { get; init; }

    public IEnumerable<SourceLine> Sources =>
        Model.Budget.Ranked.Select(source => new SourceLine(
            source.Name,
            Model.Budget.Share(source),
            source.U,
            source.Distribution.Name(),
            source.Sensitivity,
            source.Contribution,
            Finite(source.DegreesOfFreedom)
        ));

    public IReadOnlyDictionary<string, Quantity> Intermediates => Model.Intermediates.ToDictionary();

    public DrawsLine? MonteCarlo =>
        Check is null ? null : new(Check.Trials, Check.Mean, Check.U, Finite(Check.Low), Finite(Check.High), Check.Agrees);

    public IEnumerable<string> Flags => Check?.Flags.Select(flag => flag.Name) ?? [];

    private static double? Finite(double number) => double.IsFinite(number) ? number : null;
}

internal sealed record ExpandedLine(double Coverage, double K, double HalfWidth);

internal sealed record SourceLine(
    string Name,
    double Share,
    double U,
    string Distribution,
    double Sensitivity,
    double Contribution,
    double? Dof
);

internal sealed record DrawsLine(int Trials, double? Mean, double? U, double? Low, double? High, bool Agrees);

internal sealed record TruenessLine(string Material, double Reference, Quantity Bias, double? RecoveryPercent, bool Significant);

internal sealed record EffectLine(string Setting, string Level, string Baseline, Quantity Effect, bool? Significant);

internal sealed record ValidationLine : TimedLine
{
    public LinearityLine? Linearity { get; init; }
    public IEnumerable<TruenessLine>? Trueness { get; init; }
    public PrecisionLine? Precision { get; init; }
    public IEnumerable<EffectLine>? Robustness { get; init; }
    public BudgetLine? Budget { get; init; }
    public required IEnumerable<string> Flags { get; init; }
}

internal sealed record VersionLine([property: JsonIgnore] CalibrationVersion Stored) : TimedLine
{
    public string Name => Stored.Name;
    public int Version => Stored.Version;
    public bool Active => Stored.IsActive;

    [JsonPropertyName("sha256")]
    public string Sha256 => Stored.Sha256;
    public string? Measured => Stored.Measured;
    public string Property => Stored.Property;
    public string Unit => Stored.Unit;
    public string Signal => Stored.Signal;
    public bool Simulated => Stored.Simulated;
    public LinearityLine Line => new(Stored.Line);
    public IEnumerable<StandardLine> Standards =>
        Stored.Line.Standards.Select(
            (point, i) => new StandardLine(Stored.Samples[i], point.Reference, point.Signal, Stored.Line.Residuals[i])
        );
    public IEnumerable<string> Flags => Stored.Flags.Select(flag => flag.Name);
}

internal sealed record StandardLine(string? Sample, double Reference, double Signal, double Residual);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(ValidationLine))]
[JsonSerializable(typeof(VersionLine))]
internal sealed partial class MetrologyJson : JsonSerializerContext;
