using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Remote;

/// <summary>A command as the journal has it.</summary>
/// <param name="Status">One of <see cref="ReplyStatus"/>, or <c>started</c> if it runs now or the service stopped meanwhile.</param>
/// <param name="Request">The start of its JSON.</param>
public sealed record CommandRecord(
    string Time,
    string By,
    string Via,
    string? Id,
    string? Command,
    string Status,
    string Message,
    string Request
);

/// <summary>The journal's record of who sent what, and of the choices that outlast a restart.</summary>
/// <remarks>Its tables are made at the first write, so that a full disk does not keep the service from starting.</remarks>
public sealed class CommandLog(Journal journal)
{
    internal const string Started = "started";

    /// <summary>Of those that ran, and again of those that were refused, so that refusals cannot push the others out.</summary>
    private const int Kept = 100_000;

    private const string Tables = """
        CREATE TABLE IF NOT EXISTS commands (number INTEGER PRIMARY KEY, time TEXT NOT NULL, sender TEXT NOT NULL, via TEXT NOT NULL,
            id TEXT, command TEXT, status TEXT NOT NULL, message TEXT NOT NULL, request TEXT NOT NULL, ran INTEGER NOT NULL) STRICT;
        CREATE INDEX IF NOT EXISTS commands_by_id ON commands (ran, id);
        CREATE TABLE IF NOT EXISTS choices (name TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT;
        """;

    private const string Columns = "time, sender, via, id, command, status, message, request";

    private readonly Database _database = journal.Database;

    /// <summary>Newest first.</summary>
    public IReadOnlyList<CommandRecord> Latest(int count) => Read("ORDER BY number DESC LIMIT $1", count);

    internal CommandRecord? EarlierRun(string id) => Read("WHERE ran = 1 AND id = $1 LIMIT 1", id).FirstOrDefault();

    internal long Add(DateTimeOffset time, CommandRecord record)
    {
        _database.Execute(Tables);
        var ran = record.Status == Started ? 1 : 0;
        var number = _database.Number(
            $"INSERT INTO commands ({Columns}, ran) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9) RETURNING number",
            TimestampConverter.Format(time),
            record.By,
            record.Via,
            record.Id ?? (object)DBNull.Value,
            record.Command ?? (object)DBNull.Value,
            record.Status,
            record.Message,
            record.Request,
            ran
        );
        if (number % 1000 == 0)
        {
            const string Trim =
                "DELETE FROM commands WHERE number IN (SELECT number FROM commands WHERE ran = $1 ORDER BY number DESC LIMIT -1 OFFSET $2)";
            _database.Execute(Trim, 0, Kept);
            _database.Execute(Trim, 1, Kept);
        }

        return number;
    }

    internal void Finish(long number, Reply reply) =>
        _database.Execute("UPDATE commands SET status = $2, message = $3 WHERE number = $1", number, reply.Status, reply.Message);

    internal string? Choice(string name) =>
        _database.Has("choices") ? _database.Text("SELECT value FROM choices WHERE name = $1", name) : null;

    /// <param name="value">Null forgets it.</param>
    internal void Choose(string name, string? value) =>
        _database.Execute(
            Tables + (value is null ? "DELETE FROM choices WHERE name = $1" : "INSERT OR REPLACE INTO choices VALUES ($1, $2)"),
            name,
            value ?? ""
        );

    private List<CommandRecord> Read(string rest, object value) =>
        _database.Has("commands")
            ? _database.Query(
                row => new CommandRecord(
                    row.GetString(0),
                    row.GetString(1),
                    row.GetString(2),
                    row[3] as string,
                    row[4] as string,
                    row.GetString(5),
                    row.GetString(6),
                    row.GetString(7)
                ),
                $"SELECT {Columns} FROM commands {rest}",
                value
            )
            : [];
}
