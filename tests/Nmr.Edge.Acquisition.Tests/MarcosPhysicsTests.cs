using System.Numerics;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Sim.Physics;
using static Nmr.Edge.Acquisition.Tests.MarcosBench;

namespace Nmr.Edge.Acquisition.Tests;

public class MarcosPhysicsTests
{
    /// <summary>The oscillator's nearest step to 20 MHz is this far above it.</summary>
    private static readonly double StepError = Math.Round(20 / 122.88 * (1L << 31)) * 122.88e6 / (1L << 31) - 20e6;

    /// <summary>A pulse along x leaves the magnetisation along −y. A plain mean over the window would read these echoes 1 % low.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void The_echoes_have_the_samples_amplitude_and_T2_and_the_phase_cycle_adds(int scans)
    {
        using var bench = new MarcosBench(Ideal with { ReceiverPhaseDegrees = 120 });
        var echoes = bench.Points(StandardSequences.Cpmg(0.0012, 300) with { Scans = scans });
        var start = Complex.FromPolarCoordinates(1, double.DegreesToRadians(120 - 90));
        Assert.All(echoes.Index(), echo => Near(start * Math.Exp(-(echo.Index + 1) * 0.012), echo.Item, 0.002));
    }

    [Fact]
    public void With_Q_not_negated_the_second_pair_of_scans_cancels_the_first()
    {
        using var bench = new MarcosBench(change: settings => settings with { NegatesQ = false });
        var train = StandardSequences.Cpmg(0.0012, 2);
        Assert.Equal(Math.Exp(-0.024), bench.Points(train with { Scans = 2 })[1].Magnitude, 0.002);
        Assert.Equal(0, bench.Points(train with { Scans = 4 })[1].Magnitude, 0.002);
    }

    /// <summary>
    /// Each window begins with what the filter held of the one before. Here that is a full signal, and the truth is none.
    /// </summary>
    [Theory]
    [InlineData(1, 0)]
    [InlineData(20, 1e-6)]
    [InlineData(20, 100e-6)]
    public void Stale_samples_never_enter_a_point(int points, double dwell)
    {
        using var bench = new MarcosBench(Ideal with { InhomogeneityHz = 0 });
        bench.Rig.Probe.Hold([new SpinPool(0.5, T1: 0.01, T2: 0.01)]);
        var (window, soon) = (new AcquireStep("points", points, dwell), new DelayStep("soon", 45e-6));
        SequenceStep[] steps = [new PulseStep("pulse", 90, [0]), soon, window, new DelayStep("decay", 0.3), window];
        var volts = bench.Points(new PulseSequence { Name = "twice", Steps = steps });

        Assert.All(volts[..points], point => Assert.InRange(point.Magnitude, 0.8, 1));
        Assert.All(volts[points..], point => Assert.InRange(point.Magnitude, 0, 1e-6));
    }

