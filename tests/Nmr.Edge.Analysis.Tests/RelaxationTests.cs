using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class RelaxationTests
{
    private static readonly double[] Times = Synthetic.Echoes(500, 0.0012),
        Delays = Synthetic.Delays(20, 0.002, 4);
    private static readonly FitOptions One = new() { Components = 1 },
        Inversion = new() { Model = RelaxationModel.InversionRecovery };

    [Theory]
    [InlineData(0, 1)]
    [InlineData(37, 1e-4)]
    [InlineData(90, 1e6)]
    [InlineData(-168, 1)]
    [InlineData(179, 1e-30)]
    public void Neither_phase_nor_scale_changes_the_answer(double degrees, double scale)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        var train = new EchoTrain(
            Times,
            Synthetic.Curve(Times, t => scale * cos * Math.Exp(-t / 0.08), scale / 1000, seed: 1),
            Synthetic.Curve(Times, t => scale * sin * Math.Exp(-t / 0.08), scale / 1000, seed: 20)
        );

        var fit = Relaxation.Fit(train, new FitOptions());

        var only = Assert.Single(fit.Components);
        Expect.Near(0.08, only.Time.Value, 0.002);
        Expect.Near(scale, only.Amplitude.Value, 0.002);
        Assert.Equal(degrees, fit.Curve.PhaseDegrees ?? double.NaN, 0.1);
        Expect.Near(scale / 1000, fit.Curve.QuadratureNoise, 0.15);
    }

    [Fact]
    public void A_recovery_that_is_upside_down_and_shuffled_is_put_right()
    {
        var delays = Delays.ToArray();
        new Random(1).Shuffle(delays);
        var only = Assert.Single(Fit(delays, t => -5 * (1 - 2 * Math.Exp(-t / 0.5)), 0.002, Inversion).Components);
        Expect.Near(0.5, only.Time.Value, 0.002);
        Expect.Near(5, only.Amplitude.Value, 0.002);
    }

    [Fact]
    public void Averaging_leaves_out_padding_a_filter_transient_and_windows_never_recorded()
    {
        double[] raw =
        [
            .. Times.SelectMany(
                (t, k) => new[] { 0.4, 1.01, 0.99, 1, 0, 0 }.Select(shape => k < 400 ? shape * 7 * Math.Exp(-t / 0.08) : 0)
            ),
        ];

        var fit = Relaxation.Fit(new EchoTrain(Times, raw), One);

        Expect.Near(7, fit.Amplitude?.Value, 1e-9);
        Assert.Equal(400, fit.Curve.Times.Length);
        Assert.Equal(["empty-windows"], Names(fit));
    }

    [Fact]
    public void The_rising_flank_of_an_echo_is_not_taken_for_a_transient()
    {
        double[] shape = [0.3, 0.6, 1, 0.6, 0.3];
        double[] raw = [.. Times.SelectMany(t => shape.Select(height => height * Math.Exp(-t / 0.08)))];
        Expect.Near(0.56, Relaxation.Fit(new EchoTrain(Times, raw), One).Amplitude?.Value, 1e-9);
    }

    [Fact]
    public void The_published_programs_three_options_apply_on_request()
    {
        var fit = Fit(
            Times,
            t => t < 0.002 ? 0 : 50 * Math.Exp(-t / 0.03) + 4,
            0,
            One with
            {
                Skip = 1,
                SubtractTail = 20,
                Normalize = true,
            }
        );
        Assert.Equal(1, fit.Curve.Signal.Span[0]);
        Expect.Near(0.03, fit.Components[0].Time.Value, 1e-5);
        Expect.Near(Math.Exp(0.0024 / 0.03), fit.Amplitude?.Value, 1e-5);
    }

    [Theory]
    [InlineData(0.08)]
    [InlineData(0.03, 0.12)]
    [InlineData(0.005, 0.03, 0.15)]
    public void Auto_finds_the_true_count(params double[] constants)
    {
        var right = Enumerable
            .Range(0, 100)
            .Count(seed =>
                Fit(Times, t => constants.Sum(t2 => Math.Exp(-t / t2)), 0.003, new FitOptions(), seed).Components.Count == constants.Length
            );
        Assert.InRange(right, 97, 100);
    }

    [Fact]
    public void Auto_does_not_split_what_the_data_cannot_tell_apart() =>
        Assert.Single(Fit(Times, t => Math.Exp(-t / 0.075) + Math.Exp(-t / 0.085), 0.01, new FitOptions()).Components);

    [Fact]
    public void A_spare_component_on_a_curve_with_no_noise_is_never_valid() =>
        Assert.All(Enumerable.Range(1, 400), i =>
            Assert.False(Fit(Times, t => Math.Exp(-t / (i * 1e-4)), 0, new() { Components = 2 }).IsValid)
        );

    [Fact]
    public void Pure_noise_is_never_valid() => Assert.All(Enumerable.Range(0, 600), seed =>
        {
            var options = new FitOptions
            {
                Model = (RelaxationModel)(seed % 3),
                Components = seed % 4 > 0 ? seed % 4 : null,
                Offset = seed % 5 == 0,
            };
            var fit = Fit(seed % 7 == 0 ? Delays : Times, _ => 0, 1, options, seed);
            Assert.False(fit.IsValid);
            Assert.True(seed % 7 == 0 || Names(fit) is ["no-signal"]);
        });

    [Fact]
    public void Each_kind_of_trouble_has_its_flag()
    {
        Assert.Equal(["low-snr"], Names(Fit(Times, t => Math.Exp(-t / 0.1), 0.15, One)));
        Assert.Equal(["decay-cut-short"], Names(Fit(Times, t => Math.Exp(-t / 0.4), 0.001, One)));
        Assert.Equal(["time-outside-window", "decay-cut-short"], Names(Fit(Times, t => Math.Exp(-t / 5), 0.001, One)));
        Assert.Equal(["time-outside-window"], Names(Fit(Times, t => Math.Exp(-t / 0.0008), 0.0001, One)));
        Assert.Equal(["structured-residuals"], Names(Fit(Times, Synthetic.Peanut, 0.001, One)));
        Assert.Equal(
            ["mixed-signs"],
            Names(Fit(Times, t => 2 * Math.Exp(-t / 0.1) - Math.Exp(-t / 0.02), 0.001, new FitOptions { Components = 2 }))
        );
        Assert.Contains("wrong-model", Names(Fit(Delays, t => 1 - 2 * Math.Exp(-t / 0.1), 0.001, new FitOptions())));
        Assert.False(Fit(Times, t => Math.Exp(-t / 0.1), 0.01, new FitOptions { Components = 3 }).IsValid);
        Assert.Equal(["too-few-points"], Names(Fit(Times[..4], Synthetic.Peanut, 0, new FitOptions { Components = 2 })));
        Assert.Equal(["bad-data"], Names(Fit(Times, t => t > 0.3 ? double.NaN : 1, 0, One)));
        Assert.Equal(["no-signal"], Names(Fit(Times, _ => 3, 0, One)));
    }

    [Fact]
    public void An_imperfect_inversion_asks_for_the_offset_which_then_gives_the_right_T1()
    {
        Assert.Contains("needs-offset", Names(Fit(Delays, t => 1 - 1.7 * Math.Exp(-t / 0.5), 0.002, Inversion)));
        Assert.Empty(Fit(Delays, t => 1 - 2 * Math.Exp(-t / 0.5), 0.002, Inversion).Flags);
        Expect.Near(
            0.5,
            Assert.Single(Fit(Delays, t => 1 - 1.7 * Math.Exp(-t / 0.5), 0.002, Inversion with { Offset = true }).Components).Time.Value,
            0.01
        );
    }

    [Fact]
    public void No_data_makes_it_throw_or_gives_a_valid_fit_without_finite_numbers()
    {
        var random = new Random(4);
        double[] awkward = [0, 0, 1, 1, -1, 2, 1e-320, 1e-200, 1e130, 1e300, double.NaN];
        for (var draw = 0; draw < 4000; draw++)
        {
            var count = random.Next(0, 14);
            var reach = random.Next(2, awkward.Length + 1);
            double[] times = [.. Enumerable.Range(0, count).Select(i => draw % 2 == 0 ? i : Math.Abs(awkward[random.Next(reach)]))];
            var options = new FitOptions
            {
                Model = (RelaxationModel)random.Next(3),
                Components = random.Next(4) is > 0 and var terms ? terms : null,
                Offset = random.Next(2) == 0,
                Skip = random.Next(3),
                SubtractTail = random.Next(3),
                Normalize = random.Next(4) == 0,
            };

            var fit = Relaxation.Fit(
                new EchoTrain(
                    times,
                    random.GetItems(awkward[..reach], count),
                    random.GetItems(awkward[..reach], draw % 3 == 0 ? count : 0)
                ),
                options
            );

            Assert.True(
                !fit.IsValid
                    || (fit.Components.Count > 0 && fit.Components.All(part => double.IsFinite(part.Time.U95 + part.Amplitude.U95))),
                $"draw {draw}"
            );
            Assert.All(new[] { fit.Rss, fit.R2, fit.SignalToNoise, fit.Curve.PhaseDegrees }, number =>
                Assert.True(double.IsFinite(number ?? 0), $"draw {draw}")
            );
        }
    }

    private static RelaxationFit Fit(double[] times, Func<double, double> shape, double noise, FitOptions options, int seed = 1) =>
        Relaxation.Fit(new EchoTrain(times, Synthetic.Curve(times, shape, noise, seed)), options);

    private static string[] Names(RelaxationFit fit) => [.. fit.Flags.Select(flag => flag.Name)];
}
