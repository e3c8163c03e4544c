using System.Text;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;
using static Nmr.Edge.Station.Results.JsonNumber;

namespace Nmr.Edge.Station.History;

/// <summary>Searches a journal on a read-only connection of its own, so that no query can keep a new result waiting.</summary>
/// <remarks>Every method throws <see cref="JournalException"/> if the journal cannot be read.</remarks>
public sealed class ResultArchive : IDisposable
{
    /// <summary>Holds all that a filter tests, in a twentieth of the table's size. It is in seq order, so a new result only appends to it.</summary>
    private const string Index = "results_to_search";

    private const int Page = 200;

    private readonly Database _database;
    private readonly string _searched;

    public ResultArchive(string folder)
    {
        (Folder, _database) = (folder, Journal.OpenToRead(folder));
        _searched = _database.Has(Index) ? $"results INDEXED BY {Index}" : "results";
    }

    public string Folder { get; }

    public long LastSeq => Journal.LastSeqOf(_database);

    /// <summary>Results that no broker has acknowledged.</summary>
    public long Waiting => _database.Number("SELECT count(*) FROM outbox");

    /// <summary>Makes the index that searches use, if it is missing and the disk has room. They work without it, but slowly.</summary>
    public static void Prepare(Journal journal)
    {
        try
        {
            journal.Database.Execute($"CREATE INDEX IF NOT EXISTS {Index} ON results (seq, verdict, time, method, sample)");
        }
        catch (JournalException error) when (error.DiskIsFull || error.IsDamage)
        {
            // The journal's keeper deals with both, and the next start tries again.
        }
    }

    /// <exception cref="JournalException">The text is not a result.</exception>
    public static Result Parse((long Seq, string Json) row) =>
        Result.FromJson(row.Json) ?? throw new JournalException($"Result {row.Seq} in the journal cannot be read.");

    /// <summary>Newest first.</summary>
    public IReadOnlyList<(long Seq, string Json)> Newest(ResultFilter filter, int count) => Rows(filter, "DESC", count);

    /// <summary>Oldest first, up to the newest that exists at the start. It holds one page in memory, and no lock between pages.</summary>
    public IEnumerable<(long Seq, string Json)> All(ResultFilter filter)
    {
        filter = filter with { ToSeq = Math.Min(filter.ToSeq, LastSeq) };
        while (Rows(filter, "ASC", Page) is [_, ..] page)
        {
            foreach (var row in page)
            {
                yield return row;
            }

            filter = filter with { FromSeq = page[^1].Seq + 1 };
        }
    }

    /// <summary>Null if there never was such a result, or retention has dropped it.</summary>
    public string? JsonOf(long seq) => _database.Text("SELECT json FROM results WHERE seq = $1", seq);

    public bool HasSignal(long seq) => _database.Number("SELECT 1 FROM signals WHERE seq = $1", seq) == 1;

    /// <summary>Null if the result had none, or retention has dropped it.</summary>
    public Signal? SignalOf(long seq) => Journal.SignalOf(_database, seq);

    /// <summary>The text of the method that made a result.</summary>
    public string? MethodTextOf(Result result) =>
        _database.Text("SELECT text FROM documents WHERE sha256 = $1", result.Provenance?.MethodSha256 ?? "");

    /// <summary>The specification that a result was judged by. An open end is null.</summary>
    public IReadOnlyDictionary<string, Specification> LimitsOf(Result result) =>
        MethodOf(result)?.Section("limits") is { } limits
            ? limits
                .Keys.Where(result.Values.ContainsKey)
                .Select(name => Limit.Read(limits, name, isTime: result.Values[name].Unit == "s"))
                .ToDictionary(limit => limit.Name, limit => new Specification(Finite(limit.Min), Finite(limit.Max)))
            : [];

    public void Dispose() => _database.Dispose();

    /// <summary>Lets this many of the newest through. Retention and repairs leave gaps, so they are counted in rows.</summary>
    internal ResultFilter Last(long count)
    {
        var newest = LastSeq;
        var before =
            newest == 0
                ? 0
                : _database.Number("SELECT seq FROM results WHERE seq <= $1 ORDER BY seq DESC LIMIT 1 OFFSET $2", newest, count);
        return new ResultFilter { FromSeq = before + 1, ToSeq = newest };
    }

    internal TomlSection? MethodOf(Result result) =>
        MethodTextOf(result) is { } text
            ? TomlSection.Parse(new InputFile("the journal's copy of the method", Encoding.UTF8.GetBytes(text)), int.MaxValue)
            : null;

    private List<(long Seq, string Json)> Rows(ResultFilter filter, string order, int count)
    {
        var (where, values) = filter.Where();
        return _database.IsBlank
            ? []
            : _database.Query(
                row => (row.GetInt64(0), row.GetString(1)),
                $"SELECT seq, json FROM results WHERE seq IN (SELECT seq FROM {_searched} WHERE {where} ORDER BY seq {order} LIMIT {count}) "
                    + $"ORDER BY seq {order}",
                values
            );
    }
}

public sealed record Specification(double? Min, double? Max);
