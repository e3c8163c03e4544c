using Nmr.Edge.Signals;
using Nmr.Edge.Station.Documents;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Storage;

/// <summary>A data folder's record of every result with its raw signal. One service at a time may write to it.</summary>
public sealed class Journal : IDisposable
{
    private readonly FileStream _ownership;
    private readonly Database _database;
    private readonly SeqMark _mark;

    /// <summary>Opens the journal, and makes it and its folder if need be. A damaged one is set aside, and what can be read is saved.</summary>
    /// <exception cref="JournalException">The folder is unusable or in use, or the journal is too new.</exception>
    public Journal(string folder)
    {
        Folder = folder;
        _ownership = Own(folder);
        try
        {
            _mark = new SeqMark(folder);
            (_database, Recovery) = JournalRepair.Open(folder, _mark);
        }
        catch
        {
            _mark?.Dispose();
            _ownership.Dispose();
            throw;
        }

        _database.Damaged += () =>
        {
            IsDamaged = true;
            RepairAtNextStart(folder);
        };
        Outbox = new Outbox(_database);
        Inbox = new InboxLedger(_database);
    }

    public string Folder { get; }

    /// <summary>What was wrong with the journal when it was opened and what was done, for people. Null if nothing was.</summary>
    public string? Recovery { get; }

    /// <summary>Whether damage has shown since it was opened. Opening it again mends that.</summary>
    public bool IsDamaged { get; private set; }

    /// <summary>Called when a measured result finds the disk full. It returns when it is worth trying again, or throws to give up.</summary>
    public Action? WaitForRoom { get; set; }

    public Outbox Outbox { get; }

    /// <summary>The seq of the newest result ever stored, or 0.</summary>
    public long LastSeq => LastSeqOf(_database);

    internal InboxLedger Inbox { get; }

    internal Database Database => _database;

    /// <summary>Makes the next start read the whole journal, however large, and repair it if it is damaged.</summary>
    public static void RepairAtNextStart(string folder) => JournalRepair.Suspect(folder);

    /// <summary>Each result's JSON, in seq order. It works while a service writes, and holds one page in memory.</summary>
    /// <param name="last">Gives only this many of the newest.</param>
    public static IEnumerable<string> Read(string folder, long? last = null)
    {
        using var archive = new ResultArchive(folder);
        foreach (var (_, json) in archive.All(last is { } count ? archive.Last(count) : new ResultFilter()))
        {
            yield return json;
        }
    }

    internal static Signal? SignalOf(Database database, long seq) =>
        database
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
        _mark.Dispose();
        _ownership.Dispose();
    }

    internal void Keep(Document document) =>
        _database.Execute("INSERT OR IGNORE INTO documents VALUES ($1, $2)", document.Sha256, document.File.Text);

    /// <summary>Stores the result, its signal, its place in the outbox and its file's mark: all of them, or none.</summary>
    internal void Append(Result result, Sample sample)
    {
        while (true)
        {
            try
            {
                _mark.Reserve(result.Seq);
                Insert(result, sample);
                break;
            }
            catch (JournalException error) when (error.DiskIsFull && WaitForRoom is { } wait)
            {
                wait();
            }
        }

        _mark.Note(result.Seq);
        Outbox.Announce();
    }

    internal static Database OpenToRead(string folder) =>
        File.Exists(Path.Join(folder, Database.FileName))
            ? new Database(folder, readOnly: true)
            : throw new JournalException($"There is no journal in {folder}. Give the service's data folder with --data.");

    private void Insert(Result result, Sample sample) =>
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

    internal static long LastSeqOf(Database database) =>
        database.IsBlank ? 0 : database.Number("SELECT seq FROM sqlite_sequence WHERE name = 'results'");

    /// <summary>The system releases the lock when the process ends, however it ends.</summary>
    internal static FileStream Own(string folder)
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
