using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim.MassSpectrometer;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests.MassSpectrometer;

public sealed class MassLineTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("gas-scan", 10)]
    [InlineData("sector-scan", 3)]
    [InlineData("gcms", 2)]
    public void A_shipped_method_calibrates_itself_and_gives_the_true_amounts(string method, int samples)
    {
        using var line = new MassLine(_data, method);
        var results = line.Run(samples);

        Assert.Single(line.Tunes);
        Assert.All(results, line.AssertRight);
        var amounts = results.SelectMany(line.Amounts).ToList();
        Assert.All(amounts, amount => Assert.InRange(amount.Found.U95 / amount.True, 1e-4, 0.05));
        Assert.InRange(
            amounts.Count(amount => Math.Abs(amount.Found.Value - amount.True) <= amount.Found.U95),
            0.75 * amounts.Count,
            amounts.Count
        );
        Assert.Empty(line.Alarms.Active);
    }

    [Fact]
    public void A_verdict_follows_the_limits()
    {
        var method = _data.Write(
            "strict.toml",
            MassLine.Shipped("gas-scan").Replace("min = 52.0", "min = 60.0").Replace("max = 2.0", "max = 9.0")
        );
        using var line = new MassLine(_data, method);
        var results = line.Run(5);

        Assert.Equal(
            results.Select(result => line.Amounts(result).Single(amount => amount.Name == "methane").True >= 60),
            results.Select(result => result.Verdict == Verdict.Pass)
        );
        Assert.Equal(2, results.DistinctBy(result => result.Verdict).Count());
    }

    [Fact]
    public void A_stored_run_parts_its_co_eluting_pair_and_gives_the_same_result_from_the_inbox()
    {
        using var line = new MassLine(_data, "gcms");
        var result = line.Next();
        var run = line.SignalOf(result);

        // The timed ranges were kept to, and the filament was off for the solvent.
        Assert.Equal(450, run.Scans.Count);
        Assert.InRange(run.Scans[0].Time!.Value, 60, 60.4);
        Assert.All(run.Scans, scan => Assert.Equal(0, scan.Time < 126 ? scan.Sum(100.5, 200) : scan.Sum(0, 44.5)));
        Assert.False(File.Exists(_data["run-in-progress.csv"]));

        Species[] known = [Species.Toluene, Species.Fluorobenzene, Species.Cyclohexane, Species.Benzene, Species.Ethylbenzene];
        var library = new SpectralLibrary(
            known.Select(each => new MassSpectrum(each.Ions.Select(ion => ion.Mass).ToArray(), each.Ions.Select(ion => ion.Share).ToArray())
            {
                Name = each.Name,
            })
        );
        var factors = FactorAnalysis.OfStretch(run, 80, 96, new FactorOptions { NonNegative = true });
        var hits = factors.Components.Select(component => library.Match(factors.SpectrumOf(component), range: (35, 100))[0]).ToList();
        Assert.Equal(["benzene", "cyclohexane"], hits.Select(hit => hit.Entry.Name));
        Assert.All(hits, hit => Assert.InRange(hit.Score, 0.95, 1));

        using var elsewhere = new Scratch();
        MassSpectrumFiles.Save(Path.Join(elsewhere.Folder("in"), "vial.cdf"), run);
        var again = FromInbox(elsewhere, "gcms");
        Assert.True(again.Simulated);
        Assert.Equal("70", MassSpectrumFiles.Read(InputFile.Load(elsewhere["in/vial.cdf"])).Conditions[RunConditions.ElectronEnergy]);
        Assert.Equal(result.Values["benzene"].Value, again.Values["benzene"].Value, 1e-3);
        Assert.Equal(result.Verdict, again.Verdict);
    }

    [Fact]
    public void Another_instruments_spectrum_gets_shares_but_not_the_simulators_calibration()
    {
        // 60 % methane and 40 % carbon dioxide, by the method's own patterns and sensitivities.
        _data.Write(
            "in/gas.csv",
            "mz,intensity\n12,40.972\n13,39.84\n14,79.68\n15,428.28\n16,540.036\n17,5.478\n22,6.78\n28,46.104\n44,452\n45,5.424\n46,1.808\n"
        );
        var result = FromInbox(_data, "gas-scan");

        Assert.Equal(["calibration-mismatch"], result.Flags);
        Assert.Equal(60, result.Values["methane_share"].Value, 1e-6);
        Assert.Equal(0, result.Values["nitrogen_share"].Value, 1e-6);
    }

    [Fact]
    public void A_gas_that_the_method_does_not_name_invalidates()
    {
        _data.Write("in/gas.csv", "mz,intensity\n12,38.88\n13,38.4\n14,76.8\n15,412.8\n16,519.6\n28,44.88\n40,90\n44,440\n");
        var result = FromInbox(_data, "gas-scan");

        Assert.Equal(["unexplained-peaks"], result.Flags);
        Assert.Contains("m/z 40", result.Notes![0]);
    }

    [Fact]
    public void A_run_that_is_stopped_keeps_its_scans_and_one_whose_service_dies_is_recovered_once()
    {
        using var copy = new Scratch();
        using (var line = new MassLine(_data, "gcms"))
        {
            using var stop = new CancellationTokenSource();
            line.AfterInjection(100, () =>
            {
                // The disk as a killed service would leave it, with a row half written.
                copy.Write("run-in-progress.json", File.ReadAllText(_data["run-in-progress.json"]));
                copy.Write("run-in-progress.csv", File.ReadAllText(_data["run-in-progress.csv"]) + "101,100.0");
                Assert.Equal(100, line.Source.RunSoFar!.Scans.Count);
                stop.Cancel();
            });
            var result = line.Cycle.RunOnce(stop.Token);

            Assert.Equal((Verdict.Invalid, "run-cut-short"), (result.Verdict, result.Flags[0]));
            Assert.Equal(100, line.SignalOf(result).Scans.Count);
        }

        var label = File.ReadAllText(copy["run-in-progress.json"]);
        using (var restarted = new MassLine(copy, "gas-scan"))
        {
            var result = restarted.Next();
            Assert.Equal(("vial-0001", "run-cut-short"), (result.Sample, result.Flags[0]));
            Assert.Equal(100, restarted.SignalOf(result).Scans.Count);
            Assert.InRange(PeakIntegration.Find(restarted.SignalOf(result).Ion(78)).Peaks.MaxBy(peak => peak.Height)!.Time, 84, 88);
        }

        // As if it had died again between storing the result and clearing the spool.
        copy.Write("run-in-progress.json", label);
        copy.Write("run-in-progress.csv", "scan,time_s,mz,intensity\n");
        using var third = new MassLine(copy, "gas-scan");
        third.AssertRight(third.Next());
    }

    [Fact]
    public void A_stored_axis_is_kept_while_it_holds_and_a_request_calibrates_again()
    {
        using (var first = new MassLine(_data, "gas-scan"))
        {
            first.Next();
        }

        using var line = new MassLine(_data, "gas-scan");
        line.AssertRight(line.Next());
        Assert.Empty(line.Tunes);

        line.Source.RequestTune();
        line.Next();
        Assert.Single(line.Tunes);
    }

    [Fact]
    public void With_no_axis_and_no_automatic_tuning_nothing_passes()
    {
        using var line = new MassLine(_data, "gas-scan", policy: new TuningPolicy { Automatic = false });
        Assert.Equal("not-tuned", line.Next().Flags[0]);
    }

    [Fact]
    public void The_sampler_stays_where_it_is_while_the_axis_is_wrong_and_when_its_check_is_stopped()
    {
        using var line = new MassLine(_data, "gas-scan", policy: new TuningPolicy { Automatic = false });
        line.Source.RequestTune();
        var first = line.Next();

        SpectrometerFaults.Switches["field-step"](line.Rig, true);
        Assert.Equal("mass-drift", line.Next().Flags[0]);
        Assert.Equal(first.Sample, line.Rig.Sampler.Current!.Code);

        SpectrometerFaults.Switches["field-step"](line.Rig, false);
        using var stop = new CancellationTokenSource();
        line.Rig.Gpio.Listen(SimulatedSpectrometer.CalibrantPin, high => (high ? stop : null)?.Cancel());
        Assert.Throws<OperationCanceledException>(() => line.Cycle.RunOnce(stop.Token));
        Assert.Equal(first.Sample, line.Rig.Sampler.Current!.Code);
    }

    [Theory]
    [InlineData(SimulatedSpectrometer.NextPin)]
    [InlineData(SimulatedSpectrometer.SamplePin)]
    public void A_vial_that_was_taken_gets_a_result_though_the_stop_comes_before_its_first_scan(int pin)
    {
        using var line = new MassLine(_data, "gcms");
        using var stop = new CancellationTokenSource();
        line.Rig.Gpio.Listen(pin, high => (high ? stop : null)?.Cancel());
        var result = line.Cycle.RunOnce(stop.Token);

        Assert.Equal(("vial-0001", Verdict.Invalid, "run-cut-short"), (result.Sample, result.Verdict, result.Flags[0]));
    }

    [Fact]
    public void A_calibration_does_not_serve_another_electron_energy()
    {
        using var line = new MassLine(
            _data,
            _data.Write("soft.toml", MassLine.Shipped("gas-scan").Replace("electron_energy = 70", "electron_energy = 60"))
        );
        Assert.Equal(["calibration-mismatch"], line.Next().Flags);
    }

    [Fact]
    public void Peaks_that_too_few_scans_cross_give_no_verdict()
    {
        using var line = new MassLine(_data, _data.Write("slow.toml", MassLine.Shipped("gcms").Replace("\"0.4s\"", "\"2.2s\"")));
        Assert.Contains("too-few-scans", line.Next().Flags);
    }

    [Fact]
    public void The_line_refuses_a_method_for_another_instrument()
    {
        using var line = new MassLine(_data, "gas-scan");
        foreach (
            var (method, problem) in new[]
            {
                ("oilseed", "is for an NMR"),
                ("sector-scan", "is for a sector"),
                ("gcms", "needs a chromatograph"),
            }
        )
        {
            Assert.Contains(problem, Assert.Throws<InputException>(() => line.Cycle.Use(Method.Load(method, _data.Root))).Message);
        }
    }

    private static Result FromInbox(Scratch scratch, string name)
    {
        var (method, time) = (Method.Load(name, scratch["data"]), new FakeTimeProvider { AutoAdvanceAmount = TimeSpan.FromSeconds(30) });
        using var journal = new Journal(scratch["data"]);
        var inbox = new InboxSource(new InboxOptions { Folder = scratch["in"] }, journal, time, NullLogger.Instance) { Method = method };
        return new MeasuringCycle("ms-1", method, inbox, journal, time).RunOnce(TestContext.Current.CancellationToken);
    }
}
