using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Shell;

/// <summary>The settings that say how to read a file, for the command line and the inbox alike.</summary>
internal static class ReadSettings
{
    private static readonly Setting TimeUnit = new("time-unit", "s|ms|us", "The unit of a table's time column.");
    private static readonly Setting EchoTime = new(
        "echo-time",
        "DURATION",
        "The time between echoes, such as 200us, where a file does not store it."
    );
    private static readonly Setting EchoPoints = new("echo-points", "N", "Raw points in each echo.");
    private static readonly Setting Column = new("column", "NAME|N", "The table column that holds the signal.");
    private static readonly Setting Decimal = new("decimal", "point|comma", "A table's decimal mark, where its numbers do not show it.");
    private static readonly Setting DelayTable = new("delay-table", "NAME", "The Tecmag table that holds a series' delays.");
    private static readonly Setting Sheet = new("sheet", "NAME|N", "The sheet of a workbook. Default: the first with numbers.");

    public static Setting[] All => [TimeUnit, EchoTime, EchoPoints, Column, Decimal, Sheet, DelayTable];

    /// <summary>Those that every table has.</summary>
    public static Setting[] Table => [Decimal, Sheet];

    public static TableOptions TableFrom(SettingValues values) =>
        new()
        {
            DecimalComma = values.Value<bool>(
                Decimal,
                text =>
                    text switch
                    {
                        "comma" or "," => true,
                        "point" or "." => false,
                        _ => null,
                    },
                "point or comma"
            ),
            Sheet = values.Text(Sheet),
        };

    public static ReadOptions From(SettingValues values) =>
        new()
        {
            TimeUnitsPerSecond = values.Value(TimeUnit, Duration.UnitsPerSecond, "s, ms or us"),
            EchoTime = values.Seconds(EchoTime, "200us"),
            EchoPoints = values.Count(EchoPoints, least: 1),
            Column = values.Text(Column),
            DecimalComma = TableFrom(values).DecimalComma,
            Sheet = values.Text(Sheet),
            DelayTable = values.Text(DelayTable),
        };
}
