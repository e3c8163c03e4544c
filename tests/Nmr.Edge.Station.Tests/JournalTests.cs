using Microsoft.Data.Sqlite;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class JournalTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Seq_and_the_outbox_carry_on_across_a_restart_and_can_be_read_meanwhile()
    {
        using (var first = new SimulatedLine(_data))
        {
            first.Run(3);
            first.Journal.Outbox.Acknowledge(2);
        }

        using var second = new SimulatedLine(_data);
        var newest = second.Next();

        Assert.Equal([1, 2, 3, 4], Journal.Read(_data.Root).Select(json => Result.FromJson(json)?.Seq));
        Assert.Equal([newest.ToJson()], Journal.Read(_data.Root, last: 1));
        Assert.Equal([3, 4], second.Journal.Outbox.Peek(10).Select(entry => entry.Seq));
    }

    [Fact]
    public void The_stored_signal_and_texts_are_enough_to_compute_a_result_again()
    {
        using var line = new SimulatedLine(_data);
        var result = line.Next();

        var signal = line.Journal.ReadSignal(1) ?? throw new InvalidOperationException();
        Assert.Equal(result.Values["amplitude"], Relaxation.Fit(signal, new FitOptions { Components = 2, Skip = 1 }).Amplitude);

        using var database = new Database(_data.Root, readOnly: true);
        var texts = database
            .Query(row => (Hash: row.GetString(0), Text: row.GetString(1)), "SELECT sha256, text FROM documents")
            .ToDictionary();
        Assert.Contains("name = \"oilseed\"", texts[result.Provenance?.MethodSha256 ?? ""]);
        Assert.Contains("standards = [", texts[result.Provenance?.Calibrations["oil"] ?? ""]);
    }

    [Fact]
    public void A_result_that_cannot_be_stored_whole_leaves_nothing_and_its_sample_is_not_accepted()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(50));
        using (var database = new Database(_data.Root, readOnly: false))
        {
            database.Execute("CREATE TRIGGER full BEFORE INSERT ON signals BEGIN SELECT RAISE(ABORT, 'disk full'); END");
        }

        Assert.Contains("disk full", Assert.Throws<JournalException>(line.Next).Message);
        Assert.Equal((0, 0), (line.Journal.LastSeq, line.Journal.Outbox.Count));
        Assert.Empty(line.Rejected);
    }

    [Fact]
    public void Two_services_cannot_share_a_folder()
    {
        using var first = new Journal(_data.Root);
        Assert.Contains("Another nmr-edge", Assert.Throws<JournalException>(() => new Journal(_data.Root)).Message);
    }

    [Fact]
    public void A_journal_stored_in_format_1_opens_whole()
    {
        StoreFormat1();
        using var journal = new Journal(_data.Root);

        var result = Result.FromJson(Assert.Single(Journal.Read(_data.Root)));
        Assert.True(result is { Seq: 1, Sample: "halving.csv", Verdict: Verdict.Pass });
        Expect.Near(0.01 / Math.Log(2), result.Values["t2"].Value, 1e-6);
        Assert.Equal([64, 32, 16, 8, 4, 2], journal.ReadSignal(1)?.Real.ToArray() ?? []);
        Assert.Equal((1, 1, 1), (journal.LastSeq, journal.Outbox.Count, journal.Inbox.LatestSeq("halving.csv")));
    }

    [Fact]
    public void A_newer_journal_is_refused()
    {
        using (var database = new Database(_data.Root, readOnly: false))
        {
            database.Execute("PRAGMA user_version = 99");
        }

        Assert.Contains("format 99", Assert.Throws<JournalException>(() => new Journal(_data.Root)).Message);
    }

    [Fact]
    public void A_migrated_journal_still_suits_the_first_release_and_takes_up_what_that_wrote()
    {
        StoreFormat1();
        new Journal(_data.Root).Dispose();

        // The first release's version check, and its statements.
        Assert.Equal(1L, Run("PRAGMA user_version"));
        Run(
            """
            INSERT INTO results VALUES (2, 't', 'm', 's', 'pass', '{}'); INSERT INTO outbox VALUES (2);
            INSERT INTO signals VALUES (2, 'echoes', 'V', x'', x'', x''); INSERT OR IGNORE INTO documents VALUES ('h', 'text');
            INSERT INTO inbox_files VALUES ('n', 'h', 1, 1, 2); DELETE FROM outbox WHERE seq <= 1
            """
        );

        using var journal = new Journal(_data.Root);
        Assert.Equal((2, 1, null), (journal.LastSeq, journal.Outbox.Count, journal.Recovery));
        Assert.Equal(Schema.Migrations.Count, Schema.Revision(journal.Database));
    }

    [Fact]
    public void A_migration_is_whole_or_absent_and_a_later_revision_still_opens()
    {
        using (var database = new Database(_data.Root, readOnly: false))
        {
            Assert.Throws<JournalException>(() => Schema.Migrate(database, [.. Schema.Migrations, "CREATE TABLE later (x); nonsense"]));
            Assert.Equal(Schema.Migrations.Count, Schema.Revision(database));
            Schema.Migrate(database, [.. Schema.Migrations, "CREATE TABLE later (x)"]);
        }

        using var line = new SimulatedLine(_data);
        Assert.Equal((1, Schema.Migrations.Count + 1), (line.Next().Seq, Schema.Revision(line.Journal.Database)));
    }

    [Fact]
    public void Commits_are_flushed_to_the_disk()
    {
        using var journal = new Journal(_data.Root);
        Assert.Equal(2, journal.Database.Number("PRAGMA synchronous"));
    }

    private void StoreFormat1() => Run(File.ReadAllText(Path.Join(Repository.Root, "tests/Nmr.Edge.Station.Tests/journal-format-1.sql")));

    private object? Run(string sql)
    {
        using var stored = new SqliteConnection($"Data Source={_data["journal.db"]};Pooling=False");
        stored.Open();
        using var command = new SqliteCommand(sql, stored);
        return command.ExecuteScalar();
    }
}
