using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class InboxTests : IDisposable
{
    private static readonly string Decay = Synthetic.DecayCsv(t2: 0.08);

    private readonly Scratch _scratch = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Journal _journal;
    private InboxSource _inbox;

    public InboxTests()
    {
        _journal = new Journal(_scratch["data"]);
        _inbox = Start();
    }

    public void Dispose()
    {
        _journal.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public void Each_file_gives_one_result_however_often_the_service_restarts_or_the_file_is_touched()
    {
        var first = _scratch.Write("in/a.csv", Decay);
        _scratch.Write("in/day 2/a.csv", Decay);
        Assert.Equal(["a.csv", "day 2/a.csv"], After(seconds: 4).Select(result => result.Sample));

        _inbox = Start();
        File.SetLastWriteTimeUtc(first, DateTime.UnixEpoch);
        _scratch.Write("in/b.csv", Decay);
        Assert.Equal("b.csv", Assert.Single(After(seconds: 60)).Sample);
        Assert.Equal(Decay, File.ReadAllText(first));
    }

    [Fact]
    public void A_file_taken_but_not_stored_before_a_crash_is_taken_again()
    {
        _scratch.Write("in/a.csv", Decay);
        _inbox.Poll();
        _time.Advance(TimeSpan.FromSeconds(4));
        Assert.NotNull(_inbox.Poll());

        _inbox = Start();
        Assert.Single(After(seconds: 4));
    }

    [Fact]
    public void A_file_that_keeps_growing_is_read_once_when_it_stops()
    {
        foreach (var rows in Decay.Split('\n', StringSplitOptions.RemoveEmptyEntries).Chunk(40))
        {
            File.AppendAllLines(_scratch["in/a.csv"], rows);
            Assert.Empty(After(seconds: 2));
        }

        Expect.Near(0.08, Assert.Single(After(seconds: 60)).Values["t2"].Value, 0.001);
        Assert.Equal(200, _journal.ReadSignal(1)?.Times.Length);
    }

    [Fact]
    public void A_file_that_is_open_for_writing_waits_however_long_its_writer_pauses()
    {
        Needs.Linux();
        using (var writer = new StreamWriter(_scratch["in/a.csv"]) { AutoFlush = true })
        {
            writer.Write(Decay);
            Assert.Empty(After(seconds: 30));
        }

        using var reader = File.OpenRead(_scratch["in/a.csv"]);
        Assert.Single(After(seconds: 4));
    }

    [Fact]
    public void A_file_that_stops_in_mid_number_gets_longer_to_finish()
    {
        _scratch.Write("in/a.csv", Decay[..^3]);
        Assert.Empty(After(seconds: 10));
        File.AppendAllText(_scratch["in/a.csv"], Decay[^3..]);
        Assert.Empty(Assert.Single(After(seconds: 4)).Flags);
    }

    [Fact]
    public void New_content_under_an_old_name_is_a_new_measurement()
    {
        _scratch.Write("in/data.csv", Decay);
        After(seconds: 4);
        _scratch.Write("in/data.csv", Synthetic.DecayCsv(t2: 0.2, amplitude: 5000));
        var second = Assert.Single(After(seconds: 4));
        Expect.Near(0.2, second.Values["t2"].Value, 0.001);
        Assert.Equal(["file-changed"], second.Flags);
    }

    [Fact]
    public void Bad_files_give_invalid_results_that_name_the_cause_and_the_rest_carry_on()
    {
        _scratch.Write("in/empty.csv", "");
        _scratch.Write("in/cut.tnt", "TNT1.008TMAG");
        _scratch.Write("in/text.csv", Decay.Replace("\n0.004,", "\nn/a,"));
        _scratch.Write("in/noise.csv", Synthetic.DecayCsv(0.08, amplitude: 0));
        _scratch.Write("in/good.csv", Decay);
        _scratch.Write("in/acqu.par", "echoTime = 2000\n");
        _scratch.Write("in/.good.csv.partial", Decay);

        var results = After(seconds: 15).ToDictionary(result => result.Sample);

        Assert.Equal(5, results.Count);
        Assert.True(results.Remove("good.csv", out var good) && good is { Verdict: Verdict.Pass, Simulated: false });
        Assert.All(results.Values, result => Assert.Equal(Verdict.Invalid, result.Verdict));
        Assert.Equal(["empty.csv: the file is empty."], results["empty.csv"].Notes);
        Assert.Contains("cut short", results["cut.tnt"].Notes?[0]);
        Assert.Contains("line 3: \"n/a\"", results["text.csv"].Notes?[0]);
        Assert.Equal(["no-signal"], results["noise.csv"].Flags);
    }

    [Fact]
    public void An_inbox_that_vanishes_for_a_while_is_picked_up_again()
    {
        Directory.Delete(_scratch["in"]);
        Assert.Empty(After(seconds: 4));
        _scratch.Write("in/a.csv", Decay);
        Assert.Single(After(seconds: 4));
    }

    private InboxSource Start() => new(new InboxOptions { Folder = _scratch.Folder("in") }, _journal, _time, NullLogger.Instance);

    /// <summary>The results that come while this much time passes.</summary>
    private List<Result> After(int seconds)
    {
        List<Result> results = [];
        for (var second = 0; second <= seconds; second++, _time.Advance(TimeSpan.FromSeconds(second <= seconds ? 1 : 0)))
        {
            while (_inbox.Poll() is { } sample)
            {
                results.Add(
                    new MeasuringCycle("bench", Method.Load("relaxation", _scratch["data"]), new Given(sample), _journal, _time).RunOnce(
                        default
                    )
                );
            }
        }

        return results;
    }

    private sealed class Given(Sample sample) : SampleSource
    {
        internal override Sample Next(CancellationToken cancellation) => sample;

        internal override void Finish(Verdict verdict) { }
    }
}
