using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>What every JSON object of the <c>ms</c> commands ends with.</summary>
internal abstract record MassLine : TimedLine
{
    public IReadOnlyList<string> Flags { get; init; } = [];
}

internal sealed record PeakLine(
    double Time,
    double Height,
    double Area,
    double AreaU,
    double AreaU95,
    double AreaPercent,
    double? BaseMz,
    double? NetBaseMz,
    double Start,
    double End,
    double Width,
    double Snr,
    string Split,
    bool Valid,
    IReadOnlyList<string> Flags,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyDictionary<string, double>? WidenedBy
);

internal sealed record IntegralLine(double Start, double End, Quantity Area);

internal sealed record IonLine(double Mz, IReadOnlyList<PeakLine> Peaks, IReadOnlyList<IntegralLine> Integrals);

internal sealed record StoredPeakLine(double Time, double Start, double End, double Area, double StoredArea);

internal sealed record ChromatogramLine(
    string File,
    int Scans,
    int Points,
    double TicSum,
    double Noise,
    IReadOnlyList<PeakLine> Peaks,
    IReadOnlyList<IntegralLine> Integrals,
    IReadOnlyList<IonLine> Ions,
    IReadOnlyList<StoredPeakLine> StoredPeaks,
    IReadOnlyDictionary<string, string> Conditions
) : MassLine;

internal sealed record MassPeakLine(double Mz, double Intensity, double Relative);

internal sealed record MassSpectrumLine(
    string File,
    string? Name,
    double? Time,
    double Tic,
    double? BaseMz,
    IReadOnlyList<MassPeakLine> Peaks
) : MassLine;

internal sealed record MassMapLine(string File, double[] Times, int[] Mz, double[][] Intensities) : MassLine;

internal sealed record AmountLine(string Name, Quantity Amount, Quantity Response, double? Time, IReadOnlyList<string> Flags)
{
    public required string Weights { get; init; }

    public ValueBudget? Budget { get; init; }
}

internal sealed record QuantifyLine(string File, IReadOnlyList<AmountLine> Compounds, bool Valid) : MassLine;

internal sealed record IsotopesLine(string Formula, double AverageMass, IReadOnlyList<IsotopePeak> Peaks) : MassLine;

internal sealed record CandidateLine(
    string Formula,
    double Distance,
    double Rdb,
    string Electrons,
    bool WithinTolerance,
    double? HydrogenLoss,
    double Support
);

internal sealed record ContaminantLine(string Formula, double Factor);

internal sealed record FormulaLine(
    string File,
    string? Name,
    int[] Mz,
    IReadOnlyList<double> Abundances,
    ContaminantLine? Contaminant,
    IReadOnlyList<CandidateLine> Candidates
) : MassLine;

internal sealed record HitLine(string Name, double Score, double ReverseScore, IReadOnlyDictionary<string, string> Properties);

internal sealed record MatchLine(string File, string? Query, double? Time, IReadOnlyList<HitLine> Hits) : MassLine;

internal sealed record ComponentLine(int PureMz, double[] Spectrum, double[] Concentrations, IReadOnlyList<HitLine>? Hits);

internal sealed record FactorLine(
    string File,
    int[] Mz,
    IReadOnlyList<string>? Mixtures,
    double[]? Times,
    IReadOnlyList<ComponentLine> Components,
    IReadOnlyList<FactorLevel> Levels,
    double Residual
) : MassLine;

internal sealed record CalibrantLine(double Mz, string Formula, double Position, double Intensity, double? ErrorBefore, double Error);

internal sealed record AxisLine(int Degree, IReadOnlyList<double> Coefficients, double Centre, double HalfRange);

internal sealed record TuneLine(
    string File,
    bool Valid,
    AxisLine? Axis,
    IReadOnlyList<CalibrantLine> Peaks,
    IReadOnlyList<double> Missing,
    double? MaxError,
    IReadOnlyList<TuneCheck> Tune,
    string Verdict
) : MassLine
{
    /// <summary>On the instrument, whether it is now in force.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Accepted { get; init; }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, Converters = [typeof(FiniteOrNull)])]
[JsonSerializable(typeof(ChromatogramLine))]
[JsonSerializable(typeof(MassSpectrumLine))]
[JsonSerializable(typeof(MassMapLine))]
[JsonSerializable(typeof(QuantifyLine))]
[JsonSerializable(typeof(IsotopesLine))]
[JsonSerializable(typeof(FormulaLine))]
[JsonSerializable(typeof(MatchLine))]
[JsonSerializable(typeof(FactorLine))]
[JsonSerializable(typeof(TuneLine))]
internal sealed partial class MassJson : JsonSerializerContext
{
    public static List<string> Names(IEnumerable<Flag> flags) => [.. flags.Select(flag => flag.Name).Distinct()];
}
