using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class RetentionTests : IDisposable
{
    private readonly Scratch _data = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Journal _journal;

    public RetentionTests() => _journal = new Journal(_data.Root);

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    private JournalSummary Summary => JournalSummary.Of(_data.Root, verify: true);

    public void Dispose()
    {
        _journal.Dispose();
        _data.Dispose();
    }

    [Fact]
    public void Age_takes_signals_first_then_delivered_results_and_is_counted_across_restarts()
    {
        var policy = new RetentionPolicy { SignalAge = TimeSpan.FromDays(2), ResultAge = TimeSpan.FromDays(5) };
        for (var day = 0; day < 8; day++)
        {
            var retention = new Retention(_journal, policy, _time);
            _journal.Add(10);
            _time.Advance(TimeSpan.FromDays(1));
            Assert.True(retention.Tidy(Cancellation));
        }

        Assert.Equal((1, 61), (Summary.FirstSeq, Summary.FirstSignal));

        _journal.Outbox.Acknowledge(25);
        new Retention(_journal, policy, _time).Tidy(Cancellation);
        Assert.Equal(Filling.From(26, 80), Filling.Seqs(_data.Root));

        _journal.Outbox.Acknowledge(80);
        new Retention(_journal, policy, _time).Tidy(Cancellation);
        Assert.Equal(Filling.From(31, 80), Filling.Seqs(_data.Root));
    }

    [Theory]
    [InlineData(10)]
    [InlineData(-10)]
    public void A_clock_that_jumps_by_years_drops_nothing(int years)
    {
        var clock = new SteppedClock();
        var retention = new Retention(
            _journal,
            new RetentionPolicy { SignalAge = TimeSpan.FromDays(1), ResultAge = TimeSpan.FromDays(1) },
            clock
        );
        _journal.Add(10);
        _journal.Outbox.Acknowledge(10);
        retention.Tidy(Cancellation);

        clock.Step(TimeSpan.FromDays(365 * years));
        clock.Pass(TimeSpan.FromHours(23));
        retention.Tidy(Cancellation);
        Assert.Equal((1, 1), (Summary.FirstSeq, Summary.FirstSignal));

        clock.Pass(TimeSpan.FromHours(1));
        retention.Tidy(Cancellation);
        _journal.Add(1);
        Assert.Equal([11], Filling.Seqs(_data.Root));
    }

    [Fact]
    public void Size_takes_signals_first_then_delivered_results_and_never_an_undelivered_one()
    {
        _journal.Add(1500);

        Assert.True(Limited(5 << 20).Tidy(Cancellation));
        Assert.Equal(1, Summary.FirstSeq);
        Assert.InRange(Summary.FirstSignal, 800, 1400);

        _journal.Outbox.Acknowledge(120);
        var tight = Limited(1 << 20);
        Assert.False(tight.Tidy(Cancellation));
        Assert.True(tight.IsOverSize);
        Assert.Equal(Filling.From(121, 1500), Filling.Seqs(_data.Root));
        Assert.Equal((1401, 1380), (Summary.FirstSignal, Summary.Waiting));

        _journal.Outbox.Acknowledge(1500);
        Assert.True(Limited(2200 << 10).Tidy(Cancellation));
        Assert.InRange(Summary.FirstSeq, 122, 501);
    }

    [Fact]
    public void Under_a_size_limit_the_file_stops_growing()
    {
        var retention = Limited(3 << 20);
        for (var round = 0; round < 60; round++)
        {
            _journal.Add(50);
            _journal.Outbox.Acknowledge(_journal.LastSeq);
            Assert.True(retention.Tidy(Cancellation));
        }

        Assert.InRange(_journal.Database.Number("PRAGMA page_count") * 4096, 3 << 20, 7 << 19);
    }

    [Fact]
    public void A_result_that_finds_the_disk_full_waits_and_is_stored_with_its_seq()
    {
        _journal.Add(3);
        _journal.Database.Execute("PRAGMA max_page_count = 1");
        var waits = 0;
        _journal.WaitForRoom = () => _journal.Database.Execute($"PRAGMA max_page_count = {(++waits < 3 ? 1 : 100_000)}");

        _journal.Add(1);

        Assert.Equal((3, 4), (waits, _journal.Outbox.Count));
        Assert.Equal([1, 2, 3, 4], Filling.Seqs(_data.Root));
    }

    [Fact]
    public void An_acknowledgement_that_the_full_disk_refuses_does_not_cause_endless_resending()
    {
        _journal.Add(3);
        _journal.Database.Execute(
            "CREATE TABLE bulk (x); CREATE TRIGGER grow AFTER DELETE ON outbox BEGIN INSERT INTO bulk VALUES (zeroblob(9999)); END; PRAGMA max_page_count = 1"
        );

        _journal.Outbox.Acknowledge(2);

        Assert.Equal(3, Summary.Waiting);
        Assert.Equal((1, 3), (_journal.Outbox.Count, Assert.Single(_journal.Outbox.Peek(10)).Seq));
    }

    private Retention Limited(long bytes) => new(_journal, new RetentionPolicy { MostBytes = bytes }, _time);
}
