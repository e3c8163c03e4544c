using System.Globalization;
using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.GeoSpec;

/// <summary>Oxford GeoSpec text: sections of settings, then rows of X (ms), Y, Real and Imaginary.</summary>
internal static class GeoSpecReader
{
    public static Signal? TryRead(Table table, ReadOptions options)
    {
        if (table.Preamble is not [var first, ..] || !first.TrimStart('"', ' ').StartsWith("[GITData]", StringComparison.Ordinal))
        {
            return null;
        }

        var sizes = Setting("Dimensions")
            ?.Split(',')
            .Select(size => int.TryParse(size, CultureInfo.InvariantCulture, out var count) ? count : 0L);
        var flags = ReadFlags.IfStopped(table.Rows, sizes?.Take(2).Aggregate((a, b) => a * b));
        Signal? signal = (table.Columns, Setting("TestType")) switch
        {
            (4, "3") => Train(),
            (4, "7") => Train() with { Experiment = Experiment.Recovery },
            (4, "106") => SeriesColumns.TryRead(table, Seconds(1), Seconds(0), table.Numbers(2), table.Numbers(3), []),
            _ => null,
        };
        return signal is not null
            ? signal with
            {
                Flags = [.. signal.Flags.Concat(flags).DistinctBy(flag => flag.Name)],
            }
            : throw new InputException(
                table.Source,
                "this GeoSpec export does not hold the four columns of a T2, T1 or T1-T2 test (TestType 3, 7 or 106)."
            );

        EchoTrain Train() => new TimedColumns(table, 0, unitsPerSecond: 1e3, options).Train(2, 3);

        string? Setting(string name) =>
            table
                .Preamble.Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
                .FirstOrDefault(pair => pair is [var key, _] && key == name)
                ?[1];

        double[] Seconds(int column) => Array.ConvertAll(table.Numbers(column), time => time / (options.TimeUnitsPerSecond ?? 1e3));
    }
}
