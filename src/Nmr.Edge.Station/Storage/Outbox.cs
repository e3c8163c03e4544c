using System.Threading.Channels;

namespace Nmr.Edge.Station.Storage;

/// <summary>The results that no broker has acknowledged yet.</summary>
public sealed class Outbox
{
    private readonly Database _database;
    private readonly Channel<bool> _news = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );

    internal Outbox(Database database) => _database = database;

    public long Count => _database.Number("SELECT count(*) FROM outbox");

    /// <summary>The oldest waiting results, in seq order.</summary>
    public IReadOnlyList<(long Seq, string Json)> Peek(int most) =>
        _database.Query(
            row => (row.GetInt64(0), row.GetString(1)),
            "SELECT seq, json FROM outbox JOIN results USING (seq) ORDER BY seq LIMIT $1",
            most
        );

    /// <summary>Takes out every result up to and including this one.</summary>
    public void Acknowledge(long seq) => _database.Execute("DELETE FROM outbox WHERE seq <= $1", seq);

    /// <summary>Completes once a result has been stored since it last completed.</summary>
    public async Task WaitForNewsAsync(CancellationToken cancellation) => await _news.Reader.ReadAsync(cancellation);

    internal void Announce() => _news.Writer.TryWrite(true);
}
