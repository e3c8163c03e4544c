using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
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
    public void A_spectrometers_folder_gives_one_result_from_its_fid()
    {
        foreach (var (set, experiment) in new[] { ("bruker-gaba/1/acqus", "gaba"), ("spinsolve-60/acqu.par", "solvent") })
        {
            var folder = Path.GetDirectoryName(RealSpectra.File(set))!;
            foreach (
                var file in Directory
                    .GetFiles(folder, "*", SearchOption.AllDirectories)
                    .Where(file => Path.GetFileName(file) != "LICENSE.txt")
            )
            {
                File.Copy(file, _scratch.Write($"in/{experiment}/{Path.GetRelativePath(folder, file)}", ""), overwrite: true);
            }
        }

        var method = _scratch.Write(
            "m.toml",
            "[[analyse]]\nstep = \"spectrum\"\nrelative_to = \"a\"\nregions = { a = \"2.47:2.13\", b = \"2.07:1.73\" }"
        );
        var results = After(seconds: 20, method).OrderBy(result => result.Sample).ToList();
        Assert.Equal(["gaba/fid", "solvent/data.1d"], results.Select(result => result.Sample));
        Assert.All(results, result => Assert.Equal(Verdict.Pass, result.Verdict));
        Assert.Equal(100, results[0].Values["b_share"].Value, 1.5);
    }

    [Fact]
    public void A_file_taken_but_not_stored_before_a_crash_is_taken_again()
    {
        _scratch.Write("in/a.csv", Decay);
        _inbox.Inner.Poll();
        _time.Advance(TimeSpan.FromSeconds(4));
        Assert.NotNull(_inbox.Inner.Poll());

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

    [Fact]
    public void A_T1_T2_experiment_is_one_sample_whose_series_is_kept()
    {
        SyntheticSeries.Save(_scratch, "in/core");
        var method = _scratch.Write(
            "map.toml",
            "[[analyse]]\nstep = \"t1-t2\"\nbins = 32\ncutoffs = [\"30ms\"]\n[limits]\nt1_peak = { max = \"60ms\" }\n"
        );
        var result = Assert.Single(After(seconds: 20, method));
        Assert.Equal(("core/T1IRT2.dat", Verdict.Pass), (result.Sample, result.Verdict));
        Expect.Near(0.01, result.Values["t2_peak"].Value, 0.05);
        Expect.Near(0.4, result.Values["fraction_2"].Value, 0.03);

        var kept = Assert.IsType<EchoSeries>(_journal.ReadAnySignal(1));
        Assert.Equal(SyntheticSeries.Delays, kept.Delays.ToArray(), (a, b) => Math.Abs(a / b - 1) < 1e-12);
        Assert.Equal(SyntheticSeries.Echoes, kept.Trains[5].Times.ToArray());
        Assert.Equal(SyntheticSeries.Trains(-0.8, seed: 7)[5], kept.Trains[5].Imaginary.ToArray(), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Null(_journal.ReadSignal(1));
    }

    [Theory]
    [InlineData("fit", true)]
    [InlineData("ilt", true)]
    [InlineData("t1-t2", false)]
    public void A_step_given_the_wrong_kind_of_signal_never_passes(string step, bool series)
    {
        _ = series ? SyntheticSeries.Save(_scratch, "in/core") : _scratch.Write("in/a.csv", Decay);
        var result = Assert.Single(After(seconds: 20, _scratch.Write("method.toml", $"[[analyse]]\nstep = \"{step}\"\n")));
        Assert.Equal((Verdict.Invalid, "wrong-signal"), (result.Verdict, result.Flags[0]));
    }

    [Fact]
    public void The_shipped_distribution_method_takes_files()
    {
        _scratch.Write("in/a.csv", Decay);
        var result = Assert.Single(After(seconds: 4, "t2-distribution"));
        Assert.Equal(Verdict.Pass, result.Verdict);
        Expect.Near(0.08, result.Values["t2_log_mean"].Value, 0.02);
        Expect.Near(100, result.Values["total"].Value, 0.01);
    }

    [Theory]
    [InlineData("alpha = -1", "line 3: alpha must be")]
    [InlineData("alpha = \"big\"", "line 3: alpha cannot be")]
    [InlineData("range = [\"1s\"]", "line 3: range must be two durations")]
    [InlineData("cutoffs = [\"33ms\", \"3ms\"]", "line 3: cutoffs must be a list of rising durations")]
    [InlineData("bins = 5000", "from 2 to 1000")]
    public void A_mistake_in_an_inversion_step_names_its_line(string line, string expected)
    {
        var path = _scratch["method.toml"];
        File.WriteAllText(path, $"[[analyse]]\r\nstep = \"ilt\"\r\n{line}\r\n", System.Text.Encoding.Unicode);
        Assert.Contains(expected, Assert.Throws<InputException>(() => Method.Load(path, _scratch["data"])).Message);
    }

    private InboxSource Start() => new(new InboxOptions { Folder = _scratch.Folder("in") }, _journal, _time, NullLogger.Instance);

    /// <summary>The results that come while this much time passes.</summary>
    private List<Result> After(int seconds, string method = "relaxation")
    {
        List<Result> results = [];
        for (var second = 0; second <= seconds; second++, _time.Advance(TimeSpan.FromSeconds(second <= seconds ? 1 : 0)))
        {
            while (_inbox.Inner.Poll() is { } sample)
            {
                results.Add(
                    new MeasuringCycle(
                        "bench",
                        Method.Load(method, _scratch["data"]),
                        new ProductionLine(new GivenSample(sample)),
                        _journal,
                        _time
                    ).RunOnce(default)
                );
            }
        }

        return results;
    }
}
