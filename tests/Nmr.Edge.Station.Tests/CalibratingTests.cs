using Nmr.Edge.Acquisition;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Calibrating;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

public sealed class CalibratingTests : IDisposable
{
    private static readonly (string, double)[] Labels = [.. Enumerable.Range(1, 8).Select(i => ($"standard-{10 * i}-*", 10.0 * i))];
    private static readonly ProbeSettings ShortPulse = new() { Pulse90 = 7e-6 };

    private readonly Scratch _data = new();
    private readonly CalibrationStore _store;

    public CalibratingTests() => _store = new CalibrationStore(_data.Root);

    public void Dispose() => _data.Dispose();

    [Fact]
    public void An_instrument_with_no_valid_calibration_makes_its_own_and_results_name_it()
    {
        CalibrationVersion made;
        using (var running = new SimulatedLine(_data, SimulatedLine.Instrument(2, standards: true), probe: ShortPulse, simulated: false))
        {
            Assert.All(running.Run(8), result => Assert.Equal("calibration-mismatch", result.Flags[0]));
            made = _store.Fit(new("oil", [.. Labels, ("standard-90-*", 90)]));
        }

        Assert.Equal((1, false, false, 8), (made.Version, made.IsActive, made.Simulated, made.Line.Standards.Count));
        Assert.Contains("standard-90-*", made.Flags.Single(flag => flag.Name == "standard-not-measured").Message);
        Assert.Equal(0, _store.Get("oil").Version);

        _store.Activate("oil", 1);
        var result = Measure(45, ShortPulse, simulated: false);
        Assert.Equal(45, result.Values["oil"].Value, 0.5);
        Assert.Equal([new UsedCalibration("calibration", "oil", 1, made.Sha256)], result.Calibrations);
        Assert.Equal("calibration-mismatch", Measure(45, simulated: false).Flags[0]);
    }

    [Fact]
    public void Every_version_is_kept_and_can_be_used_again_even_one_written_by_hand()
    {
        MeasureStandards();
        _data.Write(
            "calibrations/oil.toml",
            """
            format = 1
            property = "oil"
            unit = "%"
            signal = "amplitude_per_gram"
            standards = [{ reference = 0, signal = 0 }, { reference = 50, signal = 0.5 }, { reference = 100, signal = 1 }]
            """
        );
        var made = _store.Activate(_store.Fit(new("oil", Labels)));
        Assert.Equal((2, true), (made.Version, made.Simulated));
        Assert.Equal(2, _store.Fit(new("oil", Labels)).Version);
        Assert.Equal([(0, false), (1, false), (2, true)], _store.Versions("oil").Select(each => (each.Version, each.IsActive)));

        _store.Activate("oil", 1);
        Assert.Equal(60, Measure(30).Values["oil"].Value, 0.8);
        _data.Write("calibrations/oil.toml", "not = [toml");
        _store.Activate("oil", 0);
        Assert.Equal(0, Measure(30).Calibrations!.Single().Version);
    }

    [Fact]
    public void A_step_that_names_its_property_runs_before_its_calibration_exists()
    {
        var method = _data.Write(
            "fat.toml",
            """
            acquire = { sequence = "cpmg", echo_time = "1.2ms", echoes = 300 }
            analyse = [{ step = "fit", components = 2 }, { step = "calibrate", calibration = "fat", property = "fat" }]
            limits = { fat = { min = 1 } }
            """
        );
        Assert.All(MeasureStandards(method), result => Assert.Equal("not-calibrated", result.Flags[0]));
        Assert.Contains("--signal", Refusal(new("fat", Labels)));
        Assert.Contains("Did you mean \"amplitude_per_gram\"?", Refusal(new("fat", Labels) { Signal = "amplitude_pergram", Unit = "%" }));
        _store.Activate(_store.Fit(new("fat", Labels) { Signal = "amplitude_per_gram", Unit = "\"%\\" }));
        var fat = Measure(45, method: method).Values["fat"];
        Assert.Equal((45, "\"%\\"), (Math.Round(fat.Value), fat.Unit));
    }

    [Fact]
    public void Standards_that_make_no_sound_calibration_are_refused_with_the_cause()
    {
        MeasureStandards();
        Assert.Contains("Too few", Refusal(new("oil", Labels[..2])));
        Assert.Contains("none of these samples", Refusal(new("oil", [("other", 1)])));
        Assert.Contains("two different values", Refusal(new("oil", [.. Labels, ("standard-*", 5)])));
        Assert.Contains("letters, digits", Refusal(new("../oil", Labels)));
        Assert.Contains("no version 4", Assert.Throws<InputException>(() => _store.Activate("oil", 4)).Message);

        MeasureStandards(probe: new ProbeSettings { Pulse90 = 9.5e-6 });
        Assert.Contains("different conditions", Refusal(new("oil", Labels)));
        Assert.Equal([0], _store.Versions("oil").Select(each => each.Version));
        Assert.Equal(8, _store.Fit(new("oil", Labels) { Since = 9 }).Line.Standards.Count);
    }

    [Fact]
    public void A_result_carries_the_budget_that_its_uncertainty_came_from()
    {
        Measure(45);
        var result = Result.FromJson(Journal.Read(_data.Root).Single())!;
        var sources = result.Budgets!["oil"].Sources;
        Assert.Equal("amplitude", sources[0].Name);
        Expect.Near(1, sources.Sum(source => source.Share), 1e-9);
        Expect.Near(result.Values["oil"].U, Math.Sqrt(sources.Sum(source => source.U * source.U)), 1e-9);
        Expect.Near(45 * result.Values["mass"].U / 0.8, sources.Single(source => source.Name == "mass").U, 0.02);
    }

    private string Refusal(CalibrationRequest request) => Assert.Throws<InputException>(() => _store.Fit(request)).Message;

    private List<Result> MeasureStandards(string method = "oilseed", ProbeSettings? probe = null)
    {
        using var line = new SimulatedLine(_data, SimulatedLine.Instrument(2, standards: true), method, probe);
        return line.Run(8);
    }

    private Result Measure(double oil, ProbeSettings? probe = null, bool simulated = true, string method = "oilseed")
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(oil), method, probe, simulated);
        return line.Next();
    }
}
