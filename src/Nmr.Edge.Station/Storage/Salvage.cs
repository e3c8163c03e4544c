using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Storage;

/// <summary>Copies what can still be read from a journal into a new one. Raw signals stay behind, since the disk must hold both files.</summary>
internal sealed class Salvage(Database from, Database into)
{
    private const int Page = 256;

    /// <summary>The stride doubles after so many unreadable rows, until it is past any row id that an instrument reaches.</summary>
    private const int MissesAStride = 32,
        MostMisses = 32 * MissesAStride;

    /// <param name="after">Results up to this seq are there already.</param>
    public static void Copy(string folder, Database into, long after)
    {
        using var from = Attempt(() => new Database(folder, readOnly: true));
        if (from is not null)
        {
            // With this, SQLite also reads a file that is shorter than its header says.
            from.Execute("PRAGMA writable_schema = ON");
            new Salvage(from, into).CopyAll(after);
        }
    }

    private static T? Attempt<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (JournalException error) when (!error.DiskIsFull)
        {
            return null;
        }
    }

    private static string Quote(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private void CopyAll(long after)
    {
        var tables = Attempt(() =>
            from.Query(
                row => (Name: row.GetString(0), Definition: row.GetString(1)),
                "SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' "
                    + "AND name NOT IN ('results', 'signals', 'outbox', 'revisions', 'ages')"
            )
        );
        CopyRows("results", after, row => row is [long seq, _, _, _, _, string json] && Result.FromJson(json)?.Seq == seq);

        // Results leave the outbox in order. If its start is unreadable, sending all again is better than sending too few.
        var firstWaiting = Attempt(() => from.Query(row => row.GetInt64(0), "SELECT seq FROM outbox ORDER BY seq LIMIT 1")) switch
        {
            [var seq] => seq,
            [] => long.MaxValue,
            _ => 0,
        };
        into.Execute("INSERT OR IGNORE INTO outbox SELECT seq FROM results WHERE seq > $1 AND seq >= $2", after, firstWaiting);

        foreach (var (name, definition) in tables ?? [])
        {
            if (into.Has(name) || Attempt(() => into.Query(_ => 0, definition)) is not null)
            {
                CopyRows(name, 0, _ => true);
            }
        }
    }

    /// <summary>Reads a page of rows at a time. It crosses a damaged stretch in growing strides, and goes back when one has overshot.</summary>
    private void CopyRows(string table, long after, Func<object[], bool> isSound)
    {
        for (var misses = 0; misses < MostMisses;)
        {
            var stride = 1L << (misses / MissesAStride);
            List<(long Id, object[] Values)> rows = [];
            var ended =
                Attempt(() =>
                    from.Query(
                        row =>
                        {
                            var values = new object[row.FieldCount];
                            row.GetValues(values);
                            rows.Add((row.GetInt64(0), values[1..]));
                            return 0;
                        },
                        $"SELECT rowid, * FROM {Quote(table)} WHERE rowid >= $1 ORDER BY rowid LIMIT {Page}",
                        after + stride
                    )
                )
                is [];
            var found = rows is [.., var (last, _)] && last >= after + stride;
            if (!found && !ended)
            {
                (after, misses) = (after + stride, misses + 1);
            }
            else if (stride > 1)
            {
                misses = 0;
            }
            else if (ended)
            {
                return;
            }
            else
            {
                Insert(table, [.. rows.Select(row => row.Values).Where(isSound)]);
                (after, misses) = (rows[^1].Id, 0);
            }
        }
    }

    private void Insert(string table, List<object[]> rows)
    {
        if (rows is [var first, ..])
        {
            var insert = $"INSERT OR IGNORE INTO {Quote(table)} VALUES ({string.Join(", ", first.Select((_, i) => $"${i + 1}"))})";
            into.InTransaction(() => rows.ForEach(values => Attempt(() => into.Query(_ => 0, insert, values))));
        }
    }
}
