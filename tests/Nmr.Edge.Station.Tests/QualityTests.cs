using System.Text;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Quality;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class QualityTests : IDisposable
{
    private const string Settings = """
        check = { sample = "check-*", every = "8h", value = "t2", centre = "80ms", sigma = "1ms" }
        charts = [{ value = "t2", centre = "120ms", sigma = "5ms", rules = ["beyond-limits"] }]
        """;

    private readonly Scratch _scratch = new();
    private readonly FakeTimeProvider _time = new();
    private readonly Journal _journal;
    private readonly GivenSample _source = new();
    private MeasuringCycle _cycle;
    private QualityWatch _watch;

    public QualityTests()
    {
        _journal = new Journal(_scratch["data"]);
        (_cycle, _watch) = Start();
    }

    private string Alarms => string.Join(' ', _cycle.Alarms.Active.Select(alarm => alarm.Name));

    public void Dispose()
    {
        _journal.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public void A_check_falls_due_on_schedule_also_across_a_restart_and_an_invalid_one_does_not_count()
    {
        Assert.Equal("check-due", Alarms);
        Measure("CHECK-1", 0.080);
        _time.Advance(TimeSpan.FromHours(7.9));
        (_cycle, _watch) = Start();
        Assert.Equal("", Alarms);

        _time.Advance(TimeSpan.FromHours(0.2));
        _watch.Review();
        Assert.Equal("check-due", Alarms);
        Measure("check-2", 0.080, Flag.Invalid("adc-clip", "It clipped."));
        Assert.Equal("check-due", Alarms);
    }

    [Fact]
    public void A_slow_drift_within_the_limits_raises_an_alarm_and_flags_the_results_after_it_until_a_check_is_good()
    {
        Array.ForEach([0.0801, 0.0812, 0.0815, 0.0814], t2 => Measure("check-1", t2));
        Assert.Empty(Measure("seed", 0.12).Flags);
        Measure("check-1", 0.0818);
        Assert.Equal(("check-drift", "check-drift"), (Alarms, Measure("seed", 0.12).Flags.Single()));

        (_cycle, _watch) = Start();
        Assert.Equal(("check-drift", "check-drift"), (Alarms, Measure("seed", 0.12).Flags.Single()));

        Measure("check-1", 0.0799);
        Assert.Equal("", Alarms);
        Assert.Empty(Measure("seed", 0.12).Flags);

        using var archive = new ResultArchive(_journal.Folder);
        var trends = new Trends(archive, Plan(Settings));
        Assert.Equal(
            [6],
            trends.Check(new ResultFilter(), 100)!.Points.Where(point => point.Chart!.Rules.Count > 0).Select(point => point.Seq)
        );
        Assert.Equal(
            [5, 7, 8, 10],
            trends.Product(new ResultFilter { Method = "relaxation" }, null, 100).Points.Select(point => point.Seq)
        );
    }

    [Fact]
    public void A_product_out_of_control_stays_in_alarm_for_five_good_results()
    {
        Measure("check-1", 0.080);
        Measure("seed", 0.14);
        for (var i = 0; i < 5; i++)
        {
            Assert.Equal("out-of-control", Alarms);
            Measure("seed", 0.12);
        }

        Assert.Equal("", Alarms);
    }

    [Fact]
    public void Reprocessing_keeps_what_was_wrong_with_the_measurement_and_drops_what_the_old_method_said()
    {
        var clipped = Measure("a", 0.08, Flag.Invalid("adc-clip", "It clipped."), Flag.Warning("shot-repeated", "Once."));
        _cycle.Use(Method.Load("oilseed", _journal.Folder));
        var uncalibrated = Measure("b", 0.08, Flag.Warning("shot-repeated", "Once."));
        using var archive = new ResultArchive(_journal.Folder);

        Assert.Equal((Verdict.Invalid, Verdict.Invalid), (clipped.Verdict, uncalibrated.Verdict));
        Assert.Equal((Verdict.Invalid, "adc-clip", "It clipped."), Again(clipped));
        Assert.Equal((Verdict.Pass, "shot-repeated", "Once."), Again(uncalibrated));

        (Verdict, string, string?) Again(Result result)
        {
            var again = new Reanalysis(archive).Reprocess(
                result,
                archive.SignalOf(result.Seq)!,
                Method.Load("relaxation", _journal.Folder)
            );
            return (again.Verdict, again.Flags[0], again.Notes?[0]);
        }
    }

    [Theory]
    [InlineData("[[charts]]\nvalue = 'oil'\ncentre = 40\nsigma = 0", "line 4: sigma must be above zero")]
    [InlineData("[[charts]]\nvalue = 'oil'\ncenter = 40", "centre")]
    [InlineData("[[charts]]\nrules = ['emwa']", "there is no rule")]
    [InlineData("[check]\nvalue = 'oil'\ncentre = 40\nsigma = 1\nsample = 'c'", "\"every\" of [check] is missing")]
    public void A_wrong_chart_is_refused(string settings, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Plan(settings)).Message);

    private static QualityPlan Plan(string settings) =>
        QualityPlan.Read(TomlSection.Parse(new InputFile("a.toml", Encoding.UTF8.GetBytes(settings)), 1));

    private (MeasuringCycle, QualityWatch) Start()
    {
        var cycle = new MeasuringCycle("line-3", Method.Load("relaxation", _journal.Folder), new ProductionLine(_source), _journal, _time);
        using var archive = new ResultArchive(_journal.Folder);
        return (cycle, new QualityWatch(Plan(Settings), cycle, archive, _time));
    }

    private Result Measure(string name, double t2, params Flag[] flags)
    {
        var signal = RelaxationFiles.Read(new InputFile("a.csv", Encoding.UTF8.GetBytes(Synthetic.DecayCsv(t2))), new ReadOptions())[0];
        _source.Next = new Sample(name, signal) { Flags = flags };
        return _cycle.RunOnce(TestContext.Current.CancellationToken);
    }
}
