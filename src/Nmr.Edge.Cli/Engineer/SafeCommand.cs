using System.CommandLine;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Engineer;

/// <summary><c>nmr-edge safe</c>, for after the service and its core have both been killed.</summary>
internal static class SafeCommand
{
    public static Command Create(Composition host) =>
        Commands.Create(
            "safe",
            "Switch off the transmitter, or the filament, multiplier, valves and heaters, and bring the coil to zero.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            [Installation.Config, .. host.RigSettings]
        ).Runs(flags => Run(host.RigOf(host.Installation.ValuesOf(flags), null)));

    private static int Run(Rig rig)
    {
        // Ctrl-C must not stop the coil on its way down.
        using var stop = new StopSignal();
        if (rig.Setup.Simulated)
        {
            Console.Error.WriteLine("No board is configured, so this is the simulator.");
        }

        var findings = rig.MakeSafe().ToList();
        if (findings.TrueForAll(finding => finding.Passed))
        {
            return ExitStatus.Done;
        }

        foreach (var finding in findings.Where(finding => !finding.Passed))
        {
            Terminal.Error($"{(finding.Check == "device" ? "board-fault" : finding.Check)}: {finding.Message}");
        }

        Terminal.Error("The instrument may NOT be safe, because the parts named above could not be reached. Switch off its power.");
        return ExitStatus.Failed;
    }
}
