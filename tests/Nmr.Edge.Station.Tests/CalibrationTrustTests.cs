using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Methods.Steps;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Tests;

/// <summary>Where no instrument is needed, the mass stands in for a signal.</summary>
public sealed class CalibrationTrustTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void A_mistyped_standard_keeps_a_version_out_of_use_until_it_is_forced_and_then_flags_its_results()
    {
        var store = MeasureStandards();
        var made = store.Fit(new("oil", Labels(fourth: 44)));
        Assert.Contains("suspect-standard", Assert.Throws<InputException>(() => store.Activate(made)).Message);
        Assert.Equal(0, store.Get("oil").Version);

        store.Activate("oil", made.Version, force: true);
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(45));
        var result = line.Next();
        Assert.Equal(Verdict.Pass, result.Verdict);
        Assert.Contains("suspect-standard", result.Flags);
        Assert.Equal(45, result.Values["oil"].Value, result.Values["oil"].U95);
    }

    [Fact]
    public void Only_a_weighted_version_has_the_key_and_the_next_fit_keeps_its_weights()
    {
        var store = MeasureStandards();
        var plain = store.Fit(new("oil", Labels()) { Weighting = Weighting.Auto });
        store.Activate(store.Fit(new("oil", Labels()) { Weighting = Weighting.InverseX }));

        Assert.Equal(plain.Sha256, store.Fit(new("oil", Labels()) { Weighting = Weighting.None }).Sha256);
        Assert.DoesNotContain("weights", File.ReadAllText(_data["calibration-history/oil/1.toml"]));
        Assert.StartsWith("format = 3\n", File.ReadAllText(_data["calibrations/oil.toml"]));
        Assert.Equal((2, Weighting.InverseX), (store.Fit(new("oil", Labels())).Version, store.Get("oil").Line.Weighting));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_bent_line_in_an_older_file_flags_its_results(int format)
    {
        var standards = Enumerable.Range(0, 10).Select(i => (X: 20.0 * (i / 2), Noise: i % 2 * 0.1));
        Write($"format = {format}", standards.Select(each => (each.X, each.X * (1 - each.X / 800) + each.Noise)));
        var found = Judge(Reading(38, 0.05), "min = 10, max = 70");
        Assert.Equal((Verdict.Pass, "lack-of-fit"), (found.Verdict, found.Flags.Single()));
        Assert.Equal(40, found.Values["amount"].Value, found.Values["amount"].U95);
    }

    [Fact]
    public void Weights_in_a_file_let_the_line_read_a_trace_beside_standards_over_three_decades()
    {
        (double, double)[] standards = [(1, 1.02), (5, 4.9), (20, 20.2), (100, 103), (500, 510), (1000, 970)];
        Write("", standards);
        var plain = Judge(Reading(2, 0.01), "max = 5");
        Assert.Equal((Verdict.Invalid, "too-uncertain"), (plain.Verdict, plain.Flags.Single()));

        Write("format = 3\nweights = 'auto'", standards);
        var weighted = Judge(Reading(2, 0.01), "max = 5");
        Assert.Equal((Verdict.Pass, 0), (weighted.Verdict, weighted.Flags.Count));
        Assert.InRange(weighted.Values["amount"].U95, Math.Abs(weighted.Values["amount"].Value - 2), 0.2);
    }

    [Theory]
    [InlineData(50, 11, "min = 30, max = 75", Verdict.Pass)]
    [InlineData(50, 12, "min = 30, max = 75", Verdict.Invalid)]
    [InlineData(4, 2, "max = 5", Verdict.Invalid)]
    [InlineData(50, 2, "max = 5", Verdict.Fail)]
    [InlineData(50, 12, "min = 5", Verdict.Pass)]
    public void An_interval_wider_than_the_whole_specification_is_invalid(double value, double u, string limit, Verdict verdict)
    {
        Write("", [(0, 0), (50, 50), (100, 100)]);
        var found = Judge(Reading(value, u), limit);
        Assert.Equal((verdict, verdict == Verdict.Invalid), (found.Verdict, found.Flags.Contains("too-uncertain")));
    }

    [Fact]
    public void A_cause_that_widened_a_signal_for_each_gram_is_a_source_in_the_budget()
    {
        Write("", [(0, 0), (50, 5), (100, 10)], signal: "amplitude_per_gram");
        var context = new StepContext(_data.Root, null) { Values = { ["amplitude_per_gram"] = false } };
        var section = Formats.Toml.TomlSection.Parse(InputFile.Load(_data.Write("step.toml", "calibration = 'amount'")), 1);
        var findings = new Findings
        {
            Values =
            {
                ["amplitude"] = Reading(8, 0.3).Widen(new Doubt("baseline", 0.4 * 1.96)),
                ["amplitude_per_gram"] = Reading(4, 0.25),
            },
        };

        CalibrateStep.Read(section, context).Apply(new Sample("x", null) { Mass = Reading(2, 0) }, findings);

        var sources = ((ExplainedValues)findings.Values).Budgets["amount"].Sources;
        Assert.Equal([("baseline", 2), ("amplitude", 1.5)], sources.Select(source => (source.Name, Math.Round(source.U, 9))));
        Assert.Equal("baseline", findings.Values["amount"].WidenedBy.Single().Name);
    }

    private static Quantity Reading(double value, double u) => new(value, u, 1.96 * u, "g");

    private static (string, double)[] Labels(double fourth = 40) =>
        [.. Enumerable.Range(1, 8).Select(i => ($"standard-{10 * i}-*", i == 4 ? fourth : 10.0 * i))];

    private CalibrationStore MeasureStandards()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.Instrument(2, standards: true));
        line.Run(8);
        return new CalibrationStore(_data.Root);
    }

    private void Write(string head, IEnumerable<(double Reference, double Signal)> standards, string signal = "mass")
    {
        var rows = string.Join(", ", standards.Select(each => $"{{ reference = {each.Reference}, signal = {each.Signal} }}"));
        _data.Write("calibrations/amount.toml", $"{head}\nproperty = 'amount'\nunit = 'ng'\nsignal = '{signal}'\nstandards = [{rows}]");
    }

    private Judgement Judge(Quantity mass, string limit)
    {
        var method = _data.Write("m.toml", $"analyse = [{{ step = 'calibrate', calibration = 'amount' }}]\nlimits.amount = {{ {limit} }}");
        return Judgement.Of(new Sample("x", null) { Mass = mass }, Method.Load(method, _data.Root));
    }
}
