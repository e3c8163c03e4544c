namespace Nmr.Edge.Station.Storage;

/// <summary>The journal's tables, and the steps that bring an older journal up to date.</summary>
/// <remarks>
/// The format, in <c>user_version</c>, is what a program must understand to use the file, and a release refuses a higher one. So it
/// stays 1, and a migration raises the revision instead. It may add tables and indexes, which older releases pass over. It may not add a
/// column, since they insert by position, nor count on its tables being kept up, since a rolled-back version writes without them.
/// </remarks>
internal static class Schema
{
    public const int Format = 1;

    private const string Tables = """
        CREATE TABLE results (seq INTEGER PRIMARY KEY AUTOINCREMENT, time TEXT NOT NULL, method TEXT NOT NULL,
            sample TEXT NOT NULL, verdict TEXT NOT NULL, json TEXT NOT NULL) STRICT;
        CREATE TABLE signals (seq INTEGER PRIMARY KEY, kind TEXT NOT NULL, unit TEXT NOT NULL,
            times BLOB NOT NULL, real BLOB NOT NULL, imaginary BLOB NOT NULL) STRICT;
        CREATE TABLE outbox (seq INTEGER PRIMARY KEY) STRICT;
        CREATE TABLE documents (sha256 TEXT PRIMARY KEY, text TEXT NOT NULL) STRICT;
        CREATE TABLE inbox_files (name TEXT NOT NULL, sha256 TEXT NOT NULL, size INTEGER NOT NULL, modified INTEGER NOT NULL,
            seq INTEGER NOT NULL, PRIMARY KEY (name, sha256)) STRICT;
        """;

    /// <summary>Entry n makes revision n + 1. An entry that has been released never changes.</summary>
    public static IReadOnlyList<string> Migrations { get; } =
    [
        // After this many seconds of running in all, the newest result was this one.
        "CREATE TABLE ages (seconds INTEGER PRIMARY KEY, seq INTEGER NOT NULL) STRICT",
    ];

    /// <summary>Each step is one transaction. A journal that a newer release revised further is left as it is.</summary>
    public static void Migrate(Database database, IReadOnlyList<string> migrations)
    {
        if (database.Number("PRAGMA user_version") == 0)
        {
            database.InTransaction(() => database.Execute($"{Tables} PRAGMA user_version = {Format}"));
        }

        for (var done = Revision(database); done < migrations.Count; done++)
        {
            database.InTransaction(() =>
            {
                database.Execute(migrations[done]);
                database.Execute(
                    "CREATE TABLE IF NOT EXISTS revisions (number INTEGER PRIMARY KEY) STRICT; INSERT INTO revisions VALUES ($1)",
                    done + 1
                );
            });
        }
    }

    public static int Revision(Database database) => database.Has("revisions") ? (int)database.Number("SELECT count(*) FROM revisions") : 0;
}
