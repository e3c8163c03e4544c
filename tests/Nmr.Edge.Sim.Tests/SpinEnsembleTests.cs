using System.Globalization;
using Nmr.Edge.Sim.Line;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Tests;

/// <summary>The expected values are closed-form solutions of the Bloch equations.</summary>
public class SpinEnsembleTests
{
    private const long Microsecond = 1000,
        Millisecond = 1_000_000;
    private static readonly Drive Free = new(20e6, 0, 0),
        AlongX = new(20e6, 25e3, 0);
    private static readonly Magnet Perfect = new() { InhomogeneityHz = 0, RfSpread = 0 };

    [Theory]
    [InlineData(5)]
    [InlineData(10)]
    [InlineData(17)]
    [InlineData(20)]
    public void A_pulse_tips_by_its_length(int microseconds)
    {
        var spins = Polarised(Perfect);
        spins.Evolve(AlongX, microseconds * Microsecond);
        Assert.Equal(Math.Sin(Math.PI / 2 * microseconds / 10), spins.Transverse().Magnitude, 1e-3);
    }

    [Fact]
    public void Off_resonance_the_signal_turns_at_the_offset_and_decays_with_T2()
    {
        var spins = Polarised(Perfect with { LarmorHz = 20e6 + 10 });
        spins.Evolve(AlongX, 10 * Microsecond);
        var before = spins.Transverse();
        spins.Evolve(Free, 25 * Millisecond);
        var change = spins.Transverse() / before;
        Assert.Equal(Math.Exp(-0.25), change.Magnitude, 1e-9);
        Assert.Equal(Math.PI / 2, change.Phase, 1e-6);
    }

    [Fact]
    public void After_an_inversion_the_signal_recovers_with_T1()
    {
        var spins = Polarised(Perfect);
        spins.Evolve(AlongX, 20 * Microsecond);
        spins.Evolve(Free, 300 * Millisecond);
        spins.Evolve(AlongX, 10 * Microsecond);
        Assert.Equal(1 - 2 * Math.Exp(-1.5), spins.Transverse().Magnitude, 1e-3);
    }

    [Fact]
    public void In_an_uneven_field_the_signal_dies_as_a_Gaussian_and_a_180_degree_pulse_brings_it_back()
    {
        var spins = Polarised(new Magnet { InhomogeneityHz = 400, RfSpread = 0 });
        spins.Evolve(AlongX, 10 * Microsecond);
        spins.Evolve(Free, 394 * Microsecond);
        Assert.Equal(Math.Exp(-Math.Pow(Math.Tau * 400 * 400e-6, 2) / 2), spins.Transverse().Magnitude, 0.01);
        spins.Evolve(Free, 4600 * Microsecond);
        Assert.InRange(spins.Transverse().Magnitude, 0, 0.02);
        spins.Evolve(AlongX, 20 * Microsecond);
        spins.Evolve(Free, 5 * Millisecond);
        Assert.Equal(Math.Exp(-0.1), spins.Transverse().Magnitude, 0.002);
    }

    [Fact]
    public void The_hopper_holds_the_31_published_species_with_varying_mass_and_oil()
    {
        var published = File.ReadLines(Repository.Published("oilseeds-t2.csv"))
            .Skip(1)
            .Select(line => line.Split(','))
            .ToDictionary(cells => cells[0].Replace(' ', '-'));
        var seeds = Hopper.Seeds(new Random(1), serial: 1).Take(62).ToList();
        Assert.Equal(published.Keys.Order(), seeds.Take(31).Select(seed => seed.Code[..^5]).Order());
        Assert.Equal((62, 62), (seeds.DistinctBy(seed => seed.Grams).Count(), seeds.DistinctBy(seed => seed.OilPercent).Count()));

        // Each seed's T2 is within 5 % of its species', and the published mono fit within 2 % of the published pair's.
        Assert.All(seeds, seed =>
            Expect.Near(double.Parse(published[seed.Code[..^5]][2], CultureInfo.InvariantCulture), seed.MonoT2(), 0.07)
        );
    }

    private static SpinEnsemble Polarised(Magnet magnet)
    {
        var spins = new SpinEnsemble(magnet, new SpinPool(Amount: 1, T1: 0.2, T2: 0.1));
        spins.Evolve(Free, 10_000 * Millisecond);
        return spins;
    }
}
