using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Acquisition.Tuning;
using Nmr.Edge.Hardware.Marcos;
using Nmr.Edge.Sim.Physics;
using static Nmr.Edge.Acquisition.Tests.CoreBench;

namespace Nmr.Edge.Acquisition.Tests;

public class MarcosFieldTests
{
    private static readonly Magnet Noisy = new() { ThermostatSwing = 0 };

    [Theory]
    [InlineData(100e3, 13e-6, 1)]
    [InlineData(-100e3, 7e-6, 2)]
    public void Tuning_from_100_kilohertz_off_ends_within_20_hertz_and_2_percent_on_the_real_axis(double offset, double pulse90, int seed)
    {
        using var bench = new MarcosBench(Noisy, seed: seed);
        bench.Rig.Gap.StepHz = offset;

        var probe = bench.Tuner.Tune(new ProbeSettings { Pulse90 = pulse90 }, Token).Probe;

        Assert.Equal(20e6 + offset, probe.FrequencyHz, 20.0);
        Expect.Near(10e-6, probe.Pulse90, 0.02);
        Assert.Equal(0, double.RadiansToDegrees(bench.Points(StandardSequences.Cpmg(1.2e-3, 2), probe)[1].Phase), 3.0);
    }

    [Theory]
    [InlineData(3000, false)]
    [InlineData(-150, true)]
    public void With_no_coil_the_oscillator_follows_the_field(double drift, bool hall)
    {
        using var bench = new MarcosBench(Noisy, hall: hall);
        var resonance = Locked(bench);

        bench.Rig.Gap.StepHz = drift;
        resonance.Correct(Token);
        resonance.Confirm(Token);

        Assert.Equal(20e6 + drift, resonance.Tuning.Probe.FrequencyHz, 25.0);
        Assert.Equal(resonance.Tuning.Probe.FrequencyHz, bench.Twin.OscillatorHz(0), 0.03);
    }

    [Theory]
    [InlineData("spi")]
    [InlineData(nameof(GradientBoard.Ocra1))]
    [InlineData(nameof(GradientBoard.GpaFhdo))]
    public void The_Hall_pair_and_the_echo_bring_the_field_back_and_the_coil_ends_at_zero(string coil)
    {
        using var bench = WithCoil(coil);
        var resonance = Locked(bench);

        // The coil gives 0.8 to 1 mT for each volt.
        bench.Rig.Gap.StepHz = 40e3;
        Assert.Empty(bench.Wait(3).Faults);
        Assert.Equal(20e6, bench.Rig.Gap.LarmorHz, 2 * HallStep * 42.577e6);
        Assert.InRange(Volts(), -1.2, -0.9);

        resonance.Correct(Token);
        bench.Wait(1);
        Assert.Equal(20e6, resonance.Tuning.Probe.FrequencyHz, 20.0);
        Assert.Equal(resonance.Tuning.Probe.FrequencyHz, bench.Rig.Gap.LarmorHz, 40.0);

        bench.Core.Dispose();
        Assert.Equal(0, Volts());

        double Volts() => bench.Twin.CoilVolts + bench.Rig.CoilDac.Volts;
    }

    [Theory]
    [InlineData(nameof(GradientBoard.Ocra1), true)]
    [InlineData(nameof(GradientBoard.GpaFhdo), true)]
    [InlineData(nameof(GradientBoard.Ocra1), false)]
    [InlineData(nameof(GradientBoard.GpaFhdo), false)]
    public void After_a_lost_link_the_field_comes_back_and_the_coil_still_ends_at_zero(string coil, bool goesOn)
    {
        using var bench = WithCoil(coil);
        bench.Core.HoldField(NominalTesla + 0.001, NominalTesla, 50e-6, Token);
        bench.Wait(3);
        var held = bench.Rig.Gap.Tesla;
        bench.Rig.ConsoleFaults.SwitchLink(lost: true);
        bench.Rig.Clock.After(1_510_000_000, () => bench.Rig.ConsoleFaults.SwitchLink(lost: false));
        var refusal = Assert.Throws<InterlockException>(() => bench.Measure(StandardSequences.Cpmg(1e-3, 15)));
        Assert.Equal("console-link-lost", refusal.Cause.Name);
        Assert.InRange(bench.Twin.CoilVolts, 0.5, 2);

        if (goesOn)
        {
            Assert.Empty(bench.Wait(5).Faults);
            Assert.Equal(held, bench.Rig.Gap.Tesla, 2 * HallStep);
        }

        bench.Core.Dispose();
        Assert.Equal(0, bench.Twin.CoilVolts);
    }

    private static MarcosBench WithCoil(string coil) =>
        coil == "spi"
            ? new(Noisy, hall: true, spiCoil: true)
            : new(Noisy, settings => settings with { Coil = Enum.Parse<GradientBoard>(coil) }, hall: true);

    private static ResonanceLock Locked(MarcosBench bench)
    {
        var resonance = new ResonanceLock(bench.Core, bench.Tuner, new TuneResult(new ProbeSettings(), null));
        resonance.HoldField(Token);
        resonance.Tune(Token);
        return resonance;
    }
}
