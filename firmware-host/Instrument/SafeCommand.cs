using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge safe</c>, for after the service and its core have both been killed.</summary>
internal static class SafeCommand
{
    public static Command Create()
    {
        var command = Commands.Create(
            "safe",
            "Switch off the transmitter, or the filament, multiplier, valves and heaters, and bring the coil to zero.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            InstrumentCommands.Settings
        );

        // Opening the board and closing it does all that.
        command.SetAction(flags => InstrumentCommands.WithCore(new HardwareSettings(ServiceSettings.Installation.ValuesOf(flags)), (core, _) =>
            {
                if (core.Health.Faults.FirstOrDefault(fault => fault.Name == "coil-fault") is { } fault)
                {
                    throw new Acquisition.Core.InterlockException(fault);
                }
            }));
        return command;
    }
}
