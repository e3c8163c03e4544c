using Nmr.Edge.Sim.Chips;

namespace Nmr.Edge.Sim.Faults;

/// <summary>A chip without power is silent, and has forgotten its set-up when the power returns.</summary>
internal static class PowerCuts
{
    public static void CutPower(this SimulatedAds1115 chip, bool cut)
    {
        chip.Connected = !cut;
        chip.PowerCycle();
    }

    public static void CutPower(this SimulatedAd7606C chip, bool cut)
    {
        chip.Connected = !cut;
        chip.PowerCycle();
    }

    public static void CutPower(this SimulatedAd5761R chip, bool cut)
    {
        chip.Connected = !cut;
        chip.BrownOut();
    }
}
