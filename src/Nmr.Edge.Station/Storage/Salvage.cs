using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Storage;

/// <summary>Copies what can still be read from a journal into a new one. Raw signals stay behind, since the disk must hold both files.</summary>
internal sealed class Salvage(Database from, Database into)
{
    private const int Page = 256;

    /// <summary>How many unreadable rows in a row end the search in a table whose end is unknown.</summary>
    private const int LongestHole = 10_000;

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
        CopyRows("results", after, row => row is [_, _, _, _, _, string json] && Result.FromJson(json) is not null);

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
            if (
                into.Number("SELECT 1 FROM sqlite_schema WHERE name = $1", name) == 1
                || Attempt(() => into.Query(_ => 0, definition)) is not null
            )
            {
                CopyRows(name, 0, _ => true);
            }
        }
    }

    /// <summary>Reads a page of rows at a time, and steps through a damaged stretch one row id at a time.</summary>
    private void CopyRows(string table, long after, Func<object[], bool> isSound)
    {
        var end = Attempt(() => from.Query(row => row.GetInt64(0), $"SELECT rowid FROM {Quote(table)} ORDER BY rowid DESC LIMIT 1"));
        for (var misses = 0; end is [var last] ? after < last && misses < 100 * LongestHole : misses < LongestHole;)
        {
            List<(long Id, object[] Values)> rows = [];
            var whole = Attempt(() =>
                from.Query(
                    row =>
                    {
                        var values = new object[row.FieldCount];
                        row.GetValues(values);
                        rows.Add((row.GetInt64(0), values[1..]));
                        return 0;
                    },
                    $"SELECT rowid, * FROM {Quote(table)} WHERE rowid >= $1 ORDER BY rowid LIMIT {Page}",
                    after + 1
                )
            );
            if (whole is [])
            {
                return;
            }

            Insert(table, [.. rows.Select(row => row.Values).Where(isSound)]);
            (after, misses) = rows is [.., var (id, _)] && id > after ? (id, 0) : (after + 1, misses + 1);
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
