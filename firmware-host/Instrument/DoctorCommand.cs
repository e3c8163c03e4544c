using System.CommandLine;
using Nmr.Edge.Hardware;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge doctor</c></summary>
internal static class DoctorCommand
{
    public static Command Create()
    {
        var command = Commands.Create(
            "doctor",
            "Check the method, buses, chips, permissions, timing, disk and broker, and say how to mend each failure.",
            "--config /etc/nmr-edge/nmr-edge.toml",
            ServiceSettings.All
        );
        command.SetAction((flags, _) => RunAsync(new ServiceSettings(flags)));
        return command;
    }

    private static async Task<int> RunAsync(ServiceSettings settings)
    {
        var (hardware, failed) = (settings.Hardware, false);
        Show(HostChecks.Recipe(settings));
        if (settings.Inbox is null)
        {
            Show(
                hardware.Simulated
                    ?
                    [
                        new Finding(
                            "board",
                            Passed: false,
                            "No board is configured, so these chips are simulated. Add [board] to use a real one."
                        ),
                    ]
                    : [],
                needed: false
            );
            Show(HostChecks.Board(hardware));
            Show(HostChecks.Timing(hardware.Board.Processor), needed: !hardware.Simulated);
        }

        Show(HostChecks.Disk(settings.DataFolder));
        Show(await HostChecks.BrokersAsync(settings));
        return failed ? ExitStatus.Failed : ExitStatus.Done;

        void Show(IEnumerable<Finding> findings, bool needed = true)
        {
            foreach (var (check, passed, message) in findings)
            {
                var status =
                    passed ? "ok"
                    : needed ? "fail"
                    : "note";
                failed |= status == "fail";
                if (settings.Json)
                {
                    InstrumentCommands.PrintJson(json =>
                    {
                        json.WriteString("check", check);
                        json.WriteString("status", status);
                        json.WriteString("message", message);
                    });
                }
                else
                {
                    Console.WriteLine($"{(passed ? status : status.ToUpperInvariant()),-5} {check,-17} {Terminal.Plain(message)}");
                }
            }
        }
    }
}
