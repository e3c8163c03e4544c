namespace Nmr.Edge.Station.Storage;

/// <summary>The state of a data folder, read while the service may be running.</summary>
/// <param name="Waiting">Results that no broker has acknowledged.</param>
/// <param name="SetAside">Journals that were replaced, and are still in the folder.</param>
public sealed record JournalSummary(int Revision, long FirstSeq, long LastSeq, long FirstSignal, long Waiting, long Bytes, int SetAside)
{
    public static bool ExistsIn(string folder) => File.Exists(Path.Join(folder, Database.FileName));

    /// <param name="verify">Reads every page, which can take minutes on a card.</param>
    /// <exception cref="JournalException">There is no journal, or it is damaged.</exception>
    public static JournalSummary Of(string folder, bool verify)
    {
        using var database = Journal.OpenToRead(folder);
        if (verify)
        {
            database.Verify();
        }

        var aside = Path.Join(folder, JournalRepair.SetAside);
        return new JournalSummary(
            Schema.Revision(database),
            First("results"),
            Journal.LastSeqOf(database),
            First("signals"),
            database.IsBlank ? 0 : database.Number("SELECT count(*) FROM outbox"),
            new FileInfo(Path.Join(folder, Database.FileName)).Length,
            Directory.Exists(aside) ? Directory.GetFiles(aside, Database.FileName, SearchOption.AllDirectories).Length : 0
        );

        long First(string table) => database.IsBlank ? 0 : database.Number($"SELECT seq FROM {table} ORDER BY seq LIMIT 1");
    }
}
