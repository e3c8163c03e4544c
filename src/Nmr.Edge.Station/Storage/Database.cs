using Microsoft.Data.Sqlite;

namespace Nmr.Edge.Station.Storage;

/// <summary>One connection to the journal's SQLite file, with its schema. Any thread may use it.</summary>
internal sealed class Database : IDisposable
{
    public const string FileName = "journal.db";

    /// <summary>Entry n takes the schema from version n to n + 1. An entry that has been released never changes.</summary>
    private static readonly string[] Migrations =
    [
        """
            CREATE TABLE results (seq INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, method TEXT NOT NULL,
                sample TEXT NOT NULL, verdict TEXT NOT NULL, json TEXT NOT NULL) STRICT;
            CREATE TABLE signals (seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, unit TEXT NOT NULL,
                times BLOB NOT NULL, real BLOB NOT NULL, imaginary BLOB NOT NULL) STRICT;
            CREATE TABLE outbox (seq INTEGER PRIMARY KEY) STRICT;
            CREATE TABLE documents (sha256 TEXT PRIMARY KEY, text TEXT NOT NULL) STRICT;
            CREATE TABLE inbox_files (name TEXT NOT NULL, sha256 TEXT NOT NULL, size INTEGER NOT NULL, modified INTEGER NOT NULL,
                seq INTEGER NOT NULL, PRIMARY KEY (name, sha256)) STRICT;
            """,
    ];

    private readonly Lock _gate = new();
    private readonly SqliteConnection _connection;
    private readonly string _path;

    public Database(string folder, bool readOnly)
    {
        _path = Path.GetFullPath(Path.Join(folder, FileName));
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = _path,
            Mode = readOnly ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWriteCreate,
            Pooling = false,
        };
        _connection = new SqliteConnection(settings.ToString());
        try
        {
            Guard(_connection.Open);
            var version = Number("PRAGMA user_version");
            if (version > Migrations.Length)
            {
                throw new JournalException(
                    $"{_path} has format {version}, and this nmr-edge reads up to {Migrations.Length}. Update nmr-edge."
                );
            }

            IsBlank = readOnly && version == 0;
            if (!readOnly)
            {
                // The write-ahead log lets others read while the line runs. FULL makes each commit survive a power cut.
                Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");
                for (; version < Migrations.Length; version++)
                {
                    InTransaction(() => Execute($"{Migrations[version]} PRAGMA user_version = {version + 1}"));
                }
            }
        }
        catch (JournalException)
        {
            _connection.Dispose();
            throw;
        }
    }

    /// <summary>True for a reader that came between the file's creation and its tables'.</summary>
    public bool IsBlank { get; }

    /// <param name="values">Bound to $1, $2 and so on.</param>
    public void Execute(string sql, params object[] values) =>
        Guard(() =>
        {
            using var command = Command(sql, values);
            command.ExecuteNonQuery();
        });

    public List<T> Query<T>(Func<SqliteDataReader, T> read, string sql, params object[] values)
    {
        List<T> rows = [];
        Guard(() =>
        {
            using var command = Command(sql, values);
            using var reader = command.ExecuteReader();
            while (reader.Read())
            {
                rows.Add(read(reader));
            }
        });
        return rows;
    }

    /// <summary>The first cell of the answer, or 0 if it has no rows.</summary>
    public long Number(string sql, params object[] values) => Query(row => row.GetInt64(0), sql, values).FirstOrDefault();

    public void InTransaction(Action work) =>
        Guard(() =>
        {
            using var transaction = _connection.BeginTransaction();
            work();
            transaction.Commit();
        });

    public void Dispose()
    {
        lock (_gate)
        {
            _connection.Dispose();
        }
    }

    private SqliteCommand Command(string sql, object[] values)
    {
        var command = _connection.CreateCommand();
        command.CommandText = sql;
        for (var i = 0; i < values.Length; i++)
        {
            command.Parameters.AddWithValue($"${i + 1}", values[i]);
        }

        return command;
    }

    private void Guard(Action work)
    {
        try
        {
            lock (_gate)
            {
                work();
            }
        }
        catch (SqliteException error)
        {
            throw new JournalException(
                $"{_path} cannot be used. {error.Message} Check the disk and its permissions, or choose another folder with --data.",
                error
            );
        }
    }
}
