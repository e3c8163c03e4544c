using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class DamageTests : IDisposable
{
    private readonly Scratch _data = new();

    public DamageTests()
    {
        using var journal = new Journal(_data.Root);
        journal.Add(60);
        journal.Outbox.Acknowledge(40);
        journal.Database.Execute("CREATE TABLE audit (what TEXT); INSERT INTO audit VALUES ('paused')");
    }

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("header", true)]
    [InlineData("header", false)]
    [InlineData("everything", true)]
    [InlineData("tail", true)]
    public void A_damaged_journal_is_set_aside_unchanged_and_seq_does_not_repeat(string damage, bool markSurvives)
    {
        var bytes = File.ReadAllBytes(_data["journal.db"]);
        bytes
            .AsSpan(
                0,
                damage switch
                {
                    "header" => 100,
                    "everything" => bytes.Length,
                    _ => 0,
                }
            )
            .Fill((byte)'x');
        bytes = damage == "tail" ? bytes[..(bytes.Length / 2)] : bytes;
        File.WriteAllBytes(_data["journal.db"], bytes);
        if (!markSurvives)
        {
            File.Delete(_data["seq"]);
        }

        using var journal = new Journal(_data.Root);
        journal.Add(1);

        Assert.Contains("set aside", journal.Recovery);
        Assert.Equal(bytes, File.ReadAllBytes(_data["set-aside/1/journal.db"]));
        Assert.Equal(61, Filling.Seqs(_data.Root)[^1]);
    }

    [Fact]
    public void Results_on_both_sides_of_a_bad_page_are_saved_and_those_undelivered_still_go_out()
    {
        Spoil(seq: 50);

        using var journal = new Journal(_data.Root);

        // A page holds three of these results.
        var saved = Filling.Seqs(_data.Root);
        Assert.Equal([49, 50, 51], Filling.From(1, 60).Except(saved));
        Assert.Equal(saved.Where(seq => seq > 40), journal.Outbox.Peek(100).Select(entry => entry.Seq));
        Assert.Equal(["paused"], journal.Database.Query(row => row.GetString(0), "SELECT what FROM audit"));
    }

    [Fact]
    public void Results_far_beyond_a_bad_page_are_found()
    {
        using (var years = new Journal(_data.Root))
        {
            JournalRepair.CountFrom(years.Database, 5_000_000);
            years.Add(30);
        }

        Spoil(seq: 5_000_001);
        using var journal = new Journal(_data.Root);

        Assert.Equal(Filling.From(5_000_004, 5_000_030), Filling.Seqs(_data.Root).Where(seq => seq > 5_000_003));
        Assert.Equal(Filling.From(1, 57), Filling.Seqs(_data.Root).Take(57));
    }

    [Fact]
    public void Damage_that_shows_while_running_is_noted_for_the_next_start()
    {
        using (var journal = new Journal(_data.Root))
        {
            Spoil(seq: 50);
            Assert.True(Assert.Throws<JournalException>(() => journal.Outbox.Peek(100)).IsDamage);
            Assert.True(journal.IsDamaged && File.Exists(_data["journal.suspect"]));
        }

        using var mended = new Journal(_data.Root);
        Assert.Equal(17, mended.Outbox.Peek(100).Count);
    }

    [Fact]
    public void After_a_crash_that_loses_the_log_the_reserved_numbers_are_skipped()
    {
        using var crashed = new Scratch();
        using (var journal = new Journal(_data.Root))
        {
            journal.Add(5);
            File.Copy(_data["journal.db"], crashed["journal.db"]);
            File.Copy(_data["seq"], crashed["seq"]);
        }

        using var reopened = new Journal(crashed.Root);
        Assert.Contains("65 had been stored", reopened.Recovery);
        Assert.Equal(160, reopened.LastSeq);
    }

    [Theory]
    [InlineData("journal.db")]
    [InlineData("set-aside/moving/journal.db")]
    [InlineData("set-aside/1/journal.db")]
    public void A_replacement_that_the_power_cut_short_is_finished(string oldJournal)
    {
        File.Move(_data["journal.db"], _data["journal.new"]);
        _data.Write(oldJournal, "damaged");

        using var journal = new Journal(_data.Root);

        Assert.Equal(Filling.From(1, 60), Filling.Seqs(_data.Root));
        Assert.Equal("damaged", File.ReadAllText(_data["set-aside/1/journal.db"]));
    }

    [Fact]
    public void A_backup_made_while_the_line_runs_restores_with_the_later_results_carried_over()
    {
        using var elsewhere = new Scratch();
        _data.Write("methods/mine.toml", "first");
        using (var journal = new Journal(_data.Root))
        {
            journal.Add(5);
            Assert.Equal(65, Backup.Write(_data.Root, elsewhere["backup.zip"]));
            journal.Add(5);
            Assert.Contains(
                "Another nmr-edge",
                Assert.Throws<JournalException>(() => Backup.Restore(elsewhere["backup.zip"], _data.Root)).Message
            );
        }

        _data.Write("methods/mine.toml", "second");
        Assert.Equal(71, Backup.Restore(elsewhere["backup.zip"], _data.Root).NextSeq);
        Assert.Equal(Filling.From(1, 70), Filling.Seqs(_data.Root));
        Assert.Equal(
            ("first", "second"),
            (File.ReadAllText(_data["methods/mine.toml"]), File.ReadAllText(_data["set-aside/1/methods/mine.toml"]))
        );

        Assert.Equal(501, Backup.Restore(elsewhere["backup.zip"], elsewhere["new-card"], lastSeq: 500).NextSeq);
        using var restored = new Journal(elsewhere["new-card"]);
        Assert.Equal((500, 25, 200), (restored.LastSeq, restored.Outbox.Count, restored.ReadSignal(65)?.Real.Length));
    }

    [Fact]
    public void A_damaged_backup_changes_nothing()
    {
        using var elsewhere = new Scratch();
        Backup.Write(_data.Root, elsewhere["backup.zip"]);
        var (bytes, before) = (File.ReadAllBytes(elsewhere["backup.zip"]), Directory.GetFileSystemEntries(_data.Root).Order().ToList());
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(elsewhere["backup.zip"], bytes);

        Assert.Contains(
            "Nothing was changed",
            Assert.Throws<JournalException>(() => Backup.Restore(elsewhere["backup.zip"], _data.Root)).Message
        );
        Assert.Equal(before, Directory.GetFileSystemEntries(_data.Root).Order());
    }

    private void Spoil(int seq)
    {
        var at = File.ReadAllBytes(_data["journal.db"]).AsSpan().IndexOf(System.Text.Encoding.ASCII.GetBytes($"\"seq\":{seq},"));
        using var file = File.OpenHandle(_data["journal.db"], access: FileAccess.Write, share: FileShare.ReadWrite);
        RandomAccess.Write(file, new byte[4096], at / 4096 * 4096);
    }
}
