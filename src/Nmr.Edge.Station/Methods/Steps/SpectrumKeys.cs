using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats.Toml;

namespace Nmr.Edge.Station.Methods.Steps;

/// <summary>The keys of a method that say how a spectrum is processed, and what they mean.</summary>
internal static class SpectrumKeys
{
    public static readonly string[] Processing =
    [
        "lb",
        "truncate",
        "zero_fill",
        "phase0",
        "phase1",
        "baseline",
        "reference",
        "denoise",
        "noise",
        "line_width",
        "temperature",
        "t1",
        "recovery",
        "min_snr",
        "negative_areas",
    ];

    public static SpectrumOptions Read(TomlSection section)
    {
        var standard = section.IsText("reference") ? section.Choice("reference", "auto", "none") : null;
        var (width, temperature, defaults) = (Bounds(section, "line_width"), Bounds(section, "temperature"), new SpectrumOptions());
        return new()
        {
            LineBroadening = Within(section, "lb", -100, 1e5),
            Truncate = section.Count("truncate", 2, int.MaxValue),
            ZeroFill = section.Count("zero_fill", 1, 64) ?? defaults.ZeroFill,
            ZeroOrderDegrees = Within(section, "phase0", -1e6, 1e6),
            FirstOrderDegrees = Within(section, "phase1", -1e6, 1e6),
            Baseline = Enum.Parse<BaselineShape>(section.Choice("baseline", "auto", "linear", "none") ?? "auto", ignoreCase: true),
            FindStandard = standard != "none",
            Reference = standard is null && section.Section("reference") is { } line ? Reference(line) : null,
            Denoise = section.Choice("denoise", "none", "sure", "sigma", "fit", "auto") is not (null or "none") and var method
                ? new DenoiseOptions(Enum.Parse<DenoiseMethod>(method, ignoreCase: true))
                : null,
            NoiseRegion = Range(section, "noise"),
            AllowsNegative = section.Choice("negative_areas", "allow", "refuse") is { } permission ? permission == "allow" : null,
            Limits = new()
            {
                LeastWidthHertz = width.Least,
                MostWidthHertz = width.Most,
                LeastCelsius = temperature.Least,
                MostCelsius = temperature.Most,
                T1 = section.Seconds("t1") is not 0 and var t1 ? t1 : throw section.Error("t1", "t1 must be above zero."),
                LeastRecovery = Within(section, "recovery", 1, 99.999) / 100 ?? defaults.Limits.LeastRecovery,
                LeastSignalToNoise = Within(section, "min_snr", 0, 1e12),
            },
        };
    }

    /// <summary>Either <c>"A:B"</c>, which is summed, or a table that asks for a sum above its flanks or for its lines to be fitted.</summary>
    public static AreaRegion Region(TomlSection regions, string name)
    {
        if (regions.IsText(name))
        {
            return new AreaRegion(Range(regions, name).GetValueOrDefault());
        }

        var table = regions.Section(name) ?? throw regions.Missing(name);
        if (Range(table, "sum") is { } summed)
        {
            table.Allow("sum", "flanks");
            return new AreaRegion(summed) { Flanks = Within(table, "flanks", 0, 1e4) ?? 0 };
        }

        table.Allow("sum", "deconvolve", "lines", "select");
        return new AreaRegion(Range(table, "deconvolve") ?? throw table.Missing("deconvolve"))
        {
            Deconvolve = true,
            Lines = table.Count("lines", 1, AreaRegion.MostLines),
            Select = Range(table, "select"),
        };
    }

    private static ReferenceLine Reference(TomlSection line)
    {
        line.Allow("ppm", "window");
        var ppm = Within(line, "ppm", -1e4, 1e4) ?? throw line.Missing("ppm");
        return Range(line, "window") is { } window ? new ReferenceLine(ppm, window) : ReferenceLine.Near(ppm);
    }

    private static ShiftRange? Range(TomlSection section, string key) =>
        section.Text(key) is { } text
            ? ShiftRange.Parse(text) ?? throw section.Error(key, $"{key} must be a range of ppm, such as \"3.75:3.55\".")
            : null;

    private static (double? Least, double? Most) Bounds(TomlSection section, string key)
    {
        var bounds = section.Section(key);
        bounds?.Allow("min", "max");
        var (least, most) = (bounds?.Number("min"), bounds?.Number("max"));
        return least > most ? throw section.Error(key, $"the min of {key} is above its max.") : (least, most);
    }

    private static double? Within(TomlSection section, string key, double least, double most) =>
        section.Number(key) is var number && (number < least || number > most)
            ? throw section.Error(key, $"{key} must be from {least} to {most}.")
            : number;
}
