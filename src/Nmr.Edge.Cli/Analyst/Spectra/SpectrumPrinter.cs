using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>Prints each spectrum's findings, for people or as one JSON object.</summary>
/// <param name="protons">What the first region counts as.</param>
internal sealed class SpectrumPrinter(bool json, bool timing, double protons)
{
    private const int MostPeaksShown = 40;

    public static Option<bool> Timing { get; } =
        new("--timing") { Description = "Add elapsed_us, the time of the analysis alone, to the JSON." };

    public void Print(string file, string? name, SpectrumResult result, TimeSpan elapsed)
    {
        var megahertz = result.Spectrum?.Megahertz;
        var line = new SpectrumLine(
            file,
            name,
            result.Spectrum?.Ppm.Length ?? 0,
            megahertz,
            result.Spectrum?.Conditions.Nucleus,
            [.. result.Peaks.Select(peak => new PeakLine(peak.Ppm, peak.Height, peak.WidthPpm * megahertz))],
            Regions(result, deconvolved: false),
            Regions(result, deconvolved: true),
            result.SignalToNoise,
            result.Noise,
            result.LineBroadening,
            result.Phase?.Zero,
            result.Phase?.First,
            result.ReferenceShift,
            result.LineWidthHertz,
            result.IsValid,
            [.. result.Flags.Select(flag => flag.Name).Distinct()],
            timing ? Math.Round(elapsed.TotalMicroseconds, 2) : null
        );
        Console.WriteLine(json ? JsonSerializer.Serialize(line, SpectrumJson.Default.SpectrumLine) : string.Join('\n', Text(line)));
    }

    private List<RegionLine> Regions(SpectrumResult result, bool deconvolved)
    {
        var places = Enumerable.Range(0, result.Areas.Count).Where(place => result.Areas[place].Region.Deconvolve == deconvolved).ToList();
        return
        [
            .. places.Select(place => new RegionLine(
                result.Areas[place].Region.Range.High,
                result.Areas[place].Region.Range.Low,
                result.Areas[place].Area,
                result.Share(place, [places[0]], protons, Quantity.ArbitraryUnit),
                result.Share(place, places, 100, "%"),
                deconvolved ? result.Areas[place].Lines : null
            )),
        ];
    }

    private static IEnumerable<string> Text(SpectrumLine line)
    {
        string?[] facts =
        [
            $"{line.Points} points",
            line.FrequencyMhz is { } megahertz ? $"{line.Nucleus} at {megahertz:F2} MHz".TrimStart() : null,
            line.Snr is { } ratio ? $"signal to noise {ratio:F0}" : null,
            line.LineWidthHz is { } width ? $"line width {width:F2} Hz" : null,
            line.Phase0Degrees is { } zero ? $"phase {zero:F1}° and {line.Phase1Degrees:F1}°" : null,
            line.ReferenceShift is { } shift ? $"axis moved {Math.Round(shift, 4) + 0:+0.0000;-0.0000} ppm" : null,
        ];
        yield return Terminal.Plain(line.Name is null ? line.File : $"{line.File}: {line.Name}") + (line.Valid ? "" : "  INVALID");
        yield return "  "
            + string.Join(", ", facts.OfType<string>())
            + (line.Flags.Count > 0 ? $"  ({string.Join(", ", line.Flags)})" : "");
        if (line.Peaks.Count > 0)
        {
            yield return $"\n  {"ppm",9} {"height",12} {"width Hz",9}"
                + (line.Peaks.Count > MostPeaksShown ? $"   the tallest {MostPeaksShown} of {line.Peaks.Count} peaks" : "");
        }

        foreach (var peak in line.Peaks.OrderByDescending(peak => peak.Height).Take(MostPeaksShown).OrderByDescending(peak => peak.Ppm))
        {
            yield return $"  {Math.Round(peak.Ppm, 4) + 0,9:F4} {peak.Height,12:G5} {peak.WidthHz,9:F2}".TrimEnd();
        }

        if (line.Integrals.Count + line.Deconvolutions.Count > 0)
        {
            yield return $"\n  {"region ppm",-18} {"area ± 95 %",28} {"relative",20} {"share",20}";
        }

        foreach (var region in line.Integrals.Concat(line.Deconvolutions))
        {
            yield return $"  {new ShiftRange(region.From, region.To),-18} {region.Area,28} {region.Relative,20} {region.Share,20}".TrimEnd();
            foreach (var fitted in region.Lines ?? [])
            {
                yield return $"    line at {fitted.Ppm.Value,-8:F4} {fitted.Area,28}   {fitted.Width} wide, {100 * fitted.GaussianShare:F0} % Gaussian";
            }
        }

        yield return "";
    }
}

internal sealed record PeakLine(double Ppm, double Height, double? WidthHz);

internal sealed record RegionLine(
    double From,
    double To,
    Quantity? Area,
    Quantity? Relative,
    Quantity? Share,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyList<FittedLine>? Lines
);

internal sealed record SpectrumLine(
    string File,
    string? Name,
    int Points,
    double? FrequencyMhz,
    string? Nucleus,
    IReadOnlyList<PeakLine> Peaks,
    IReadOnlyList<RegionLine> Integrals,
    IReadOnlyList<RegionLine> Deconvolutions,
    double? Snr,
    double? Noise,
    double? LbHz,
    double? Phase0Degrees,
    double? Phase1Degrees,
    double? ReferenceShift,
    double? LineWidthHz,
    bool Valid,
    IReadOnlyList<string> Flags,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] double? ElapsedUs
);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SpectrumLine))]
internal sealed partial class SpectrumJson : JsonSerializerContext;
