using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.MassSpectrometer;

/// <summary>An electron multiplier and its electrometer. Ions arrive at random, so the noise grows with the root of the current.</summary>
internal sealed class Multiplier(VirtualClock clock, Random random)
{
    private const double UsualSupplyVolts = 1500,
        VoltsPerIon = 0.25e-3,
        OffsetVolts = 0.02,
        NoiseVolts = 0.5e-3;

    private (double Supply, double Gain) _set;

    /// <summary>How many times its usual gain it has.</summary>
    public double Excess { get; set; } = 1;

    public double Output(double current, double supplyVolts)
    {
        _set = supplyVolts == _set.Supply ? _set : (supplyVolts, Math.Pow(Math.Max(0, supplyVolts) / UsualSupplyVolts, 7));
        var gain = _set.Gain * Excess * (1 + 0.01 * Math.Sin(clock.Now / 47e9));
        return OffsetVolts + gain * current + Math.Sqrt(NoiseVolts * NoiseVolts + gain * gain * current * VoltsPerIon) * random.Gaussian();
    }
}
