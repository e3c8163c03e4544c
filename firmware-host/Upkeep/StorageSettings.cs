using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Upkeep;

/// <summary>How much the journal keeps.</summary>
internal static partial class StorageSettings
{
    private static readonly Setting KeepSignals =
            new("keep-signals", "AGE", "Drop raw signals after this much running time, such as 30d. Default: forever."),
        KeepResults = new("keep-results", "AGE", "Drop delivered results after this much running time. Default: forever."),
        JournalSize = new("journal-size", "SIZE", "Drop the oldest signals, then delivered results, to stay under this, such as 8GB."),
        KeepFree =
            new("keep-free", "SIZE", "Do the same to keep this much room, or pause the line. Default: 5 % of the disk, up to 100MB.");

    public static Setting[] All => [KeepSignals, KeepResults, JournalSize, KeepFree];

    public static RetentionPolicy Read(SettingValues values) =>
        new()
        {
            SignalAge = Age(values, KeepSignals),
            ResultAge = Age(values, KeepResults),
            MostBytes = Size(values, JournalSize),
            FreeBytes = Size(values, KeepFree),
        };

    /// <summary>A bare number is refused: someone who means 30 days must not get 30 seconds.</summary>
    private static TimeSpan? Age(SettingValues values, Setting setting) =>
        values.Text(setting) == "forever" ? null : values.Value<TimeSpan>(setting, text => Amount(text, unit => unit switch
                        {
                            "d" or "day" or "days" => 86_400,
                            "y" or "year" or "years" => 365.25 * 86_400,
                            _ => 1 / Duration.UnitsPerSecond(unit),
                        }) is >= 1 and < 1e10 and var seconds ? TimeSpan.FromSeconds(seconds) : null, "an age with its unit, such as 12h, 30d or 5y, or forever");

    private static long? Size(SettingValues values, Setting setting) => values.Value<long>(setting, text => Amount(text, unit => unit switch
                    {
                        "mb" or "mib" or "m" => 1L << 20,
                        "gb" or "gib" or "g" => 1L << 30,
                        "tb" or "tib" or "t" => 1L << 40,
                        _ => null,
                    }) is >= 1 << 20 and < 1e18 and var bytes ? (long)bytes : null, "a size of 1MB or more with its unit, such as 500MB or 8GB");

    private static double? Amount(string text, Func<string, double?> valueOfUnit) =>
        NumberAndUnit().Match(text) is { Success: true, Groups: var parts }
            ? double.Parse(parts[1].ValueSpan, CultureInfo.InvariantCulture) * valueOfUnit(parts[2].Value)
            : null;

    [GeneratedRegex(@"\A([0-9]+(?:\.[0-9]+)?) *([a-z]+)\z")]
    private static partial Regex NumberAndUnit();
}