    /// <param name="share">The line's offset as a share of the sampling rate, so that the band ends at a half.</param>
    /// <param name="first">The error allowed in the first eight points, whose filter the pulse cuts short.</param>
    [Theory]
    [InlineData(1, 2048, 0.02, 0.002, 0.002)]
    [InlineData(1, 2048, -0.35, 0.01, 0.01)]
    [InlineData(1, 32_768, 0.02, 0.002, 0.002)]
    [InlineData(2, 32_768, 0.35, 0.025, 0.005)]
    [InlineData(10, 512, -0.05, 0.002, 0.002)]
    [InlineData(10, 512, 0.4, 0.025, 0.01)]
    [InlineData(33, 512, 0.2, 0.005, 0.002)]
    [InlineData(33, 512, -0.4, 0.025, 0.01)]
    [InlineData(34, 512, -0.2, 0.005, 0.002)]
    [InlineData(34, 512, 0.4, 0.025, 0.01)]
    [InlineData(125, 32_768, 0.35, 0.025, 0.002)]
    [InlineData(125, 256, -0.01, 0.001, 0.001)]
    [InlineData(2000, 128, 0.45, 0.001, 0.001)]
    public void A_free_decay_has_its_frequency_sign_amplitude_and_T2(int microseconds, int points, double share, double first, double rest)
    {
        // The pulse is a whole number of ticks, and short enough to excite the widest band.
        const double pulse = 96 / 122.88e6, nutation = 0.25 / pulse;
        var (dwell, offset) = (microseconds / 1e6, share * 1e6 / microseconds);
        var t2 = Math.Max(points * dwell / 2, 2e-3);
        using var bench = new MarcosBench(Ideal with { InhomogeneityHz = 0, NutationHz = nutation });
        bench.Rig.Probe.Hold([new SpinPool(0.5, t2, t2)]);
        bench.Rig.Gap.StepHz = offset + StepError;

        var fid = StandardSequences.Fid(50e-6, points, dwell) with { RecoveryDelay = 30 };
        var volts = bench.Points(fid, new ProbeSettings { Pulse90 = pulse });

        // Rabi's rotation about the effective field, and then free precession from the pulse's end.
        var field = double.Hypot(nutation, offset);
        var (sin, cos) = double.SinCosPi(2 * field * pulse);
        var tipped = new Complex(nutation * offset / (field * field) * (1 - cos), -nutation / field * sin);
        Assert.Equal(points, volts.Length);
        for (var k = 0; k < points; k++)
        {
            var time = 50e-6 + k * dwell;
            var expected = tipped * Complex.FromPolarCoordinates(Math.Exp(-time / t2), Math.Tau * offset * (time - pulse / 2));
            Near(expected, volts[k], (k < 8 ? first : rest) * expected.Magnitude);
        }
    }

    [Fact]
    public void A_train_of_thirty_thousand_echoes_keeps_its_T2_to_the_end()
    {
        using var bench = new MarcosBench(Ideal with { InhomogeneityHz = 0 });
        bench.Rig.Probe.Hold([new SpinPool(0.5, T1: 4, T2: 4)]);
        var train = StandardSequences.Cpmg(400.013e-6, 30_000) with { RecoveryDelay = 60, Scans = 1, ShortestCycle = 1 };
        var echoes = bench.Points(train);
        Assert.Equal(30_000, echoes.Length);
        Assert.All(echoes.Index(), echo => Expect.Near(Math.Exp(-(echo.Index + 1) * 400.013e-6 / 4), echo.Item.Magnitude, 0.002));
    }

    [Theory]
    [InlineData(7, null)]
    [InlineData(9, "adc-clip")]
    public void A_signal_beyond_the_converters_four_volts_is_flagged(double voltsPerGram, string? flag)
    {
        using var bench = new MarcosBench(Ideal with { VoltsPerGramOfOil = voltsPerGram });
        var flags = bench.Measure(StandardSequences.Cpmg(0.0012, 10)).Flags;
        Assert.Equal(flag, flags.SingleOrDefault(raised => raised.Invalidates)?.Name);
    }

    /// <summary>
    /// The twin's noise is that of the board's sample in a mean over 40 µs. A parabola's top takes 9/4 of a mean's variance.
    /// </summary>
    [Fact]
    public void An_echo_is_less_noisy_than_on_the_board_because_its_window_is_longer()
    {
        using var bench = new MarcosBench(Ideal with { NoiseVolts = 0.004 });
        bench.Rig.Probe.Hold([]);
        var noise = bench.Points(StandardSequences.Cpmg(0.0012, 2000));
        Expect.Near(0.004 * Math.Sqrt(9.0 / 4 * 40 / 200 / 2), Math.Sqrt(noise.Average(volts => volts.Real * volts.Real)), 0.1);
    }

    private static void Near(Complex expected, Complex actual, double tolerance) =>
        Assert.True((expected - actual).Magnitude <= tolerance, $"Expected {expected} within {tolerance:G2}, but found {actual}.");
}
