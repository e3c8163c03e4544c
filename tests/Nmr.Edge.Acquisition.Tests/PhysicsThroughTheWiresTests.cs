using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Acquisition.Tests;

public class PhysicsThroughTheWiresTests
{
    private static readonly Magnet EvenRf = new() { NoiseVolts = 0, RfSpread = 0 };

    /// <summary>Long enough for the isochromats to dephase fully, so that only the refocused part is left.</summary>
    private static readonly PulseSequence Hahn = StandardSequences.Cpmg(0.004, 1);

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void The_echoes_decay_with_T2_at_the_receivers_phase_and_the_cycle_cancels_its_offset(int scans)
    {
        using var bench = new Bench(EvenRf with { OffsetVolts = 0.3, ReceiverPhaseDegrees = 120 });
        var train = bench.Measure(StandardSequences.Cpmg(0.0012, 500) with { Scans = scans });

        Assert.All(Enumerable.Range(1, 500), k => Assert.Equal(Math.Exp(-k * 0.012), Bench.Echo(train, k).Magnitude, 1e-3));

        // A pulse along x leaves the magnetisation along −y.
        Assert.Equal(120 - 90, double.RadiansToDegrees(Bench.Echo(train, 1).Phase), 0.5);
    }

    /// <summary>Hahn's result: pulses of θ and 2θ give an echo of sin θ sin²(2θ / 2).</summary>
    [Theory]
    [InlineData(5)]
    [InlineData(7)]
    [InlineData(10)]
    [InlineData(13)]
    [InlineData(20)]
    public void A_wrong_pulse_length_shrinks_the_echo_as_the_cube_of_the_sine(int microseconds)
    {
        using var bench = new Bench(EvenRf);
        var train = bench.Measure(Hahn, new ProbeSettings { Pulse90 = microseconds / 1e6 });
        Assert.Equal(Math.Pow(Math.Sin(Math.PI / 2 * microseconds / 10), 3) * Math.Exp(-0.04), Bench.Echo(train, 1).Magnitude, 0.01);
    }

    /// <summary>Rabi's formula gives the chance p that a pulse inverts a spin. The first tips 2√(p(1 − p)), and the second refocuses its own p.</summary>
    [Theory]
    [InlineData(5e3)]
    [InlineData(-15e3)]
    [InlineData(25e3)]
    [InlineData(43.3e3)]
    [InlineData(500e3)]
    public void A_wrong_frequency_shrinks_the_echo_as_Rabis_formula_says(double offset)
    {
        using var bench = new Bench(EvenRf);
        var train = bench.Measure(Hahn, new ProbeSettings { FrequencyHz = 20e6 + offset });

        var (first, second) = (Inversion(10e-6), Inversion(20e-6));
        Assert.Equal(2 * Math.Sqrt(first * (1 - first)) * second * Math.Exp(-0.04), Bench.Echo(train, 1).Magnitude, 0.01);

        double Inversion(double seconds) =>
            Math.Pow(25e3 / double.Hypot(25e3, offset) * Math.Sin(Math.PI * double.Hypot(25e3, offset) * seconds), 2);
    }

    [Fact]
    public void A_short_recovery_delay_saturates_the_signal()
    {
        using var bench = new Bench(EvenRf);
        var train = bench.Measure(StandardSequences.Cpmg(0.0012, 500) with { RecoveryDelay = 0.1 });

        // The spins also recover through the 12 ms in which the field is checked after a shot.
        Assert.Equal(1 - Math.Exp(-1.12), Bench.Echo(train, 1).Magnitude, 0.03);
    }

    [Fact]
    public void Noise_falls_with_the_root_of_the_scans()
    {
        using var bench = new Bench(new Magnet { NoiseVolts = 0.004 });
        bench.Rig.Probe.Hold([]);
        var train = bench.Measure(StandardSequences.Cpmg(0.0012, 1000) with { Scans = 16 });
        Expect.Near(0.001, Math.Sqrt(train.Real.ToArray().Average(volts => volts * volts)), 0.07);
    }
}
