using System.CommandLine;
using System.Net;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Host.Instruments;

/// <summary><c>nmr-edge simulate</c></summary>
internal static class SimulateCommand
{
    private static readonly Setting Listen = new(
        "listen",
        "ADDRESS:PORT",
        "Where a networked twin listens, on loopback. Default: its usual port."
    );

    public static Command Create(Installation installation) =>
        Commands.Create(
            "simulate",
            "Run a simulated instrument by itself, so that it outlives the service as real hardware does, and any client can reach it.",
            "--sim-instrument marcos --listen 127.0.0.1:11111",
            [Listen, Installation.Config, .. HardwareSettings.All]
        ).Runs(flags =>
        {
            var hardware = new HardwareSettings(installation.ValuesOf(flags), twinOnly: true);
            var (setup, twin) = (hardware.RigFor(null).Setup, hardware.Twins);
            using var stop = new StopSignal();
            Kinds
                .Of(setup)
                .Twin.Serve(
                    setup,
                    twin with { Simulator = twin.Simulator with { ByHand = !setup.Feeds } },
                    AddressOf(new SettingValues(flags)),
                    place =>
                        Console.Error.WriteLine(
                            $"The simulator (seed {twin.Simulator.Seed}) listens at {Terminal.Plain(place)}. Ctrl-C stops."
                        ),
                    stop.Token
                );
            return ExitStatus.Done;
        });

    private static IPEndPoint? AddressOf(SettingValues values) =>
        values.Text(Listen) is not { } text ? null
        : SettingValues.ParseEndpoint(text) is { } given ? given
        : throw values.Wrong(Listen, $"must be an address and port, such as 127.0.0.1:11111; not \"{text}\".");
}
