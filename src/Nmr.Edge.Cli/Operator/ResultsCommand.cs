using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Cli.Operator;

/// <summary><c>nmr-edge results</c></summary>
internal static class ResultsCommand
{
    private static readonly Setting Last = new("last", "N", "Print only the newest N.");

    public static Command Create(Installation installation) =>
        Commands.Create(
            "results",
            "Print the journal in order, also while the service runs.",
            "--data /var/lib/nmr-edge --last 20",
            [Installation.Data, Installation.Config, Last]
        ).Runs(flags =>
        {
            var last = SettingValues.OfFlags(flags).Count(Last, least: 0);
            using var output = Terminal.OpenOutput();
            foreach (var json in Journal.Read(installation.DataFolderOf(flags), last))
            {
                output.WriteLine(!flags.GetValue(Commands.Json) && Result.FromJson(json) is { } result ? ResultLine.Format(result) : json);
            }

            return ExitStatus.Done;
        });
}
