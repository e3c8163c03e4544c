using System.Globalization;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Buses;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Sim.Line;

/// <summary>An analytical balance that speaks MT-SICS. It shows 0.1 mg and repeats to 0.2 mg.</summary>
internal sealed class SimulatedBalance(VirtualClock clock, SimulatedFeeder feeder, Random random)
    : SimulatedSerial(clock, 10 * BoardClock.Millisecond)
{
    protected override void Execute(string line)
    {
        var grams = (feeder.OnBalance?.Grams ?? 0) + 0.0002 * random.Gaussian();
        Reply(
            line == "S" ? string.Create(CultureInfo.InvariantCulture, $"S S {grams,10:F4} g") : "ES",
            delay: 200 * BoardClock.Millisecond
        );
    }
}
