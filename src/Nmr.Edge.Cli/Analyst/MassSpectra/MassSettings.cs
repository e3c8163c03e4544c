using System.CommandLine;
using System.Globalization;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>The flags that the <c>ms</c> commands share, and how their values are read.</summary>
internal static class MassSettings
{
    public static readonly Setting Time = new("time", "T|A:B", "A time or a stretch of the run, such as 385.9 or 6.3min:6.6min.");
    public static readonly Setting Background = new("background", "T|A:B", "Subtract the mean spectrum of this time or stretch.");
    public static readonly Setting MassRange = new("mass-range", "A:B", "Use only these masses.");
    public static readonly Setting Scans = new(
        "scans",
        "full|selected",
        "Which to use where full scans and selected ions alternate. Default: full."
    );
    public static readonly Setting Top = new("top", "N", "How many to list. Default: 10.");
    public static readonly Setting Axis = new("mass-axis", "FILE.toml", "Correct the masses with a calibration from `ms calibrate --out`.");

    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "ANDI netCDF, mzML, MSP, JCAMP-DX, MassBank or a table. Folders and globs too.",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Setting Threshold = new("threshold", "X", "How many times the noise a peak must stand out. Default: 6.");
    private static readonly Setting Width = new("width", "DURATION", "A typical peak's width at half height. Default: measured.");
    private static readonly Setting MinimumHeight = new("min-height", "X", "Leave out lower peaks.");
    private static readonly Setting MinimumArea = new("min-area", "X", "Leave out smaller peaks.");
    private static readonly Setting Split = new(
        "split",
        "fit|drop",
        "Part fused peaks by fitted shapes, or by a drop at the valley. Default: fit."
    );
    private static readonly Setting Baseline = new(
        "baseline",
        "curve|valley|skim",
        "One smooth curve, a line from valley to valley, or the curve with riders skimmed off. Default: curve."
    );

    public static Setting[] Tables =>
        [.. ReadSettings.All.Where(setting => setting.Key is "time_unit" or "decimal" or "sheet" or "column")];

    public static Setting[] Reading => [MassRange, Scans, Axis, .. Tables];

    public static Setting[] Peaks => [Threshold, Width, MinimumHeight, MinimumArea, Split, Baseline];

    /// <param name="argument">Default: files of mass spectra.</param>
    public static Command Subcommand(
        string name,
        string summary,
        string example,
        IEnumerable<Setting> settings,
        Option[] switches,
        Action<Study> run,
        Argument? argument = null
    ) =>
        Study.Runs(
            Commands.Create($"ms {name}", summary, example, [Study.Plot, .. settings], [Study.Timing, .. switches]),
            run,
            argument ?? Files
        );

    public static MassReadOptions ReadOptions(SettingValues values) => For(ReadSettings.From(values));

    public static PeakOptions PeakOptions(SettingValues values) =>
        new()
        {
            Threshold = values.Positive(Threshold) ?? new PeakOptions().Threshold,
            Width = values.Seconds(Width, "3s"),
            MinimumHeight = values.NotNegative(MinimumHeight) ?? 0,
            MinimumArea = values.NotNegative(MinimumArea) ?? 0,
            FitShapes = values.Value<bool>(Split, text => text is "fit" or "drop" ? text == "fit" : null, "fit or drop") ?? true,
            Baseline = values.Value(Baseline, Analysis.MassSpectrometry.PeakOptions.BaselineNamed, "curve, valley or skim") ?? default,
        };

    public static double? Positive(this SettingValues values, Setting setting) =>
        values.Number(setting, double.Epsilon, double.MaxValue, "a number above zero");

    public static double? NotNegative(this SettingValues values, Setting setting) =>
        values.Number(setting, 0, double.MaxValue, "a number, zero or more");

    public static (double From, double To)? Times(this SettingValues values, Setting setting) =>
        values.Value(setting, ParseTimes, "a time or a range of times, such as 385.9 or 6.3min:6.6min");

    public static (double From, double To)? Masses(this SettingValues values, Setting setting) =>
        values.Value(setting, text => text.Contains(':') ? ParseRange(text, ParseMass) : null, "a range of masses, such as 228:232");

    public static (double From, double To)? ParseTimes(string text) =>
        ParseRange(text, part => Duration.TryParse(part, out var seconds) ? seconds : null);

    public static double? ParseMass(string text) =>
        SettingValues.ParseNumber(text) is >= 0 and < MassSpectrum.HighestMass and var mass ? mass : null;

    /// <summary>The entries of a repeatable flag, each of which may be a list with commas.</summary>
    public static List<T> List<T>(this Study study, Option<string[]> option, Func<string, T?> parse, string expected)
        where T : struct =>
        [
            .. (study.Flags.GetValue(option) ?? [])
                .SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries))
                .Select(text => parse(text) ?? throw new UsageException($"{option.Name} must be {expected}, not \"{text}\".")),
        ];

    /// <summary>Reads a flag's text with a parser of the analysis, whose refusal is then wrong usage.</summary>
    public static T? Parsed<T>(this SettingValues values, Setting setting, Func<string, T> parse)
        where T : class
    {
        try
        {
            return values.Text(setting) is { } text ? parse(text) : null;
        }
        catch (MassAnalysisException error)
        {
            throw values.Wrong(setting, error.Message);
        }
    }

    /// <summary>A number for a table, or a dash for none.</summary>
    public static string Cell(double? number, string format) => number?.ToString(format, CultureInfo.InvariantCulture) ?? "-";

    /// <summary>An intensity: whole if it is large, and otherwise to four figures.</summary>
    public static string Cell(double number) => Cell(number, Math.Abs(number) is >= 1000 and < 1e13 ? "F0" : "G4");

    private static MassReadOptions For(ReadOptions table) =>
        new()
        {
            TimeUnitsPerSecond = table.TimeUnitsPerSecond,
            DecimalComma = table.DecimalComma,
            Sheet = table.Sheet,
            Column = table.Column,
        };

    private static (double, double)? ParseRange(string text, Func<string, double?> parse) =>
        text.Split(':') is { Length: <= 2 } parts && parse(parts[0]) is { } first && parse(parts[^1]) is { } second
            ? (Math.Min(first, second), Math.Max(first, second))
            : null;
}
