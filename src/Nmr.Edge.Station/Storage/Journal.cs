using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Storage;

/// <summary>A data folder's record of every result with its raw signal. One service at a time may write to it.</summary>
public sealed class Journal : IDisposable
{
    private const int Page = 1000;

    private readonly FileStream _ownership;
    private readonly Database _database;

    /// <summary>Opens the journal, and makes it and its folder if need be.</summary>
    /// <exception cref="JournalException">The folder is unusable or in use, or the journal is damaged or too new.</exception>
    public Journal(string folder)
    {
        _ownership = Own(folder);
        try
        {
            _database = new Database(folder, readOnly: false);
        }
        catch (JournalException)
        {
            _ownership.Dispose();
            throw;
        }

        Outbox = new Outbox(_database);
        Inbox = new InboxLedger(_database);
    }

    public Outbox Outbox { get; }

    /// <summary>The seq of the newest result ever stored, or 0.</summary>
    public long LastSeq => LastSeqOf(_database);

    internal InboxLedger Inbox { get; }

    /// <summary>Each result's JSON, in seq order. It works while a service writes, and holds one page in memory.</summary>
    /// <param name="last">Gives only this many of the newest.</param>
    public static IEnumerable<string> Read(string folder, long? last = null)
    {
        if (!File.Exists(Path.Join(folder, Database.FileName)))
        {
            throw new JournalException($"There is no journal in {folder}. Give the service's data folder with --data.");
        }

        using var database = new Database(folder, readOnly: true);
        var newest = database.IsBlank ? 0 : LastSeqOf(database);
        for (var after = Math.Max(0, newest - last ?? 0); after < newest; after += Page)
        {
            var page = database.Query(
                row => row.GetString(0),
                "SELECT json FROM results WHERE seq > $1 AND seq <= $2 ORDER BY seq",
                after,
                after + Page
            );
            foreach (var json in page)
            {
                yield return json;
            }
        }
    }

    /// <summary>The raw signal of a result, or null if it had none or one that is no echo train.</summary>
    public EchoTrain? ReadSignal(long seq) => ReadAnySignal(seq) as EchoTrain;

    /// <summary>The raw signal of a result, of whatever kind, or null if it had none.</summary>
    /// <exception cref="JournalException">A newer nmr-edge stored it, or it is damaged.</exception>
    public Signal? ReadAnySignal(long seq) =>
        _database
            .Query(
                row => new StoredSignal(row.GetString(0), row.GetString(1), (byte[])row[2], (byte[])row[3], (byte[])row[4]),
                "SELECT kind, unit, times, real, imaginary FROM signals WHERE seq = $1",
                seq
            )
            .SingleOrDefault()
            ?.ToSignal();

    public void Dispose()
    {
        _database.Dispose();
        _ownership.Dispose();
    }

    internal void Keep(Document document) =>
        _database.Execute("INSERT OR IGNORE INTO documents VALUES ($1, $2)", document.Sha256, document.File.Text);

    /// <summary>Stores the result, its signal, its place in the outbox and its file's mark: all of them, or none.</summary>
    internal void Append(Result result, Sample sample)
    {
        _database.InTransaction(() =>
        {
            _database.Execute(
                "INSERT INTO results VALUES ($1, $2, $3, $4, $5, $6); INSERT INTO outbox VALUES ($1)",
                result.Seq,
                TimestampConverter.Format(result.Time),
                result.Method,
                result.Sample,
                result.Verdict.ToString().ToLowerInvariant(),
                result.ToJson()
            );
            if (StoredSignal.Of(sample.Signal) is { } signal)
            {
                _database.Execute(
                    "INSERT INTO signals VALUES ($1, $2, $3, $4, $5, $6)",
                    result.Seq,
                    signal.Kind,
                    signal.Unit,
                    signal.Times,
                    signal.Real,
                    signal.Imaginary
                );
            }

            if (sample.File is { } file)
            {
                Inbox.Mark(file, result.Seq);
            }
        });
        Outbox.Announce();
    }

    private static long LastSeqOf(Database database) => database.Number("SELECT seq FROM sqlite_sequence WHERE name = 'results'");

    /// <summary>The system releases the lock when the process ends, however it ends.</summary>
    private static FileStream Own(string folder)
    {
        var path = Path.Join(folder, "lock");
        try
        {
            Directory.CreateDirectory(folder);
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            var cause = error is IOException && File.Exists(path) ? "Another nmr-edge seems to be running on it." : error.Message;
            throw new JournalException($"The data folder {folder} cannot be used. {cause} Choose another with --data.", error);
        }
    }
}
