using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class PeakIntegrationTests
{
    private static readonly Dictionary<string, (double Centre, double Sigma, double Tail, double Area)[]> Cases = new()
    {
        ["alone"] = [(100, 2, 0, 5e4), (250, 2.5, 0, 1e4), (480, 3, 0, 8e4)],
        ["tailing"] = [(100, 2, 3, 5e4), (250, 2, 6, 4e4), (450, 2, 10, 9e4)],
        ["fused"] = [(200, 2, 0, 5e4), (207, 2, 0, 2e4), (400, 2.5, 0, 3e4), (407.5, 2.5, 0, 3e4)],
        ["fused and tailing"] =
        [
            (100, 2, 0, 3e4),
            (200, 2, 3, 6e4),
            (210, 2, 3, 2e4),
            (400, 2, 4, 3e4),
            (411, 2, 4, 5e4),
            (423, 2, 4, 2e4),
        ],
        ["rider"] = [(200, 2, 6, 2e5), (222, 2, 1, 1.5e4), (450, 2, 2, 4e4)],
        ["shoulder"] = [(200, 3, 0, 9e4), (207.5, 3, 0, 4e4), (450, 3, 0, 5e4)],
        ["unlike widths"] = [(60, 1, 0, 2e4), (200, 2, 0, 5e4), (211, 4, 0, 6e4), (450, 8, 0, 1e5)],
        ["fronting"] = [(200, 2, -4, 3e4), (212, 2, -4, 6e4)],
        ["crowded"] = [.. Enumerable.Range(0, 14).Select(i => (150.0 + 13 * i, 2.0, 1.0, 2e4 + 1e4 * (i % 4)))],
    };

    private static readonly Dictionary<string, Func<double, double>> Drifts = new()
    {
        ["rising"] = time => 500 + 4 * time,
        ["bleed"] = time => 300 + 3000 * Math.Exp((time - 600) / 150),
        ["solvent tail"] = time => 300 + 5000 * Math.Exp(-time / 100),
        ["wave"] = time => 1000 + 2 * time + 400 * Math.Sin(time / 60),
    };

    public static MatrixTheoryData<string, string> Everything => new(Cases.Keys, Drifts.Keys);

    [Theory]
    [MemberData(nameof(Everything))]
    public void Made_up_peaks_on_a_drifting_baseline_give_their_areas_within_five_percent(string name, string drift)
    {
        foreach (var (step, noise) in new[] { (0.5, 0.0), (0.5, 10), (0.2, 20), (1, 5) })
        {
            var peaks = PeakIntegration.Find(Trace(Cases[name], Drifts[drift], step, noise, seed: 1)).Peaks;
            var found =
                $"At steps of {step} s and noise {noise}: {string.Join(", ", peaks.Select(peak => $"{peak.Time:F1} s {peak.Area.Value:F0} {peak.Split}"))}";
            Assert.True(peaks.Count == Cases[name].Length, found);

            // Three minutes of peaks hide half a wave of the drift. That is a known limit, which the manual states.
            var tolerance = (name, drift) == ("crowded", "wave") ? 0.1 : 0.05;
            Assert.True(Cases[name].Zip(peaks).All(pair => Math.Abs(pair.Second.Area.Value / pair.First.Area - 1) < tolerance), found);
        }
    }

    [Fact]
    public void Fused_peaks_of_a_shape_that_is_not_the_fitted_one_still_give_their_areas()
    {
        // Two half Gaussians, the later twice as wide.
        static double Skewed(double time, double centre, double area) =>
            area / (3 * Math.Sqrt(2 * Math.PI)) * Math.Exp(-0.5 * Math.Pow((time - centre) / (time < centre ? 2 : 4), 2));
        var peaks = PeakIntegration
            .Find(Trace([], time => 500 + 2 * time + Skewed(time, 200, 6e4) + Skewed(time, 212, 3e4) + Skewed(time, 400, 5e4), 0.5, 10, 2))
            .Peaks;
        Assert.Equal(3, peaks.Count);
        Assert.All(peaks.Zip([6e4, 3e4, 5e4]), pair => Expect.Near(pair.Second, pair.First.Area.Value, 0.05));
    }

    [Fact]
    public void The_95_percent_interval_of_an_area_covers_the_truth_about_that_often()
    {
        (double, double, double, double Area)[] truth = [(100, 2, 0, 4e3), (250, 2, 0, 2e4), (400, 2, 0, 1e4), (408, 2, 0, 6e3)];
        var errors = Enumerable
            .Range(0, 40)
            .SelectMany(seed =>
                PeakIntegration
                    .Find(Trace(truth, Drifts["rising"], 0.5, 20, seed))
                    .Peaks.Zip(truth, (peak, known) => Math.Abs(peak.Area.Value - known.Area) / peak.Area.U95)
            )
            .ToList();
        Assert.Equal(160, errors.Count);
        Assert.InRange(errors.Count(error => error < 1), 144, 160);
        Assert.InRange(errors.Average(), 0.2, 0.6);
    }

    [Fact]
    public void Noise_a_drift_a_step_and_a_spike_are_not_peaks()
    {
        foreach (var seed in Enumerable.Range(0, 10))
        {
            Assert.Empty(PeakIntegration.Find(Trace([], Drifts["bleed"], 0.2, 20, seed)).Peaks);
            var awkward = Trace([(100, 2, 0, 5e4)], time => (time > 300 ? 2000 : 500) + (time == 450 ? 3000 : 0), 0.5, 10, seed);
            var peaks = PeakIntegration.Find(awkward).Peaks;
            Assert.Equal([100], peaks.Select(peak => Math.Round(peak.Time)));
            Expect.Near(5e4, peaks[0].Area.Value, 0.02);
        }
    }

    [Fact]
    public void Lost_scans_and_a_dip_neither_split_a_peak_nor_move_its_baseline()
    {
        var trace = Trace([(100, 2, 0, 5e4), (300, 2, 0, 2e4), (320, 1, 0, -1e4)], _ => 5000, 0.5, 10, 4);
        var values = trace.Intensities.ToArray();
        (values[197], values[230], values[231]) = (0, 0, 0);
        var peaks = PeakIntegration.Find(new Chromatogram(trace.Times, values)).Peaks;
        Assert.Equal([5e4, 2e4], peaks.Select(peak => peak.Area.Value), (a, b) => Math.Abs(a / b - 1) < 0.03);
    }

    [Fact]
    public void Shot_noise_does_not_split_a_peak_and_filtered_noise_makes_none()
    {
        foreach (var seed in Enumerable.Range(0, 10))
        {
            var random = new Random(seed);
            var clean = Trace([(200, 4, 2, 3e5), (400, 4, 2, 1e5)], _ => 100, 0.25, 0, seed);
            var counted = new Chromatogram(
                clean.Times,
                Array.ConvertAll(clean.Intensities.ToArray(), value => value + 2 * Math.Sqrt(value) * random.Normal())
            );
            var memory = 0.0;
            var filtered = new Chromatogram(
                clean.Times,
                Array.ConvertAll(clean.Intensities.ToArray(), value => value + (memory = 0.8 * memory + 10 * random.Normal()))
            );
            Assert.Equal([2, 2], new[] { counted, filtered }.Select(trace => PeakIntegration.Find(trace).Peaks.Count));
        }
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1e12)]
    public void The_scale_of_the_signal_does_not_matter(double scale)
    {
        var trace = Trace(Cases["fused"], Drifts["wave"], 0.5, 10, 3);
        var scaled = new Chromatogram(trace.Times, Array.ConvertAll(trace.Intensities.ToArray(), value => value * scale));
        Assert.Equal(
            PeakIntegration.Find(trace).Peaks.Select(peak => peak.Area.Value),
            PeakIntegration.Find(scaled).Peaks.Select(peak => peak.Area.Value / scale),
            (a, b) => Math.Abs(a / b - 1) < 1e-3
        );
    }

    [Fact]
    public void A_clipped_peak_and_one_that_the_run_cuts_are_flagged()
    {
        var trace = Trace([(200, 3, 0, 1e6), (596, 3, 0, 3e5)], _ => 100, 0.5, 5, 1);
        var peaks = PeakIntegration
            .Find(new Chromatogram(trace.Times, Array.ConvertAll(trace.Intensities.ToArray(), value => Math.Min(value, 9e4))))
            .Peaks;
        Assert.Equal(["flat-top", "peak-cut-off"], peaks.Select(peak => Assert.Single(peak.Flags).Name));
    }

    [Fact]
    public void A_triangle_between_given_limits_has_half_its_base_times_its_height()
    {
        var trace = new Chromatogram(new double[] { 0, 1, 2, 3, 4, 5, 6 }, new double[] { 10, 11, 12, 23, 14, 15, 16 });
        Assert.Equal(10, PeakIntegration.Between(trace, 1.5, 4.5).Value, 1e-12);
        Assert.Throws<MassAnalysisException>(() => PeakIntegration.Between(trace, 4, 20));
    }

    [Fact]
    public void Any_trace_gives_finite_peaks_inside_it()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 1500; trial++)
        {
            var (count, kind) = (random.Next(trial % 3 == 0 ? 12 : 200), random.Next(5));
            var walk = 0.0;
            double[] times = [.. Enumerable.Range(0, count).Select(i => trial % 4 == 0 ? random.Next(count) : (double)i)];
            double[] values =
            [
                .. times.Select(time =>
                    kind switch
                    {
                        0 => random.Next(9) == 0 ? random.Next(1000) : 0,
                        1 => walk += random.Normal(),
                        2 => Math.Exp(8 * random.Normal()),
                        3 => Math.Round(5 * Math.Sin(time * trial / 700)),
                        _ => Math.Exp(6 * Math.Sin(time * trial / 900) + 3 * Math.Sin(time / 7)),
                    }
                ),
            ];
            Assert.All(PeakIntegration.Find(new Chromatogram(times, values)).Peaks, peak =>
                Assert.True(
                    peak.Start <= peak.Time
                        && peak.Time <= peak.End
                        && peak.Area.Value > 0
                        && double.IsFinite(peak.Area.U + peak.Area.Value + peak.Width),
                    $"Trial {trial}: {peak}"
                )
            );
        }
    }

    private static Chromatogram Trace(
        (double Centre, double Sigma, double Tail, double Area)[] peaks,
        Func<double, double> baseline,
        double step,
        double noise,
        int seed
    )
    {
        var random = new Random(seed);
        double[] times = [.. Enumerable.Range(0, (int)(600 / step) + 1).Select(i => i * step)];
        return new(
            times,
            Array.ConvertAll(times, time =>
                baseline(time)
                + noise * random.Normal()
                + peaks.Sum(peak => peak.Area * MassData.Peak(time, peak.Centre, peak.Sigma, peak.Tail))
            )
        );
    }
}
