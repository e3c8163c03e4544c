using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Buses;

namespace Nmr.Edge.Sim.Line;

/// <summary>A code reader that gives the code in its view when it is triggered.</summary>
internal sealed class SimulatedCodeReader(VirtualClock clock, Func<string?> code) : SimulatedSerial(clock, 10 * BoardClock.Millisecond)
{
    protected override void Execute(string line)
    {
        if (line == "TRIGGER")
        {
            Reply(code() ?? "NOREAD", delay: 30 * BoardClock.Millisecond);
        }
    }
}
