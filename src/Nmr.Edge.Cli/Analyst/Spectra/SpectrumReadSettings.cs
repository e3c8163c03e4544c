using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>The settings that say how to read an FID or a spectrum.</summary>
internal static class SpectrumReadSettings
{
    private static readonly Setting Frequency = new("frequency", "MHZ", "The spectrometer's frequency, where a file does not store it.");
    private static readonly Setting Centre = new("centre", "PPM", "The shift at the centre of an FID's spectrum.");
    private static readonly Setting FilterDelay = new(
        "filter-delay",
        "POINTS",
        "Where the signal starts in the FID. Negative for a dead time."
    );
    private static readonly Setting Nucleus = new("nucleus", "1H|13C|...", "The observed nucleus. Default: the file's, or 1H.");

    public static System.CommandLine.Option<bool> Mirror { get; } =
        new("--mirror") { Description = "Reverse an FID's frequency sense, if its spectrum comes out mirrored." };

    public static Setting[] All => [Frequency, Centre, FilterDelay, Nucleus];

    /// <summary>With the settings that tables of FIDs share with tables of decays.</summary>
    public static Setting[] WithTables =>
        [.. All, .. ReadSettings.All.Where(setting => setting.Key is "time_unit" or "decimal" or "sheet")];

    public static SpectrumReadOptions From(SettingValues values, bool mirror)
    {
        var tables = ReadSettings.From(values);
        return new()
        {
            Megahertz = values.Number(Frequency, 1e-6, 1e5, "a frequency in MHz, such as 60.1"),
            CentrePpm = values.Number(Centre, -1e4, 1e4, "a shift in ppm, such as 4.7"),
            FilterDelay = values.Number(FilterDelay, -1e6, 1e6, "a number of points, such as 67.98"),
            Nucleus = values.Text(Nucleus) is { } name
                ? SpectrumReadOptions.NucleusNamed(name) ?? throw values.Wrong(Nucleus, $"must be a nucleus such as 13C, not \"{name}\".")
                : null,
            Mirror = mirror,
            TimeUnitsPerSecond = tables.TimeUnitsPerSecond,
            DecimalComma = tables.DecimalComma,
            Sheet = tables.Sheet,
        };
    }
}
