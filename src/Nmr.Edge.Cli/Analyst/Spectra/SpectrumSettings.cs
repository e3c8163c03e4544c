using System.CommandLine;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>The flags that say how a spectrum is processed, and what they mean.</summary>
internal static class SpectrumSettings
{
    private const string RangeExample = "a range of ppm, such as 3.75:3.55";
    private static readonly Setting Broadening = new("lb", "HZ", "Exponential line broadening. Default: 0.3, or 5 for 13C.");
    private static readonly Setting Truncate = new(
        "truncate",
        "N",
        "The Fourier filter: keep the first N points of the FID and zero the rest."
    );
    private static readonly Setting ZeroFill = new(
        "zero-fill",
        "N",
        "Transform N times the FID's points, rounded up to a power of two. Default: 2."
    );
    private static readonly Setting ZeroOrder = new("phase0", "DEGREES", "The phase at the centre, in place of automatic phasing.");
    private static readonly Setting FirstOrder = new("phase1", "DEGREES", "How much the phase grows from the highest shift to the lowest.");
    private static readonly Setting Baseline = new("baseline", "auto|linear|none", "The baseline to subtract. Default: auto.");
    private static readonly Setting Reference = new(
        "reference",
        "auto|none|PPM|A=PPM|A:B=PPM",
        "Set TMS to 0 (auto), or move the tallest peak within 0.2 ppm of PPM or of A, or within A:B, to PPM."
    );
    private static readonly Setting Denoise = new(
        "denoise",
        "sure|sigma|fit|auto",
        "Filter the spectrum. Areas still come from the spectrum before it."
    );
    private static readonly Setting Threshold = new("threshold", "PERCENT", "List no peak below this share of the tallest. Default: 0.1.");
    private static readonly Setting Lines = new("lines", "N", "How many lines --deconvolve fits. Default: as many as the data need.");
    private static readonly Setting Width = new("line-width", "MIN:MAX", "Gate: the reference line's width in Hz.");
    private static readonly Setting Temperature = new("temperature", "MIN:MAX", "Gate: the sample's temperature in °C.");
    private static readonly Setting T1 = new("t1", "DURATION", "Gate: a line with this T1 must recover to 99 % between scans.");
    private static readonly Setting LeastSnr = new("min-snr", "X", "Gate: the tallest peak over the noise.");
    private static readonly Setting Negative = new(
        "negative-areas",
        "allow|refuse",
        "Whether an area may be negative, as in an edited spectrum. Default: by the pulse program."
    );
    private static readonly Option<string[]> Integrate = new("--integrate")
    {
        Description = "Sum a region. May be repeated.",
        HelpName = "A:B",
    };
    private static readonly Option<string[]> Deconvolve = new("--deconvolve")
    {
        Description = "Fit a region's overlapping lines as Lorentzian-Gaussian mixtures. May be repeated.",
        HelpName = "A:B",
    };

    private enum Permission
    {
        Allow,
        Refuse,
    }

    public static Setting Noise { get; } = new("noise", "A:B", "A region that holds only noise. Default: found from the data.");

    public static Setting[] All =>
        [
            Broadening,
            Truncate,
            ZeroFill,
            ZeroOrder,
            FirstOrder,
            Baseline,
            Reference,
            Denoise,
            Threshold,
            Noise,
            Lines,
            Width,
            Temperature,
            T1,
            LeastSnr,
            Negative,
        ];

    public static Option[] Regions => [Integrate, Deconvolve];

    public static SpectrumOptions From(ParseResult flags, SettingValues values)
    {
        var reference = values.Text(Reference)?.ToLowerInvariant() ?? "auto";
        var lines = (int?)values.Number(Lines, 1, AreaRegion.MostLines, $"a count from 1 to {AreaRegion.MostLines}");
        var width = values.Value(Width, ShiftRange.Parse, "a range of hertz, such as 0.7:1.1");
        var temperature = values.Value(Temperature, ShiftRange.Parse, "a range of °C, such as 24.5:25.5");
        return new()
        {
            LineBroadening = values.Number(Broadening, -100, 1e5, "a width in hertz, such as 0.3"),
            Truncate = values.Count(Truncate, least: 2),
            ZeroFill = values.Count(ZeroFill, least: 1) ?? 2,
            ZeroOrderDegrees = values.Number(ZeroOrder, -1e6, 1e6, "an angle in degrees"),
            FirstOrderDegrees = values.Number(FirstOrder, -1e6, 1e6, "an angle in degrees"),
            Baseline = values.Choice<BaselineShape>(Baseline) ?? BaselineShape.Auto,
            FindStandard = reference == "auto",
            Reference = reference is "auto" or "none"
                ? null
                : ParseReference(reference)
                    ?? throw values.Wrong(
                        Reference,
                        "must be auto, none, a shift such as 7.26, or a window and a shift such as 86:86.5=77."
                    ),
            PeakThreshold = values.Number(Threshold, 0, 100, "a percentage from 0 to 100") / 100 ?? new SpectrumOptions().PeakThreshold,
            NoiseRegion = NoiseRegion(values),
            AllowsNegative = values.Choice<Permission>(Negative) is { } permission ? permission == Permission.Allow : null,
            Denoise = (values.Text(Denoise) is "none" ? null : values.Choice<DenoiseMethod>(Denoise)) switch
            {
                null => null,
                DenoiseMethod.Fourier => values.Text(Truncate) is null
                    ? throw values.Wrong(Denoise, "fourier is --truncate N. Give the points to keep.")
                    : null,
                { } method => new DenoiseOptions(method),
            },
            Regions =
            [
                .. Ranges(flags, Integrate).Select(range => new AreaRegion(range)),
                .. Ranges(flags, Deconvolve).Select(range => new AreaRegion(range) { Deconvolve = true, Lines = lines }),
            ],
            Limits = new()
            {
                LeastWidthHertz = width?.Low,
                MostWidthHertz = width?.High,
                LeastCelsius = temperature?.Low,
                MostCelsius = temperature?.High,
                T1 = values.Seconds(T1, "3.5s"),
                LeastSignalToNoise = values.Number(LeastSnr, 0, 1e12, "a number above zero"),
            },
        };
    }

    public static ShiftRange? NoiseRegion(SettingValues values) => values.Value(Noise, ShiftRange.Parse, RangeExample);

    private static IEnumerable<ShiftRange> Ranges(ParseResult flags, Option<string[]> option) =>
        (flags.GetValue(option) ?? []).Select(text =>
            ShiftRange.Parse(text) ?? throw new UsageException($"{option.Name} must be {RangeExample}, not \"{text}\".")
        );

    private static ReferenceLine? ParseReference(string text) =>
        text.Split('=') is var parts && SettingValues.ParseNumber(parts[^1]) is { } ppm && Math.Abs(ppm) < 1e4
            ? parts switch
            {
                [_] => ReferenceLine.Near(ppm),
                [var range, _] when ShiftRange.Parse(range) is { } window => new ReferenceLine(ppm, window),
                [var seen, _] when ParseReference(seen) is { } near => near with { Ppm = ppm },
                _ => null,
            }
            : null;
}
