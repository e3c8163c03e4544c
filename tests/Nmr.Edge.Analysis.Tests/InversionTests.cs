using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Analysis.Tests.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class InversionTests
{
    private static readonly double[] Echoes = Synthetic.Echoes(2000, 0.001),
        Delays = Synthetic.Delays(48, 0.001, 15),
        TwoPeaks = Synthetic.Curve(Echoes, Synthetic.Peaks(0.12, 0.02, 0.2));

    private static readonly InversionOptions Recovery = new() { Model = RelaxationModel.InversionRecovery };

    [Theory]
    [InlineData("cpmg", 0)]
    [InlineData("ir", 2)]
    [InlineData("sr", 1)]
    public void A_fixed_alpha_gives_SciPys_distribution(string model, double swing)
    {
        double[] times = swing == 0 ? Echoes : Delays,
            signal =
            [.. times.Select((time, i) => Math.Sign(swing) + (swing == 0 ? 1 : -swing) * Synthetic.Peanut(time) + 0.003 * Math.Sin(i * i))];
        var cases = File.ReadLines(Path.Join(Repository.Root, "tests", "Nmr.Edge.Analysis.Tests", "scipy-nnls.txt"))
            .Select(line => line.Split(' '))
            .Where(words => words[0] == model)
            .ToList();
        Assert.Equal(5, cases.Count);
        Assert.All(cases, words =>
        {
            double[] numbers = [.. words.Skip(1).Select(word => double.Parse(word, CultureInfo.InvariantCulture))],
                expected = numbers[1..];
            var options = new InversionOptions
            {
                Model = RelaxationModels.ByName[model],
                Alpha = numbers[0],
                Range = (1e-4, 10),
            };
            var found = new LaplaceInverter(options).Invert(new EchoTrain(times, signal)).Amplitudes.ToArray();
            Assert.Equal(expected, found, (a, b) => Math.Abs(a - b) <= 1e-4 * expected.Max());
        });
    }

    [Theory]
    [InlineData(3)]
    [InlineData(0.5)]
    [InlineData(0.3)]
    public void The_automatic_alpha_resolves_two_peaks_in_nine_draws_of_ten(double slow)
    {
        var times = Synthetic.Echoes(10_000, 0.0015);
        var clean = Synthetic.Curve(times, Synthetic.Peaks(0.08, 0.1, slow));
        var inverter = new LaplaceInverter(new());
        var right = Enumerable
            .Range(0, 100)
            .Count(seed => HasPeaks(inverter.Invert(new EchoTrain(times, Synthetic.Noisy(clean, 1e-3, seed))), 0.1, slow));
        Assert.True(right >= 90, $"{right} of 100");
    }

    [Theory]
    [InlineData(RelaxationModel.InversionRecovery, 0.3, 2, 2)]
    [InlineData(RelaxationModel.SaturationRecovery, 0.03, 0.5, 1)]
    public void Recoveries_give_their_two_peaks_at_a_fixed_alpha(RelaxationModel model, double fast, double slow, double swing)
    {
        var decay = Synthetic.Peaks(0.08, fast, slow);
        var inverter = new LaplaceInverter(
            new()
            {
                Model = model,
                Alpha = 0.1,
                Bins = 100,
            }
        );
        Assert.All((double[][])[Synthetic.Echoes(10_000, 0.0015), Synthetic.Delays(200, 0.001, 15)], times =>
        {
            var clean = Synthetic.Curve(times, time => 1 - swing * decay(time));
            var found = Enumerable
                .Range(0, 10)
                .Select(seed => inverter.Invert(new EchoTrain(times, Synthetic.Noisy(clean, 1e-3, seed))))
                .ToList();
            Assert.True(
                found.Count(each => each.IsValid && HasPeaks(each, fast, slow)) >= 9,
                $"{times.Length}: {string.Join(' ', found[0].Peaks)}"
            );
        });
    }

    [Fact]
    public void Raising_alpha_widens_and_lowers_the_peaks_and_keeps_the_total()
    {
        double[][] found =
        [
            .. new[] { 0.01, 0.1, 1, 10 }.Select(alpha => Invert(TwoPeaks, 0.001, new() { Alpha = alpha }).Amplitudes.ToArray()),
        ];
        Assert.All(found.Zip(found.Skip(1)), pair =>
            Assert.True(pair.Second.Max() < pair.First.Max() && Width(pair.Second) > Width(pair.First))
        );
        Assert.All(found, amplitudes => Expect.Near(1, amplitudes.Sum(), 0.03));

        static int Width(double[] amplitudes) => amplitudes.Count(value => value > amplitudes.Max() / 10);
    }

    [Theory]
    [InlineData(RelaxationModel.Cpmg, false, 0.1)]
    [InlineData(RelaxationModel.Cpmg, false, null)]
    [InlineData(RelaxationModel.Cpmg, true, 0.1)]
    [InlineData(RelaxationModel.InversionRecovery, true, 0.1)]
    public void The_noise_in_the_uncertainties_matches_the_scatter_over_fresh_noise(RelaxationModel model, bool offset, double? alpha)
    {
        var inverter = new LaplaceInverter(
            new()
            {
                Model = model,
                Offset = offset,
                Alpha = alpha,
                Cutoffs = [0.06],
                Range = (0.004, 1),
            }
        );
        var clean = model == RelaxationModel.Cpmg ? TwoPeaks : Array.ConvertAll(TwoPeaks, decay => 1 - 1.8 * decay);
        var draws = Enumerable
            .Range(0, 300)
            .Select(seed => inverter.Invert(new EchoTrain(Echoes, Synthetic.Noisy(clean, 0.003, seed))))
            .ToList();
        Func<RelaxationDistribution, Quantity?>[] picks =
        [
            found => found.Total,
            found => found.LogMean,
            found => found.Peaks.Last(peak => peak.Fraction.Value > 0.2).Time,
            found => found.Peaks.First(peak => peak.Fraction.Value > 0.2).Fraction,
            found => found.Bands[0].Fraction,
            found => found.Offset ?? found.InversionEfficiency ?? found.Total,
        ];
        Assert.All(picks, pick =>
        {
            var values = draws.ConvertAll(found => pick(found).GetValueOrDefault());
            var mean = values.Average(value => value.Value);
            var scatter = Math.Sqrt(values.Average(value => Math.Pow(value.Value - mean, 2)));
            Assert.InRange(values.Average(DistributionCoverage.NoiseOf) / scatter, 0.75, 1.25);
        });
    }

    [Fact]
    public void Cutoffs_divide_the_total()
    {
        var bands = Invert(TwoPeaks, 0.001, new() { Cutoffs = [0.063, 0.002] }).Bands;
        Assert.Equal([null, 0.002, 0.063], bands.Select(band => band.From));
        Assert.Equal([0, 0.5, 0.5], bands.Select(band => band.Fraction.Value), (a, b) => Math.Abs(a - b) < 0.01);
        Assert.Equal(1, bands.Sum(band => band.Fraction.Value), 12);
    }

    [Fact]
    public void A_baseline_is_removed_or_at_a_fixed_alpha_covered()
    {
        var raised = Array.ConvertAll(TwoPeaks, value => value + 0.05);
        var mended = Invert(raised, 0.001, new());
        Assert.True(HasPeaks(mended, 0.02, 0.2));
        Assert.Equal("offset-fitted", Assert.Single(mended.Flags).Name);

        var plain = Invert(raised, 0.001, new() { Alpha = 0.1 });
        Assert.InRange(plain.Total!.Value.U95, plain.Total.Value.Value - 1, 0.15);
        Assert.Contains(plain.Flags, flag => flag.Name == "decay-cut-short");

        var freed = Invert(raised, 0.001, new() { Offset = true });
        Assert.True(HasPeaks(freed, 0.02, 0.2));
        Expect.Near(0.05, freed.Offset?.Value, 0.03);
        Assert.Empty(freed.Flags);
        Expect.Near(freed.FittedCurve().Select((value, i) => Math.Pow(value - freed.Curve.Signal.Span[i], 2)).Sum(), freed.Rss, 1e-6);
    }

    [Fact]
    public void An_imperfect_inversion_asks_for_the_offset_which_then_gives_its_efficiency()
    {
        var decay = Synthetic.Peaks(0.1, 0.1, 1.5);
        var train = new EchoTrain(Delays, Synthetic.Curve(Delays, time => 5 * (1 - 2 * 0.85 * decay(time)), 0.005));
        Assert.Contains(new LaplaceInverter(Recovery).Invert(train).Flags, flag => flag is { Name: "needs-offset", Invalidates: true });

        var freed = new LaplaceInverter(Recovery with { Offset = true }).Invert(train);
        Assert.True(freed.IsValid && HasPeaks(freed, 0.1, 1.5));
        Expect.Near(0.85, freed.InversionEfficiency?.Value, 0.01);
        Expect.Near(5, freed.Total?.Value, 0.01);
        Expect.Near(freed.Amplitudes.ToArray().Sum(), freed.Total?.Value, 1e-12);
    }

    [Theory]
    [InlineData(12, 1, 0)]
    [InlineData(32, 1, 0)]
    [InlineData(32, 0.85, 0)]
    [InlineData(32, 1, 0.2)]
    [InlineData(400, 1, 0)]
    public void A_magnitude_recovery_gives_the_right_T1_and_says_what_was_done(int points, double efficiency, double floor)
    {
        var delays = Synthetic.Delays(points, 0.005, 3);
        Assert.All(Enumerable.Range(0, 5), seed =>
        {
            var t1 = 0.3 + 0.05 * seed;
            var signal = Synthetic.Curve(delays, time => 1 - 2 * efficiency * Math.Exp(-time / t1), 0.002, seed);
            var train = new EchoTrain(delays, Array.ConvertAll(signal, value => double.Hypot(value, floor)));
            var fit = Relaxation.Fit(
                train,
                new FitOptions
                {
                    Model = Recovery.Model,
                    Components = 1,
                    Offset = efficiency < 1,
                }
            );
            Expect.Near(t1, fit.Components[0].Time.Value, 0.015);
            Assert.True(fit.IsValid && fit.Flags[0].Name == "polarity-restored");
            Expect.Near(t1, new LaplaceInverter(Recovery with { Offset = true }).Invert(train).LogMean?.Value, 0.1);
        });
    }

    [Fact]
    public void A_recovery_that_is_positive_throughout_keeps_its_signs() => Assert.All(Enumerable.Range(0, 20), seed =>
        {
            var train = new EchoTrain(Delays, Synthetic.Curve(Delays, time => 1 - 0.9 * Math.Exp(-time / 0.3), 0.02, seed));
            Assert.DoesNotContain(Relaxation.Fit(train, new FitOptions { Model = Recovery.Model, Offset = true }).Flags, flag =>
                flag.Name == "polarity-restored"
            );
        });

    [Fact]
    public void Each_kind_of_trouble_has_its_flag()
    {
        Assert.Empty(Invert(TwoPeaks, 0.003, new()).Flags);
        Assert.Empty(Invert(TwoPeaks, 0, new()).Flags);
        Has("over-smoothed", TwoPeaks, 0.001, new() { Alpha = 100 });
        Has("low-snr", TwoPeaks, 0.2, new());
        Has("peak-at-edge", TwoPeaks, 0.003, new() { Range = (0.025, 2) });
        Has("time-outside-window", Synthetic.Curve(Echoes, time => Math.Exp(-time / 30)), 0.001, new());
        Has("wrong-model", Array.ConvertAll(TwoPeaks, decay => 1 - decay), 0.003, new());
        Has("wrong-model", TwoPeaks, 0.003, new() { Model = RelaxationModel.SaturationRecovery });
        Has("hum-removed", [.. TwoPeaks.Select((value, i) => value + 0.01 * Math.Sin(i / 9.0))], 0.003, new());
        Has("structured-residuals", Synthetic.Curve(Echoes, time => Math.Exp(-Math.Pow(time / 0.3, 1.1))), 0.003, new());
        Has("no-signal", new double[Echoes.Length], 0, new());
        Has("no-signal", Synthetic.Curve(Echoes, _ => 3), 0, new());
        Has("no-signal", Synthetic.Curve(Echoes, _ => 3), 0.1, new() { Offset = true });

        static void Has(string name, double[] clean, double noise, InversionOptions options) =>
            Assert.Contains(name, Invert(clean, noise, options).Flags.Select(flag => flag.Name));
    }

    [Fact]
    public void Pure_noise_is_never_valid() => Assert.All(Enumerable.Range(0, 360), seed =>
        {
            var times = Synthetic.Echoes(12 << (seed % 5), 0.001);
            var options = new InversionOptions { Model = (RelaxationModel)(seed % 3), Offset = seed % 2 == 0 };
            Assert.False(new LaplaceInverter(options).Invert(new EchoTrain(times, Synthetic.Curve(times, _ => 0, 1, seed))).IsValid);
        });

    [Fact]
    public void Neither_phase_nor_scale_nor_the_unit_of_time_nor_an_earlier_curve_changes_the_answer() =>
        Assert.All(Enumerable.Range(0, 24), seed =>
        {
            var random = new Random(seed);
            var (angle, scale, stretch) = (
                Math.Tau * random.NextDouble(),
                Math.Pow(10, random.Next(-12, 13)),
                Math.Pow(10, random.Next(-3, 7))
            );
            var model = (RelaxationModel)(seed % 3);
            var signal = Synthetic.Noisy(
                Array.ConvertAll(TwoPeaks, decay => model == RelaxationModel.Cpmg ? decay : 1 - (3 - (int)model) * decay),
                0.003,
                seed
            );
            var changed = new EchoTrain(
                Times(Echoes, stretch),
                Times(signal, scale * Math.Cos(angle)),
                Times(signal, scale * Math.Sin(angle))
            );
            var inverter = new LaplaceInverter(
                new()
                {
                    Model = model,
                    Offset = seed % 2 == 0,
                    Alpha = seed % 4 < 2 ? null : 0.1,
                }
            );
            var (expected, found) = (inverter.Invert(new EchoTrain(Echoes, signal)), inverter.Invert(changed));

            Expect.Near(scale * expected.Total!.Value.Value, found.Total?.Value, 1e-5);
            Expect.Near(stretch * expected.LogMean!.Value.U, found.LogMean?.U, 1e-3);
            Assert.Equal(expected.Peaks.Select(peak => stretch * peak.Time.Value), found.Peaks.Select(peak => peak.Time.Value), (a, b) =>
                Math.Abs(a / b - 1) < 1e-4
            );
            Assert.Equal(expected.Flags, found.Flags);
            Assert.Equal(found.Amplitudes.ToArray(), inverter.Invert(changed).Amplitudes.ToArray());

            var fit = new FitOptions { Model = model, Components = 2 };
            Expect.Near(
                stretch * Relaxation.Fit(new EchoTrain(Echoes, signal), fit).Components[1].Time.Value,
                Relaxation.Fit(changed, fit).Components[1].Time.Value,
                1e-6
            );

            static double[] Times(double[] values, double factor) => Array.ConvertAll(values, value => factor * value);
        });

    [Fact]
    public void No_data_makes_it_throw_or_gives_a_valid_result_without_finite_numbers() => Assert.All(Enumerable.Range(0, 1500), seed =>
        {
            var random = new Random(seed);
            double[] odd = [0, 1, -1, 1e-300, 5e-324, 1e-150, 1e130, 1e300, double.NaN, double.PositiveInfinity];
            var (count, scale, step) = (random.Next(0, 60), Math.Pow(10, random.Next(-170, 140)), Math.Pow(10, random.Next(-9, 5)));
            double[] times =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(i => random.Next(80) == 0 ? odd[random.Next(odd.Length)] : step * (i / (1 + seed % 3 * seed % 20))),
            ];
            var signal = Array.ConvertAll(times, time =>
                random.Next(80) == 0
                    ? odd[random.Next(odd.Length)]
                    : scale * (Math.Exp(-time / step / 7) + seed % 4 * 0.01 * random.Normal())
            );
            var found = new LaplaceInverter(
                new()
                {
                    Model = (RelaxationModel)random.Next(3),
                    Offset = random.Next(2) == 0,
                    Alpha = new double?[] { null, null, 0, 1e-20, 1, 1e30 }[random.Next(6)],
                    Bins = random.Next(2, 40),
                    Range = random.Next(3) == 0 ? (1e-6, Math.Pow(10, random.Next(-5, 9))) : null,
                    Cutoffs = [0.01],
                }
            ).Invert(new EchoTrain(times, signal));

            double[] plain =
            [
                .. found.Amplitudes.Span,
                .. found.Times.Span,
                .. found.SingularValues.Span,
                found.Rss ?? 0,
                found.Alpha ?? 0,
            ];
            Assert.All(plain, number => Assert.True(double.IsFinite(number) && number >= 0));
            Assert.True(!found.IsValid || double.IsFinite(found.Total!.Value.U95 + found.LogMean!.Value.U95));
        });

    private static RelaxationDistribution Invert(double[] clean, double noise, InversionOptions options) =>
        new LaplaceInverter(options).Invert(new EchoTrain(Echoes, Synthetic.Noisy(clean, noise, seed: 1)));

    private static bool HasPeaks(RelaxationDistribution found, params double[] times) =>
        found.Peaks.Count == times.Length
        && found
            .Peaks.Zip(times)
            .All(pair => Math.Abs(pair.First.Time.Value / pair.Second - 1) <= 0.15 && Math.Abs(pair.First.Fraction.Value - 0.5) <= 0.05);
}
