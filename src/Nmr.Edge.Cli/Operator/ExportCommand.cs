using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.History;

namespace Nmr.Edge.Cli.Operator;

/// <summary><c>nmr-edge export</c></summary>
internal static class ExportCommand
{
    private static readonly Setting Signals = new("signals", "DIR", "Also write each result's raw signal there, as a file that fit reads.");

    public static Command Create(Installation installation) =>
        Commands.Create(
            "export",
            "Write the journal's results as CSV or JSON Lines, also while the service runs.",
            "--from 2026-12-21 --verdict fail --out failures.csv --signals failures/",
            [Installation.Data, Installation.Config, FilterOptions.Method, .. FilterOptions.Common, .. ResultOutput.All, Signals]
        ).Runs(flags => Run(flags, installation));

    private static int Run(ParseResult flags, Installation installation)
    {
        var values = SettingValues.OfFlags(flags);
        var (filter, output) = (FilterOptions.Read(values, FilterOptions.Method), new ResultOutput(flags, values));
        using var archive = new ResultArchive(installation.DataFolderOf(flags));
        filter = filter with { ToSeq = Math.Min(filter.ToSeq, archive.LastSeq) };
        output.Write(output.Format == ResultOutput.JsonLines ? ResultExport.JsonLines(archive, filter) : ResultExport.Csv(archive, filter));
        if (archive.Newest(filter, 1) is [])
        {
            Terminal.Warning("No result in the journal fits.");
        }
        else if (values.Path(Signals) is { } folder)
        {
            WriteSignals(archive, filter, folder);
        }

        return ExitStatus.Done;
    }

    private static void WriteSignals(ResultArchive archive, ResultFilter filter, string folder)
    {
        Directory.CreateDirectory(folder);
        var missing = 0L;
        foreach (var row in archive.All(filter))
        {
            if (archive.SignalOf(row.Seq) is { } signal)
            {
                var file = SignalFile.Of(ResultArchive.Parse(row), signal);
                OutputFile.WriteText(Path.Join(folder, file.Name), file.Text);
            }
            else
            {
                missing++;
            }
        }

        if (missing > 0)
        {
            Terminal.Warning($"Results with no raw signal in the journal: {missing}. They had none, or retention has dropped it.");
        }
    }
}
