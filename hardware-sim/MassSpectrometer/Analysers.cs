using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>What lets ions of one mass through.</summary>
internal abstract class MassFilter(VirtualClock clock)
{
    /// <summary>The share by which the mass has wandered from where the same setting used to put it.</summary>
    public Glide Drift { get; } = new(clock);

    /// <summary>The same, all at once.</summary>
    public double Step { get; set; }

    /// <summary>The m/z at the middle of its window now.</summary>
    public double Mass => Selected * (1 + Drift.Value + Step);

    protected abstract double Selected { get; }

    public abstract void Drive(double volts);

    public abstract double Transmission(double ionMass, double selectedMass);
}

/// <summary>A quadrupole for which 0 to −10 V is about m/z 0 to 1,000. Its rectifier bends that line, and its supply takes time to follow.</summary>
internal sealed class Quadrupole(VirtualClock clock) : MassFilter(clock)
{
    private const double HalfWidth = 0.35;

    private readonly Lag _supply = new(clock, seconds: 100e-6);

    protected override double Selected
    {
        get
        {
            var x = -_supply.Value / 10;
            return 0.42 + x * (1012 + x * (-19 + x * 11));
        }
    }

    public override void Drive(double volts) => _supply.Towards(volts);

    /// <summary>A blunt peak of the same width at every mass. Heavy ions linger in the fringe field, and more of them are lost.</summary>
    public override double Transmission(double ionMass, double selectedMass)
    {
        var square = (ionMass - selectedMass) * (ionMass - selectedMass) / (HalfWidth * HalfWidth);
        return square > 6 ? 0 : Math.Exp(-0.693 * square * square - ionMass / 900);
    }
}

/// <summary>A magnetic sector on an iron yoke, so the current does not tell the field.</summary>
internal sealed class Sector(VirtualClock clock) : MassFilter(clock)
{
    private const double MassPerSquareTesla = 2100,
        ResolvingPower = 1300;

    /// <summary>The Hall converter averages over one period, and its result then waits half of one to be read.</summary>
    private const double HallAgeNanoseconds = 1.21e6;

    private readonly VirtualClock _clock = clock;
    private (long At, double Tesla, double Rate) _seen;

    public IronCoil Coil { get; } = new(clock, teslaPerVolt: 0.062, lagSeconds: 0.1, ironShare: 0.05);

    /// <summary>The field that a conversion of the Hall pair, read now, stands for.</summary>
    public double HallTesla
    {
        get
        {
            var (tesla, elapsed) = (Coil.Tesla, _clock.Now - _seen.At);
            _seen = elapsed > 0 ? (_clock.Now, tesla, (tesla - _seen.Tesla) / elapsed) : _seen;
            return tesla - _seen.Rate * HallAgeNanoseconds;
        }
    }

    /// <summary>The fringe field grows faster than the field at the probe.</summary>
    protected override double Selected => Coil.Tesla is var tesla and > 0 ? MassPerSquareTesla * tesla * tesla * (1 + 0.012 * tesla) : 0;

    public override void Drive(double volts) => Coil.Drive(volts);

    public override double Transmission(double ionMass, double selectedMass)
    {
        var widths = (ionMass - selectedMass) * ResolvingPower / ionMass;
        return Math.Abs(widths) > 3 ? 0 : Math.Exp(-2.773 * widths * widths);
    }
}
