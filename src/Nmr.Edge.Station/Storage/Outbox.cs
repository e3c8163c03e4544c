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

    public long Count => _database.Number("SELECT count(*) FROM outbox WHERE seq > $1", Volatile.Read(ref _acknowledged));

    /// <summary>The oldest waiting results, in seq order.</summary>
    public IReadOnlyList<(long Seq, string Json)> Peek(int most) =>
        _database.Query(
            row => (row.GetInt64(0), row.GetString(1)),
            "SELECT seq, json FROM outbox JOIN results USING (seq) WHERE seq > $1 ORDER BY seq LIMIT $2",
            Volatile.Read(ref _acknowledged),
            most
        );

    /// <summary>Takes out every result up to and including this one.</summary>
    public void Acknowledge(long seq)
    {
        try
        {
            _database.Execute("DELETE FROM outbox WHERE seq <= $1", seq);
        }
        catch (JournalException error) when (error.DiskIsFull)
        {
            // The next acknowledgement records this one too. A restart before it sends these results once more.
            Volatile.Write(ref _acknowledged, seq);
        }
    }

    /// <summary>Completes once a result has been stored since it last completed.</summary>
    public async Task WaitForNewsAsync(CancellationToken cancellation) => await _news.Reader.ReadAsync(cancellation);

    internal void Announce() => _news.Writer.TryWrite(true);
}
