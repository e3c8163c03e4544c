using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class MassCalibrationTests
{
    /// <summary>The true m/z at a control, and the controls that are scanned.</summary>
    private static readonly Dictionary<string, (Func<double, double> Mass, double From, double To)> Analysers = new()
    {
        ["quadrupole"] = (volts => 1.5 - 98 * volts + 0.25 * volts * volts + 0.02 * Math.Pow(volts, 3), -0.1, -6.5),
        ["quadrupole to m/z 105"] = (volts => 0.3 - 10.2 * volts + 0.01 * volts * volts, -1, -10.2),
        ["sector"] = (hall => 26 * Math.Pow(hall - 0.2, 2) * (1 + 0.004 * hall), 0.9, 5.1),
    };

    [Theory]
    [InlineData("quadrupole", 0.55)]
    [InlineData("quadrupole", 1.3)]
    [InlineData("quadrupole to m/z 105", 0.55)]
    [InlineData("sector", 0.55)]
    [InlineData("sector", 1.3)]
    public void With_no_earlier_calibration_every_mass_comes_within_a_tenth_of_a_unit(string analyser, double ratioOf219)
    {
        var (mass, from, to) = Analysers[analyser];
        var (peaks, scanned) = (Scan(analyser, ratioOf219), Math.Min(502, mass(to) - 5));
        var calibration = MassCalibration.Fit(peaks, new());
        Assert.All(calibration.Matches, match => Assert.Equal(match.Ion.Mass, mass(match.Peak.Position), 0.05));
        Assert.DoesNotContain(calibration.Missing, ion => ion.Mass <= scanned);
        Assert.True(calibration.IsValid);
        Assert.All(
            Enumerable
                .Range(0, 200)
                .Select(i => double.Lerp(from, to, i / 200.0))
                .Where(control => mass(control) >= 31 && mass(control) <= scanned),
            control =>
            {
                Assert.Equal(mass(control), calibration.Axis!.MassAt(control), 0.1);
                Assert.Equal(control, calibration.Axis.ControlAt(calibration.Axis.MassAt(control)), 1e-6);
            }
        );
    }

    [Fact]
    public void An_earlier_calibration_is_used_while_it_holds_and_rejected_when_it_does_not()
    {
        var peaks = Scan("quadrupole", 0.55);
        var good = MassCalibration.Fit(peaks, new()).Axis!;
        var near = MassCalibration.Fit(peaks, new() { Previous = good with { Centre = good.Centre + 0.003 } });
        Assert.Empty(near.Flags);
        Assert.All(near.Matches, match => Assert.Equal(0.3, match.ErrorBefore!.Value, 0.05));

        // One unit off, the isotope peaks stand where the ions should.
        var far = MassCalibration.Fit(peaks, new() { Previous = good with { Centre = good.Centre - 0.01 } });
        Assert.Equal("old-calibration-rejected", Assert.Single(far.Flags).Name);
        Assert.Equal(good.MassAt(-2), far.Axis!.MassAt(-2), 0.01);
    }

    [Fact]
    public void The_operator_adds_and_drops_peaks_and_chooses_the_degree()
    {
        var peaks = Scan("quadrupole", 0.55);
        var edited = MassCalibration.Fit(
            peaks,
            new()
            {
                Add = [(28.006, null)],
                Drop = [614, 31],
                Degree = 3,
            }
        );
        Assert.Equal((28, 576, 3), (edited.Matches[0].Ion.Nominal, edited.Matches[^1].Ion.Nominal, edited.Axis!.Degree));
        Assert.DoesNotContain(edited.Matches, match => match.Ion.Nominal == 31);
        Assert.Throws<MassAnalysisException>(() => MassCalibration.Fit(peaks, new() { Add = [(350, null)] }));
        Assert.Throws<MassAnalysisException>(() => MassCalibration.Fit(peaks, new() { Drop = [70] }));
        Assert.Contains(MassCalibration.Fit(Scan("sector", 0.55), new() { Degree = 1 }).Flags, flag =>
            flag is { Name: "mass-error", Invalidates: true }
        );
    }

    [Fact]
    public void Peaks_assigned_by_hand_calibrate_a_scan_of_air()
    {
        ScanPeak[] air = [new(1.8, 20), new(2.8, 100), new(3.2, 25), new(4.0, 1)];
        Assert.False(MassCalibration.Fit(air, new()).IsValid);
        Assert.Equal(40, MassCalibration.Fit(air, new() { Add = [(18, 1.8), (32, 3.2)] }).Axis!.MassAt(4), 1e-9);
    }

    [Fact]
    public void Other_spectra_are_not_taken_for_the_calibrant()
    {
        foreach (var seed in Enumerable.Range(0, 12))
        {
            var random = new Random(seed);
            ScanPeak[] peaks =
            [
                .. Enumerable
                    .Range(20, 100 + 30 * seed)
                    .Where(_ => random.Next(1 + seed % 4) == 0)
                    .Select(mass => new ScanPeak(mass, Math.Exp(1.5 * random.Normal()))),
            ];
            Assert.Equal(
                "calibrant-not-found",
                Assert.Single(MassCalibration.Fit(peaks, new() { Previous = MassAxis.Identity }).Flags).Name
            );
        }
    }

    [Fact]
    public void The_tune_report_measures_widths_isotopes_and_a_leak()
    {
        var peaks = Scan("quadrupole", 0.55);
        var calibration = MassCalibration.Fit(peaks, new());
        var report = TuneReport.Of(calibration, peaks, (-0.1, -6.5), new());
        Expect.Near(0.5, report.Checks.Single(check => check is { Name: "width", Mz: 219 }).Value, 0.03);
        Expect.Near(55, report.Checks.Single(check => check is { Name: "abundance", Mz: 219 }).Value, 0.03);
        Expect.Near(10.1, report.Checks.Single(check => check is { Name: "isotope ratio", Mz: 503 }).Value, 0.05);
        Assert.Equal(["nitrogen", "oxygen"], report.Checks.Where(check => check.Passes == false).Select(check => check.Name));
        Assert.False(report.Passes);
        Assert.True(TuneReport.Of(calibration, peaks, (-0.1, -6.5), new() { AirAndWater = 200 }).Passes);
    }

    /// <summary>A noisy profile of FC-43 and its isotope peaks over an air leak that is taller still, centroided.</summary>
    private static IReadOnlyList<ScanPeak> Scan(string analyser, double ratioOf219)
    {
        var (massAt, from, to) = Analysers[analyser];
        var random = new Random(1);
        List<(double Mass, double Height)> lines = [(18.011, 15), (28.006, 150), (31.990, 40), (39.962, 2), (43.990, 1)];
        foreach (var ion in Calibrant.Fc43)
        {
            var height =
                ion.Nominal == 219 ? 100 * ratioOf219 : ion.Abundance * (ion.IsotopeRatio is null ? Math.Exp(0.4 * random.Normal()) : 1);
            lines.AddRange((ion.Mass, height), (ion.Mass + 1.003, height * (ion.IsotopeRatio ?? ion.Mass / 50) / 100));
        }

        double[] controls = [.. Enumerable.Range(0, 13_000).Select(i => double.Lerp(from, to, i / 13_000.0))];
        return Centroids.Find(
            controls,
            [
                .. controls
                    .Select(massAt)
                    .Select(mass =>
                        3 + 0.01 * random.Normal() + lines.Sum(line => line.Height * Math.Exp(-Math.Pow((mass - line.Mass) / 0.3, 2)))
                    ),
            ]
        );
    }
}
