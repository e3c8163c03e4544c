using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Cli.Operator;

/// <summary><c>nmr-edge reprocess</c></summary>
internal static class ReprocessCommand
{
    private static readonly Setting NewMethod = new(
        "method",
        "NAME|FILE",
        "The method to analyse with, and its calibrations as they are now."
    );
    private static readonly Setting OldMethod = new("measured-with", "NAME", "Only results that this method gave.");

    public static Command Create(Installation installation) =>
        Commands.Create(
            "reprocess",
            "Run stored signals through another method, and write the new results. The journal is not changed.",
            "--method t2-distribution --from 2026-12-21 --out again.csv",
            [NewMethod, Installation.Data, Installation.Config, OldMethod, .. FilterOptions.Common, .. ResultOutput.All]
        ).Runs(flags => Run(flags, installation));

    private static int Run(ParseResult flags, Installation installation)
    {
        var values = SettingValues.OfFlags(flags);
        var (filter, output) = (FilterOptions.Read(values, OldMethod), new ResultOutput(flags, values));
        var name = values.Text(NewMethod) ?? throw new UsageException("Say which method to use, such as --method t2-distribution.");
        using var archive = new ResultArchive(installation.DataFolderOf(flags));
        var (method, done, missing) = (Method.Load(name, archive.Folder), 0L, 0L);
        output.Write(
            output.Format switch
            {
                ResultOutput.Csv => ResultExport.Csv(Results(), Reanalysis.ValuesOf(method)),
                ResultOutput.JsonLines => Results().Select(result => result.ToJson()),
                _ => Results().Select(result => ResultLine.Format(result)),
            }
        );
        if (missing > 0 || done == 0)
        {
            Terminal.Warning(
                missing > 0
                    ? $"Results left out because they have no raw signal in the journal: {missing}."
                    : "No result in the journal fits."
            );
        }

        return missing > 0 ? ExitStatus.Failed : ExitStatus.Done;

        IEnumerable<Result> Results()
        {
            var again = new Reanalysis(archive);
            foreach (var row in archive.All(filter))
            {
                if (archive.SignalOf(row.Seq) is { } signal)
                {
                    done++;
                    yield return again.Reprocess(ResultArchive.Parse(row), signal, method);
                }
                else
                {
                    missing++;
                }
            }
        }
    }
}
