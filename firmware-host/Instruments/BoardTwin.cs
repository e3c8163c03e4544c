using System.Net;
using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.Remote;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Instruments.Board;

namespace Nmr.Edge.Host.Instruments;

/// <summary>The reference board's simulated chips, within the core or behind a socket.</summary>
internal sealed class BoardTwin() : Twin(Usual)
{
    public override bool HasSocket => true;

    public override bool Suffers(InstrumentSetup setup, SimulatorFault fault) => fault.StrikesNmr && !fault.StrikesMarcos;

    public override InstrumentSetup Attach(InstrumentSetup setup, TwinOptions options)
    {
        RemoteWires? remote = null;
        return (BoardSetup)setup with
        {
            Twin = options.Socket is { } socket ? () => Dial(socket) : new SimulatedInstrument(options.Open()).Connect,
        };

        BoardWires Dial(string path)
        {
            try
            {
                remote?.Dispose();
                return (remote = new RemoteWires(path)).Connect();
            }
            catch (Exception error) when (error is SocketException or ArgumentException)
            {
                throw new BoardException($"No simulator listens at {path}. Start one with `nmr-edge simulate --sim-socket {path}`.", error);
            }
        }
    }

    public override void Serve(
        InstrumentSetup setup,
        TwinOptions options,
        IPEndPoint? listen,
        Action<string> listening,
        CancellationToken stop
    )
    {
        var path =
            listen is not null ? throw new UsageException("The board has no network port. Give --sim-socket, or --sim-instrument marcos.")
            : options.Socket ?? throw new UsageException("Give the socket's path with --sim-socket.");
        using var server = Listen(new SimulatedInstrument(options.Open()), path);
        listening(path);
        server.Run(stop);
    }

    private static SimulatorServer Listen(SimulatedInstrument instrument, string path)
    {
        try
        {
            return new SimulatorServer(instrument, path);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new UsageException(
                $"The simulator cannot listen at {path}: {error.Message}. Choose another --sim-socket, or delete a stale one."
            );
        }
    }
}
