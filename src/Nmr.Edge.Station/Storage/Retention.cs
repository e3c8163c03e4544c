namespace Nmr.Edge.Station.Storage;

/// <summary>How much the journal keeps. Null is no limit. An age counts only the time for which the service has run.</summary>
public sealed record RetentionPolicy
{
    public TimeSpan? SignalAge { get; init; }

    public TimeSpan? ResultAge { get; init; }

    public long? MostBytes { get; init; }

    /// <summary>The room that must be left for the line to go on. Null is a twentieth of the disk, up to 100 MB.</summary>
    public long? FreeBytes { get; init; }
}

/// <summary>Drops the oldest raw signals, and then the oldest delivered results. It never drops a result that waits in the outbox.</summary>
/// <remarks>
/// The file does not shrink: new results reuse its free pages. So something else that fills the disk cannot eat the journal bit by bit.
/// Ages come from the monotonic clock, so a wall clock that jumps ten years ahead drops nothing.
/// </remarks>
public sealed class Retention(Journal journal, RetentionPolicy policy, TimeProvider time)
{
    /// <summary>Lack of room drops none of the newest, which people and control charts are still looking at.</summary>
    internal const int SparedSignals = 100,
        SparedResults = 1000;

    /// <summary>Rows dropped in one commit, which must fit into the ballast's space and not keep a new result waiting.</summary>
    private const int Batch = 50;

    private const string Delivered = "seq < coalesce((SELECT min(seq) FROM outbox), 1 << 62)";

    private static readonly TimeSpan AgeStep = TimeSpan.FromMinutes(10);

    private readonly Database _database = journal.Database;
    private readonly long _start = time.GetTimestamp();
    private readonly long _secondsAtStart = journal.Database.Number("SELECT seconds FROM ages ORDER BY seconds DESC LIMIT 1");
    private readonly long _leastRoom = policy.FreeBytes ?? Math.Min(100 << 20, (FreeSpace.DriveOf(journal.Folder)?.TotalSize ?? 0) / 20);
    private long? _aged;

    /// <summary>How many signals and results were dropped only because the disk was short of room.</summary>
    public long DroppedForRoom { get; private set; }

    public long UsedBytes => (_database.Number("PRAGMA page_count") * _database.Number("PRAGMA page_size")) - ReusableBytes;

    /// <summary>What the disk has left, and the journal's own free pages.</summary>
    public long RoomBytes => FreeSpace.Of(journal.Folder) is { } free ? free + ReusableBytes : long.MaxValue;

    /// <summary>Whether the journal is over its size with nothing left that may be dropped.</summary>
    public bool IsOverSize { get; private set; }

    private long ReusableBytes => _database.Number("PRAGMA freelist_count") * _database.Number("PRAGMA page_size");

    /// <summary>Drops what is too old or too much.</summary>
    /// <returns>Whether there is room to go on.</returns>
    public bool Tidy(CancellationToken cancellation) => Tidy(mayRetry: true, cancellation);

    /// <summary>For a write that has failed: lets the log start over in the space that it has, and gives up the ballast.</summary>
    /// <returns>False if the ballast was gone already.</returns>
    public bool MakeWayForTheLog()
    {
        var dropped = Ballast.Drop(journal.Folder);
        try
        {
            _database.Execute("PRAGMA wal_checkpoint(PASSIVE)");
        }
        catch (JournalException error) when (error.DiskIsFull)
        {
            // The log holds new pages for which the journal cannot grow.
        }

        return dropped;
    }

    private bool Tidy(bool mayRetry, CancellationToken cancellation)
    {
        try
        {
            Ballast.TakeOn(journal.Folder);
            DropByAge(cancellation);
            while ((IsOverSize = UsedBytes > policy.MostBytes) && DropOldest() > 0)
            {
                cancellation.ThrowIfCancellationRequested();
            }

            while (RoomBytes < _leastRoom && DropOldest() is > 0 and var dropped)
            {
                DroppedForRoom += dropped;
                cancellation.ThrowIfCancellationRequested();
            }

            return !IsOverSize && RoomBytes >= _leastRoom;
        }
        catch (JournalException error) when (error.DiskIsFull)
        {
            return mayRetry && MakeWayForTheLog() && Tidy(mayRetry: false, cancellation);
        }
    }

    private void DropByAge(CancellationToken cancellation)
    {
        if (_aged is { } aged && time.GetElapsedTime(aged) < AgeStep)
        {
            return;
        }

        var now = _secondsAtStart + (long)time.GetElapsedTime(_start).TotalSeconds;
        _database.Execute("INSERT OR REPLACE INTO ages VALUES ($1, $2)", now, journal.LastSeq);
        while (Drop("signals", OlderThan(policy.SignalAge)) > 0 || Drop("results", OlderThan(policy.ResultAge)) > 0)
        {
            cancellation.ThrowIfCancellationRequested();
        }

        _database.Execute("DELETE FROM ages WHERE seconds < $1 AND seq < (SELECT min(seq) FROM results)", now);
        _aged = time.GetTimestamp();

        long OlderThan(TimeSpan? age) =>
            age is { } limit
                ? _database.Number("SELECT seq FROM ages WHERE seconds <= $1 ORDER BY seconds DESC LIMIT 1", now - (long)limit.TotalSeconds)
                : 0;
    }

    private long DropOldest() =>
        Drop("signals", journal.LastSeq - SparedSignals) is > 0 and var dropped
            ? dropped
            : Drop("results", journal.LastSeq - SparedResults);

    /// <returns>How many rows went: the oldest few, up to this seq.</returns>
    private long Drop(string table, long upTo)
    {
        var allowed = table == "results" ? Delivered : "1";
        var oldest = _database.Query(
            row => row.GetInt64(0),
            $"SELECT seq FROM {table} WHERE seq <= $1 AND {allowed} ORDER BY seq LIMIT {Batch}",
            upTo
        );
        if (oldest is [.., var last])
        {
            _database.InTransaction(() =>
                _database.Execute($"DELETE FROM signals WHERE seq <= $1; DELETE FROM {table} WHERE seq <= $1", last)
            );
        }

        return oldest.Count;
    }
}
