using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>A T1-T2 series written out with a row for each echo: its delay, its time and its signal.</summary>
internal static class SeriesColumns
{
    /// <summary>The series, or null unless two columns of seconds form a grid. The one with fewer values is taken for the delay.</summary>
    public static EchoSeries? TryRead(
        Table table,
        double[] one,
        double[] other,
        double[] real,
        double[] imaginary,
        IReadOnlyList<Flag> flags
    )
    {
        var (ones, others) = (one.Distinct().Count(), other.Distinct().Count());
        if (Math.Min(ones, others) < 2 || 2 * Math.Max(ones, others) > table.Rows + Math.Max(ones, others) / 2)
        {
            return null;
        }

        var (delays, times) = ones <= others ? (one, other) : (other, one);
        var groups = Enumerable
            .Range(0, table.Rows)
            .GroupBy(row => delays[row], (_, rows) => rows.OrderBy(row => times[row]).ToArray())
            .ToList();
        if (groups[^1].Length < groups[0].Length)
        {
            flags = [.. flags, .. ReadFlags.IfStopped(groups.Count - 1, groups.Count)];
            groups.RemoveAt(groups.Count - 1);
        }

        var axis = Pick(times, groups[0]);
        if (groups.Find(rows => !Pick(times, rows).SequenceEqual(axis)) is { } odd)
        {
            throw new InputException(
                table.Source,
                table.LineOf(odd[0]),
                "the echoes after this delay are not at the times of those after the first."
            );
        }

        // The raw points of one echo share its time.
        var windows = axis.Chunk(axis.TakeWhile(time => time == axis[0]).Count()).ToList();
        if (windows.TrueForAll(window => window.Length == windows[0].Length && window[0] == window[^1]))
        {
            axis = [.. windows.Select(window => window[0])];
        }

        return EchoWindows.Series(
            [.. groups.Select(rows => delays[rows[0]])],
            [.. groups.Select(rows => new EchoTrain(axis, Pick(real, rows), Pick(imaginary, rows)))],
            flags
        );

        static double[] Pick(double[] values, int[] rows) => values.Length == 0 ? [] : Array.ConvertAll(rows, row => values[row]);
    }
}
