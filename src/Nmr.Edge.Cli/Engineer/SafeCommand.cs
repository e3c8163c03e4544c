using System.CommandLine;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Engineer;

/// <summary><c>nmr-edge safe</c>, for after the service and its core have both been killed.</summary>
internal static class SafeCommand
{
    public static Command Create(Composition host) =>
        // Opening the board and closing it does all that.
        Commands.Create(
            "safe",
            "Switch off the transmitter, or the filament, multiplier, valves and heaters, and bring the coil to zero.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            [Installation.Config, .. host.RigSettings]
        ).Runs(flags => InstrumentCommands.WithCore(host.RigOf(host.Installation.ValuesOf(flags), null), (core, _) =>
            {
                if (core.Health.Faults.FirstOrDefault(fault => fault.Name == "coil-fault") is { } fault)
                {
                    throw new Acquisition.Core.InterlockException(fault);
                }
            }));
}
