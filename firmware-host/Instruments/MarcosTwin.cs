using System.Net;
using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.Marcos;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Instruments.Marcos;

namespace Nmr.Edge.Host.Instruments;

/// <summary>A MaRCoS server on loopback, on the simulated magnet. Within a core it has the board's feeder and field loop beside it.</summary>
internal sealed class MarcosTwin() : Twin("marcos")
{
    public override bool Suffers(InstrumentSetup setup, SimulatorFault fault) => fault.StrikesNmr;

    public override InstrumentSetup Attach(InstrumentSetup setup, TwinOptions options)
    {
        var (marcos, world) = ((MarcosSetup)setup, new SimulatedInstrument(options.Open()));
        var server = new MarcosServer(world, new IPEndPoint(IPAddress.Loopback, 0), MarcosTime.Shared);
        return marcos with { Settings = marcos.Settings with { Port = server.Address.Port }, Twin = () => LineWires.Of(world.Connect()) };
    }

    public override void Serve(
        InstrumentSetup setup,
        TwinOptions options,
        IPEndPoint? listen,
        Action<string> listening,
        CancellationToken stop
    )
    {
        listen ??= new IPEndPoint(IPAddress.Loopback, MarcosSection.UsualPort);
        try
        {
            using var server = new MarcosServer(new SimulatedInstrument(options.Open() with { ByHand = true }), listen, MarcosTime.Own);
            listening($"{server.Address}");
            using (stop.Register(server.Dispose))
            {
                server.Stopped.GetAwaiter().GetResult();
            }
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new UsageException($"The simulator cannot listen at {listen}: {error.Message.TrimEnd('.')}. Choose another --listen.");
        }
    }
}
