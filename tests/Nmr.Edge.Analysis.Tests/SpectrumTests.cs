using System.Numerics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public sealed class SpectrumTests(ITestOutputHelper output)
{
    private static readonly SyntheticFids Fuel = SyntheticFids.Fuel;
    private static readonly SyntheticFids Sharp = new(
        [new(7.3, 5, 1), new(4.1, 2, 1), new(1.2, 3, 1), new(0.06, 1, 0.6)],
        60,
        1e-3,
        4096,
        4.5
    );
    private static readonly AreaRegion[] FuelRegions = [new(new(3.95, 3.35)), new(new(3, 0)), new(new(8, 6.2))];

    [Theory]
    [InlineData(0, 0)]
    [InlineData(170, 0)]
    [InlineData(-75, 0.1e-3)]
    [InlineData(40, 0.8e-3)]
    public void Any_phase_and_dead_time_give_the_lines_shifts_and_areas(double degrees, double deadTime)
    {
        AreaRegion[] regions = [new(new(7.7, 6.8)), new(new(4.5, 3.6)), new(new(1.6, 0.7))];
        var result = SpectrumAnalysis.Analyse(Sharp.Record(Sharp.Clean(degrees, deadTime), 0.02), new() { Regions = regions });
        Assert.True(result.IsValid);
        Assert.Equal([7.24, 4.04, 1.14, 0], result.Peaks.Select(peak => Math.Round(peak.Ppm, 2) + 0));
        Assert.Equal(0.9, result.LineWidthHertz ?? 0, 0.05);
        Assert.All(result.Areas, area => Expect.Near(Sharp.AreaIn(area.Region.Range, 0.3), area.Area?.Value, 0.015));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.05)]
    public void A_single_line_is_phased_with_or_without_noise(double noise)
    {
        var one = Sharp with { Lines = [new(4.5, 2, 2)] };
        var result = SpectrumAnalysis.Analyse(one.Record(one.Clean(-120), noise), new() { Regions = [new(new(5.5, 3.5))] });
        Assert.Equal(4.5, Assert.Single(result.Peaks).Ppm, 1e-3);

        // An error of 5° takes 0.4 % from an area.
        Assert.Equal(-120, result.Phase?.Zero ?? 0, noise == 0 ? 0.5 : 5);
        Expect.Near(one.AreaIn(new(5.5, 3.5), 0.3), result.Areas[0].Area?.Value, 0.02);
    }

    [Fact]
    public void A_phased_spectrum_is_not_phased_again_but_an_unphased_one_is()
    {
        var fid = Sharp.Record(Sharp.Clean(), 0.02);
        var phased = SpectrumAnalysis.ToSpectrum(fid);
        var again = SpectrumAnalysis.Analyse(phased);
        Assert.Null(again.Phase);
        Assert.Equal(phased.Imaginary.ToArray(), again.Spectrum?.Imaginary.ToArray());
        Assert.Equal(
            -70,
            SpectrumAnalysis
                .Analyse(SpectrumAnalysis.ToSpectrum(fid, new() { ZeroOrderDegrees = 70, Baseline = BaselineShape.None }))
                .Phase?.Zero
                ?? 0,
            1.0
        );
    }

    [Fact]
    public void A_reversed_fid_with_a_receiver_offset_gives_the_same_peaks()
    {
        var fid = Sharp.Record([.. Sharp.Clean(30).Select(value => Complex.Conjugate(value) + new Complex(0.3, -0.2))], 0.02) with
        {
            IsReversed = true,
        };
        Assert.Equal([7.24, 4.04, 1.14, 0], SpectrumAnalysis.Analyse(fid).Peaks.Select(peak => Math.Round(peak.Ppm, 2) + 0));
    }

    /// <summary>Of 100 draws a right interval holds the truth in 89 or more, 996 times in 1,000. One that is far too wide is no more honest.</summary>
    [Theory]
    [InlineData(0.02, 0.3, false)]
    [InlineData(0.3, 0.3, false)]
    [InlineData(0.1, 2, true)]
    public void The_intervals_of_low_field_areas_and_shares_hold_the_truth(double noise, double broadening, bool driftsAndIsReferenced)
    {
        var options = new SpectrumOptions
        {
            LineBroadening = broadening,
            FirstOrderDegrees = 0,
            Regions = FuelRegions,
        };
        double[] truth = [.. FuelRegions.Select(region => Fuel.AreaIn(region.Range, broadening))];
        truth = [.. truth, 100 * truth[0] / truth.Sum()];
        if (driftsAndIsReferenced)
        {
            // Its neighbour's wing pulls the tallest line's top a little, so the shift to set is where the clean spectrum has it.
            var probe = SpectrumAnalysis.Analyse(Fuel.Record(Fuel.Clean()), options with { Reference = ReferenceLine.Near(1.27) });
            options = options with { Reference = new(1.27 - probe.ReferenceShift.GetValueOrDefault(), new(0.8, 1.8)) };
        }

        var (random, clean) = (new Random(5), Fuel.Clean());
        var found = Enumerable
            .Range(0, 100)
            .Select(seed =>
            {
                var turn = Complex.FromPolarCoordinates(1, Math.Tau * random.NextDouble());
                var fid = Fuel.Record([.. clean.Select(value => value * turn)], noise, seed);
                var result = SpectrumAnalysis.Analyse(
                    fid with
                    {
                        CentrePpm = fid.CentrePpm + (driftsAndIsReferenced ? 0.1 * random.Normal() : 0),
                    },
                    options
                );
                Assert.True(result.IsValid);
                return result
                    .Areas.Select(area => area.Area)
                    .Append(result.Share(0, [0, 1, 2], 100, "%"))
                    .Select(value => value.GetValueOrDefault())
                    .ToArray();
            })
            .ToList();
        Assert.Multiple([.. truth.Select((value, i) => (Action)(() => AssertHonest(value, [.. found.Select(draw => draw[i])])))]);
    }

    /// <summary>Lines this crowded do not show their first-order phase, so the interval must allow for any usual dead time.</summary>
    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0.02, 0, 0)]
    [InlineData(0.02, 0.1e-3, 0)]
    [InlineData(0.02, 0, 10)]
    public void Clean_crowded_lines_are_phased_whatever_their_shape(double noise, double deadTime, double gaussianRate)
    {
        var byHand = new SpectrumOptions
        {
            Regions = FuelRegions,
            ZeroOrderDegrees = 0,
            Baseline = BaselineShape.None,
        };
        var truth = SpectrumAnalysis.Analyse(Fuel.Record(Shaped(Fuel.Clean())), byHand).Areas;
        foreach (var degrees in new[] { -130, 10, 90 })
        {
            var result = SpectrumAnalysis.Analyse(
                Fuel.Record(Shaped(Fuel.Clean(degrees, deadTime)), noise, degrees),
                new() { Regions = FuelRegions }
            );
            var (methoxy, expected) = (result.Areas[0].Area.GetValueOrDefault(), truth[0].Area.GetValueOrDefault().Value);
            Assert.Equal(expected, methoxy.Value, Math.Min(methoxy.U95, (deadTime > 0 ? 0.05 : 0.02) * expected));
        }

        Complex[] Shaped(Complex[] fid) => [.. fid.Select((value, n) => value * Math.Exp(-Math.Pow(gaussianRate * n * Fuel.Dwell, 2)))];
    }

    [Theory]
    [InlineData(null)]
    [InlineData(-1980.0)]
    public void A_start_that_is_several_points_late_is_predicted(double? firstOrder)
    {
        var wide = Sharp with { Dwell = 0.2e-3, Points = 16384 };
        var options = new SpectrumOptions
        {
            FirstOrderDegrees = firstOrder,
            Regions = [new(new(7.7, 6.8)), new(new(4.5, 3.6)), new(new(1.6, 0.7))],
        };
        var result = SpectrumAnalysis.Analyse(wide.Record(wide.Clean(50, deadTime: 5.5 * wide.Dwell), 0.02), options);
        Assert.Equal("dead-time", Assert.Single(result.Flags).Name);
        Assert.Equal(-5.5 * 360, result.Phase?.First ?? 0, 10.0);
        Assert.All(result.Areas, area => Expect.Near(wide.AreaIn(area.Region.Range, 0.3), area.Area?.Value, 0.005));
    }

    [Fact]
    public void A_late_start_with_bent_first_points_is_restored_when_the_regions_leave_no_gap()
    {
        var random = new Random(2);
        var crowd = new SyntheticFids(
            [.. Enumerable.Range(0, 20).Select(_ => new Line(0.8 + 7.2 * random.NextDouble(), 0.5, 1))],
            80,
            0.2e-3,
            8192,
            4
        );
        var late = crowd.Clean(70, deadTime: 1.3e-3);
        (late[0], late[1]) = (0.8 * late[0], 1.07 * late[1]);
        var result = SpectrumAnalysis.Analyse(
            crowd.Record(late, 0.02),
            new() { FindStandard = false, Regions = [new(new(8.4, 4.4)), new(new(4.4, 0.4))] }
        );
        Assert.All(result.Areas, area => Expect.Near(crowd.AreaIn(area.Region.Range, 0.3), area.Area?.Value, 0.04));
        Assert.All(result.Areas, area => Assert.Equal(crowd.AreaIn(area.Region.Range, 0.3), area.Area?.Value ?? 0, area.Area?.U95 ?? 0));
    }

    [Fact]
    public void Overlapping_lines_are_parted_with_intervals_that_hold_the_truth()
    {
        var pair = Fuel with { Lines = [new(1.27, 60, 4), new(1.05, 28, 5)] };
        var options = new SpectrumOptions { Regions = [new(new(3, -0.7)) { Deconvolve = true, Select = new(1.15, 0.9) }] };
        var clean = pair.Clean(25);
        var areas = Enumerable
            .Range(0, 100)
            .Select(seed => SpectrumAnalysis.Analyse(pair.Record(clean, 0.5, seed), options).Areas[0])
            .ToList();
        Assert.True(areas.Count(area => area.Lines.Count == 2) >= 97);
        Assert.Equal([1.27, 1.05], areas[0].Lines.Select(line => Math.Round(line.Ppm.Value, 2)));
        Expect.Near(4.3 / 20, areas[0].Lines[0].Width.Value, 0.02);
        AssertHonest(28, [.. areas.Select(area => area.Area.GetValueOrDefault())]);
    }

    [Fact]
    public void A_Gaussian_line_is_fitted_as_one()
    {
        var random = new Random(1);
        double[] ppm = [.. Enumerable.Range(0, 1000).Select(k => 10 - k / 100.0)];
        var spectrum = new Spectrum(
            ppm,
            Array.ConvertAll(ppm, x => 7 * Math.Exp(-Math.Pow((x - 5) / 0.1, 2) / 2) + 0.01 * random.Normal())
        );
        var line = Assert.Single(
            SpectrumAnalysis.Analyse(spectrum, new() { Regions = [new(new(6, 4)) { Deconvolve = true }] }).Areas[0].Lines
        );
        Assert.InRange(line.GaussianShare, 0.98, 1);
        Expect.Near(7 * 0.1 * Math.Sqrt(Math.Tau), line.Area.Value, 0.005);
    }

    [Fact]
    public void A_line_of_another_shape_gets_an_interval_that_holds_its_area()
    {
        // The hyperbolic secant has the area of π times its scale, and wings that no mixture of the two shapes has.
        var random = new Random(1);
        double[] ppm = [.. Enumerable.Range(0, 2000).Select(k => 10 - k / 200.0)];
        var spectrum = new Spectrum(ppm, Array.ConvertAll(ppm, x => 1 / Math.Cosh((x - 5) / 0.05) + 0.0005 * random.Normal()));
        var found = SpectrumAnalysis.Analyse(spectrum, new() { Regions = [new(new(5.5, 4.5)) { Deconvolve = true, Lines = 1 }] });
        var area = found.Areas[0].Area.GetValueOrDefault();
        Assert.Equal("shape of the lines", area.WidenedBy[0].Name);
        Assert.InRange(area.U95, Math.Abs(area.Value - 0.05 * Math.PI), 0.2 * area.Value);
    }

    [Fact]
    public void Denoising_changes_the_spectrum_but_not_the_areas_or_their_uncertainty()
    {
        var (fid, options) = (Fuel.Record(Fuel.Clean(), 0.5), new SpectrumOptions { Regions = FuelRegions });
        var (plain, filtered) = (SpectrumAnalysis.Analyse(fid, options), SpectrumAnalysis.Analyse(fid, options with { Denoise = new() }));
        Assert.Equal(plain.Areas.Select(area => area.Area), filtered.Areas.Select(area => area.Area));
        Assert.True(NoiseLevel.Find(filtered.Spectrum!.Real.Span).Sigma < plain.Noise / 5);
    }

    [Fact]
    public void Noise_zeros_and_broken_data_are_invalid_and_list_no_peak()
    {
        var options = new SpectrumOptions { Regions = FuelRegions, Denoise = new() };
        (Fid Fid, string Flag)[] cases =
        [
            .. Enumerable.Range(0, 5).Select(seed => (Fuel.Record(new Complex[2048], 1, seed), "no-signal")),
            (Fuel.Record(new Complex[2048]), "no-signal"),
            (Fuel.Record(new Complex[40], 1), "no-signal"),
            (Fuel.Record(new Complex[8], 1), "too-few-points"),
            (Fuel.Record([.. Fuel.Clean().Append(double.NaN)]), "bad-data"),
        ];
        Assert.All(cases, each =>
        {
            var result = SpectrumAnalysis.Analyse(each.Fid, options);
            Assert.Contains(result.Flags, flag => flag.Name == each.Flag && flag.Invalidates);
            Assert.Empty(result.Peaks);
        });
    }

    [Fact]
    public void Each_gate_names_what_is_wrong()
    {
        var good = Sharp.Record(Sharp.Clean(), 0.02) with
        {
            Conditions = new()
            {
                Celsius = 25,
                RepetitionTime = 10,
                FlipDegrees = 30,
                Scans = 4,
            },
        };
        var limits = new QualityLimits
        {
            LeastWidthHertz = 0.7,
            MostWidthHertz = 1.1,
            LeastCelsius = 24,
            MostCelsius = 26,
            T1 = 3,
        };
        Assert.Empty(Flags(good, limits));

        // At 90° the recovery is 1 - exp(-10/3), or 96.4 %. At 30° it is 99.5 %.
        Assert.Equal(["saturated"], Flags(good with { Conditions = good.Conditions with { FlipDegrees = 90 } }, limits));
        Assert.Equal(["sample-temperature"], Flags(good with { Conditions = good.Conditions with { Celsius = 27 } }, limits));
        Assert.Equal(["line-width"], Flags(good, limits with { MostWidthHertz = 0.8 }));
        Assert.Equal(["low-snr"], Flags(good, limits with { LeastSignalToNoise = 1e6 }));
        Assert.Equal(["fid-clipped"], Flags(good with { FullScale = 10 }, limits));
        Assert.Contains(
            "fid-clipped",
            Flags(new Fid(Array.ConvertAll(good.Real.ToArray(), value => Math.Clamp(value, -6, 6)), good.Imaginary, 1e-3, 60), new())
        );
        Assert.Contains(SpectrumAnalysis.Analyse(good with { Conditions = new() }, new() { Limits = limits }).Flags, flag =>
            flag.Name == "gate-unchecked"
        );

        static IEnumerable<string> Flags(Fid fid, QualityLimits limits) =>
            SpectrumAnalysis.Analyse(fid, new() { Limits = limits }).Flags.Where(flag => flag.Invalidates).Select(flag => flag.Name);
    }

    private void AssertHonest(double truth, Quantity[] found)
    {
        var held = found.Count(value => Math.Abs(value.Value - truth) <= value.U95);
        var (error, stated) = (Math.Sqrt(found.Average(value => Math.Pow(value.Value - truth, 2))), found.Average(value => value.U));
        var report =
            $"truth {truth:G5}: held {held} of {found.Length}, bias {found.Average(value => value.Value) - truth:G2}, error {error:G2}, u {stated:G2}";
        output.WriteLine(report);
        Assert.True(held >= 0.89 * found.Length && stated < 2 * error, report);
    }
}
