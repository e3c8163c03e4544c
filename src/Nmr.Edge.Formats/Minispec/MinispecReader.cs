using Nmr.Edge.Formats.Delimited;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Minispec;

/// <summary>Bruker minispec <c>.dps</c>: no header, and rows of index, time in milliseconds and amplitude.</summary>
internal static class MinispecReader
{
    public static EchoTrain? TryRead(Table table, ReadOptions options)
    {
        if (options.Curves || options.Column is not null || !Recognises(table))
        {
            return null;
        }

        // Other programs also number their rows. Only the minispec's exact layout, or its extension, vouches for the unit.
        var genuine = HasExtension(table) || (table is { Delimiter: '\t', Header: null } && table.Numbers(0)[0] == 0);
        return new TimedColumns(table, 1, genuine ? 1e3 : null, options).Train(2, null);
    }

    private static bool HasExtension(Table table) => table.Source.EndsWith(".dps", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// A complex recovery at 0, 1, 2… seconds also counts up and rises, so the second column must be an even grid
    /// unless the extension vouches for the file.
    /// </summary>
    private static bool Recognises(Table table)
    {
        if (
            table.Columns != 3
            || table.Rows < 3
            || !Enumerable.Range(0, 3).All(table.HoldsNumbers)
            || table.Header?.Any(name => ColumnName.Parse(name).Role == ColumnRole.Time) == true
        )
        {
            return false;
        }

        double[] index = table.Numbers(0),
            times = table.Numbers(1);
        var steps = Enumerable
            .Range(1, table.Rows - 1)
            .Select(i => (Index: index[i] - index[i - 1], Time: times[i] - times[i - 1]))
            .ToList();
        var step = (times[^1] - times[0]) / (index[^1] - index[0]);
        return index.All(double.IsInteger)
            && steps.All(each => each is { Index: > 0, Time: > 0 })
            && (HasExtension(table) || (index[0] <= 1 && steps.All(each => Math.Abs(each.Time / each.Index / step - 1) < 0.02)));
    }
}
