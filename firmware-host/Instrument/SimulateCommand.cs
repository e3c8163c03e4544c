using System.CommandLine;
using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Sim.Remote;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge simulate</c></summary>
internal static class SimulateCommand
{
    public static Command Create()
    {
        var command = Commands.Create(
            "simulate",
            "Run the simulated instrument by itself, so that it outlives the service as real hardware does.",
            "--sim-socket nmr.sock",
            InstrumentCommands.Settings
        );
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var hardware = new HardwareSettings(ServiceSettings.Installation.ValuesOf(flags));
        var path = hardware.Socket ?? throw new UsageException("Give the socket's path with --sim-socket.");
        using var stop = new StopSignal();
        using var server = Listen(CoreSetup.Of(hardware), path);
        Console.Error.WriteLine($"The simulator (seed {hardware.Simulator.Seed}) listens at {Terminal.Plain(path)}. Ctrl-C stops.");
        server.Run(stop.Token);
        return ExitStatus.Done;
    }

    private static SimulatorServer Listen(CoreSetup setup, string path)
    {
        try
        {
            return new SimulatorServer(setup.Simulate(), path);
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new UsageException(
                $"The simulator cannot listen at {path}: {error.Message}. Choose another --sim-socket, or delete a stale one."
            );
        }
    }
}
