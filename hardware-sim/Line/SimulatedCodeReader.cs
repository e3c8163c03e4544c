using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Buses;

namespace Nmr.Edge.Sim.Line;

/// <summary>A code reader that looks at the balance's station when it is triggered.</summary>
internal sealed class SimulatedCodeReader(VirtualClock clock, SimulatedFeeder feeder) : SimulatedSerial(clock, 10 * BoardClock.Millisecond)
{
    protected override void Execute(string line)
    {
        if (line == "TRIGGER")
        {
            Reply(feeder.OnBalance?.Code ?? "NOREAD", delay: 30 * BoardClock.Millisecond);
        }
    }
}
