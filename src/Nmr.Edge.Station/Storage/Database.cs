using Microsoft.Data.Sqlite;

namespace Nmr.Edge.Station.Storage;

/// <summary>One connection to the journal's SQLite file, with its schema. Any thread may use it.</summary>
internal sealed class Database : IDisposable
{
    public const string FileName = "journal.db";

    private readonly Lock _gate = new();
    private readonly SqliteConnection _connection;
    private readonly string _path;

    public Database(string folder, bool readOnly, string name = FileName)
    {
        _path = Path.GetFullPath(Path.Join(folder, name));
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
            if (version > Schema.Format)
            {
                throw new JournalException(
                    $"{_path} has format {version}, and this nmr-edge reads up to {Schema.Format}. Update nmr-edge."
                );
            }

            IsBlank = readOnly && version == 0;
            if (!readOnly)
            {
                // The write-ahead log lets others read while the line runs. FULL makes each commit survive a power cut.
                Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL");

                // A log that a slow reader made grow is cut back. Zeroing the pages of dropped signals would only wear the card.
                Execute("PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = FAST");
                Schema.Migrate(this, Schema.Migrations);
            }
        }
        catch (JournalException)
        {
            _connection.Dispose();
            throw;
        }
    }

    /// <summary>Raised when any use finds the file corrupt.</summary>
    public event Action? Damaged;

    /// <summary>True for a reader that came between the file's creation and its tables'.</summary>
    public bool IsBlank { get; }

    /// <param name="values">Bound to $1, $2 and so on.</param>
    public void Execute(string sql, params object[] values) =>
        Guard(() =>
        {
            using var command = Command(sql, values);
            command.ExecuteNonQuery();
        });

    /// <summary>For a change that a power cut may undo without harm. It spares the disk a flush, and the next commit carries it there.</summary>
    /// <remarks>It also empties a log that is half full, so that the commit of a result seldom has to.</remarks>
    public void ExecuteUnflushed(string sql, params object[] values) =>
        Guard(() =>
        {
            try
            {
                Execute("PRAGMA synchronous = NORMAL; PRAGMA wal_autocheckpoint = 500");
                Execute(sql, values);
            }
            finally
            {
                Execute("PRAGMA synchronous = FULL; PRAGMA wal_autocheckpoint = 1000");
            }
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

    /// <summary>The same for text, with null for no rows.</summary>
    public string? Text(string sql, params object[] values) => Query(row => row.GetString(0), sql, values).FirstOrDefault();

    /// <summary>Whether there is a table or an index of this name.</summary>
    public bool Has(string name) => Number("SELECT 1 FROM sqlite_schema WHERE name = $1", name) == 1;

    public void InTransaction(Action work) =>
        Guard(() =>
        {
            Execute("BEGIN IMMEDIATE");
            try
            {
                work();
                Execute("COMMIT");
            }
            finally
            {
                // On a full disk SQLite may have rolled back already, and a second rollback would hide the cause.
                if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
                {
                    Execute("ROLLBACK");
                }
            }
        });

    /// <summary>Reads every page.</summary>
    /// <exception cref="JournalException">The file is damaged.</exception>
    public void Verify()
    {
        if (Text("PRAGMA quick_check(1)") is { } finding and not "ok")
        {
            throw Damage(finding.ReplaceLineEndings(" ") + ".", null);
        }
    }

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
            throw error.SqliteErrorCode switch
            {
                SQLitePCL.raw.SQLITE_CORRUPT or SQLitePCL.raw.SQLITE_NOTADB => Damage(error.Message, error),
                SQLitePCL.raw.SQLITE_FULL => Full(error),

                // The log's index, and a new file, report a full disk in these ways.
                SQLitePCL.raw.SQLITE_IOERR or SQLitePCL.raw.SQLITE_CANTOPEN when FreeSpace.Of(Path.GetDirectoryName(_path)) < 64 * 1024 =>
                    Full(error),
                _ => new JournalException(
                    $"{_path} cannot be used. {error.Message} Check the disk and its permissions, or choose another folder with --data.",
                    error
                ),
            };
        }
    }

    private JournalException Full(Exception cause) =>
        new($"The disk that holds {_path} is full. Free some space on it.", cause) { DiskIsFull = true };

    private JournalException Damage(string finding, Exception? cause)
    {
        Damaged?.Invoke();
        return new($"{_path} is damaged. {finding} At its next start the service sets it aside and saves what can be read.", cause)
        {
            IsDamage = true,
        };
    }
}
