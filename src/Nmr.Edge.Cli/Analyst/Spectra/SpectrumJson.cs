using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

internal sealed record PeakLine(double Ppm, double Height, double? WidthHz);

internal sealed record RegionLine(
    double From,
    double To,
    Quantity? Area,
    Quantity? Relative,
    Quantity? Share,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyList<FittedLine>? Lines
);

/// <param name="Protons">What the first region counts as.</param>
internal sealed record SpectrumLine(
    string File,
    string? Name,
    [property: JsonIgnore] SpectrumResult Result,
    [property: JsonIgnore] double Protons
) : TimedLine
{
    public int Points => Result.Spectrum?.Ppm.Length ?? 0;
    public double? FrequencyMhz => Result.Spectrum?.Megahertz;
    public string? Nucleus => Result.Spectrum?.Conditions.Nucleus;
    public IReadOnlyList<PeakLine> Peaks { get; } =
    [.. Result.Peaks.Select(peak => new PeakLine(peak.Ppm, peak.Height, peak.WidthPpm * Result.Spectrum?.Megahertz))];
    public IReadOnlyList<RegionLine> Integrals { get; } = Regions(Result, Protons, deconvolved: false);
    public IReadOnlyList<RegionLine> Deconvolutions { get; } = Regions(Result, Protons, deconvolved: true);
    public double? Snr => Result.SignalToNoise;
    public double? Noise => Result.Noise;
    public double? LbHz => Result.LineBroadening;
    public double? Phase0Degrees => Result.Phase?.Zero;
    public double? Phase1Degrees => Result.Phase?.First;
    public double? ReferenceShift => Result.ReferenceShift;
    public double? LineWidthHz => Result.LineWidthHertz;
    public bool Valid => Result.IsValid;
    public IReadOnlyList<string> Flags => [.. Result.Flags.Select(flag => flag.Name).Distinct()];

    private static List<RegionLine> Regions(SpectrumResult result, double protons, bool deconvolved)
    {
        var places = Enumerable.Range(0, result.Areas.Count).Where(place => result.Areas[place].Region.Deconvolve == deconvolved).ToList();
        return places.ConvertAll(place => new RegionLine(
            result.Areas[place].Region.Range.High,
            result.Areas[place].Region.Range.Low,
            result.Areas[place].Area,
            result.Share(place, [places[0]], protons, Quantity.ArbitraryUnit),
            result.Share(place, places, 100, "%"),
            deconvolved ? result.Areas[place].Lines : null
        ));
    }
}

internal sealed record DenoiseLine(string File, string Column, string Method, [property: JsonIgnore] DenoiseResult Result) : TimedLine
{
    public int Points => Result.Values.Length;
    public double Noise => Result.Noise;
    public double NoiseAfter => Result.NoiseAfter;
    public double? GainDb => Result.ApparentGainDb;
    public double? TrueGainDb { get; init; }
    public IEnumerable<double[]> NoiseRegions => Result.NoiseRegions.Select(region => new[] { region.High, region.Low });
}

internal sealed record ConvertLine(string File, string Out, string Kind, int Signals, int Points) : TimedLine;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SpectrumLine))]
[JsonSerializable(typeof(DenoiseLine))]
[JsonSerializable(typeof(ConvertLine))]
internal sealed partial class SpectrumJson : JsonSerializerContext;
