using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Storage;

/// <summary>The journal's list of the files that have their result.</summary>
internal sealed class InboxLedger(Database database)
{
    /// <summary>Stands for the hash of a file that could not be opened. Such a file is tried again at each start.</summary>
    private const string Unread = "";

    /// <summary>Whether the file looks exactly as it did when it was read, which spares reading the whole inbox at each start.</summary>
    public bool Knows(FileState state) =>
        database.Number(
            "SELECT 1 FROM inbox_files WHERE name = $1 AND size = $2 AND modified = $3 AND sha256 <> $4",
            state.Name,
            state.Size,
            state.Modified,
            Unread
        ) == 1;

    public bool Knows(InboxFile file) =>
        database.Number("SELECT 1 FROM inbox_files WHERE name = $1 AND sha256 = $2", file.State.Name, file.Sha256 ?? Unread) == 1;

    /// <summary>The seq of the latest result from a file of this name, or 0.</summary>
    public long LatestSeq(string name) => database.Number("SELECT seq FROM inbox_files WHERE name = $1 ORDER BY seq DESC LIMIT 1", name);

    public void Mark(InboxFile file, long seq) =>
        database.Execute(
            "INSERT INTO inbox_files VALUES ($1, $2, $3, $4, $5)",
            file.State.Name,
            file.Sha256 ?? Unread,
            file.State.Size,
            file.State.Modified,
            seq
        );
}
