using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Host.Upkeep;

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
            ServiceSettings.All,
            SupportBundle.Flag
        );
        command.SetAction(
            (flags, _) =>
                flags.GetValue(SupportBundle.Flag) is { } path ? BundleAsync(flags, path) : RunAsync(new ServiceSettings(flags), [])
        );
        return command;
    }

    private static async Task<int> BundleAsync(ParseResult flags, string path)
    {
        if (Path.Exists(path))
        {
            throw new UsageException($"{path} exists already. Give --bundle another name.");
        }

        List<string> record = [];
        int status;
        try
        {
            status = await RunAsync(new ServiceSettings(flags), record);
        }
        catch (Exception error) when (error is UsageException or InputException)
        {
            // The message may quote a secret, so it goes to the terminal only.
            Terminal.Error(error.Message);
            record.Add("The settings have a mistake, which `nmr-edge check` names.");
            status = ExitStatus.Usage;
        }

        SupportBundle.Write(flags, path, record);
        return status;
    }

    /// <param name="record">Gets each finding as a line of text.</param>
    private static async Task<int> RunAsync(ServiceSettings settings, List<string> record)
    {
        var (hardware, failed) = (settings.Hardware, false);
        Show([new Finding("build", Passed: true, Platform.Describe())]);
        Show(Platform.Handicap is { } handicap ? [new Finding("vectors", Passed: false, handicap)] : [], needed: false);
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
            Show(HostChecks.Board(settings));
            Show(HostChecks.Timing(hardware.Board.Processor), needed: !hardware.Simulated);
        }

        Show(HostChecks.Disk(settings.DataFolder));
        Show(UpkeepChecks.Journal(settings.DataFolder));
        Show([UpkeepChecks.Clock()], needed: false);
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
                record.Add($"{(passed ? status : status.ToUpperInvariant()),-5} {check,-17} {Terminal.Plain(message)}");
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
                    Console.WriteLine(record[^1]);
                }
            }
        }
    }
}
