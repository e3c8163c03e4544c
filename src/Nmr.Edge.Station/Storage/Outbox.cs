using System.Threading.Channels;

namespace Nmr.Edge.Station.Storage;

/// <summary>The results that no broker has acknowledged yet.</summary>
public sealed class Outbox
{
    private readonly Database _database;
    private readonly Channel<bool> _news = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    /// <summary>Also held here, because a full disk may refuse to record it, and the same results must not go out for ever.</summary>
    private long _acknowledged;

    internal Outbox(Database database) => _database = database;

    /// <summary>The newest seq that a broker has acknowledged since the journal was opened, or 0.</summary>
    public long Acknowledged => Volatile.Read(ref _acknowledged);

    public long Count => _database.Number("SELECT count(*) FROM outbox WHERE seq > $1", Acknowledged);

    /// <summary>The oldest waiting results, in seq order.</summary>
    public IReadOnlyList<(long Seq, string Json)> Peek(int most) =>
        _database.Query(
            row => (row.GetInt64(0), row.GetString(1)),
            "SELECT seq, json FROM outbox JOIN results USING (seq) WHERE seq > $1 ORDER BY seq LIMIT $2",
            Acknowledged,
            most
        );

    /// <summary>Takes out every result up to and including this one.</summary>
    public void Acknowledge(long seq)
    {
        Volatile.Write(ref _acknowledged, Math.Max(seq, Acknowledged));
        try
        {
            // After a power cut the last results may go out once more, as they may when an acknowledgement is lost.
            _database.ExecuteUnflushed("DELETE FROM outbox WHERE seq <= $1", seq);
        }
        catch (JournalException error) when (error.DiskIsFull)
        {
            // The next acknowledgement records this one too. A restart before it sends these results once more.
        }
    }

    /// <summary>Completes once a result has been stored since it last completed.</summary>
    public async Task WaitForNewsAsync(CancellationToken cancellation) => await _news.Reader.ReadAsync(cancellation);

    internal void Announce() => _news.Writer.TryWrite(true);
}
