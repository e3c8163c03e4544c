using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Plots;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms map</c>: a run by time and mass.</summary>
internal static class MassMapCommand
{
    private static readonly Setting Out = new("out", "FILE.csv", "Write it with a row for each scan and a column for each mass.");

    public static Command Create() =>
        Subcommand(
            "map",
            "Show a run's intensity by time and whole mass.",
            "run.cdf --time 5min:7min --plot map.svg",
            [Time, Out, .. Reading],
            [],
            Run
        );

    private static void Run(Study study)
    {
        var batch = new MassBatch(study);
        var output = batch.Output(Out, ".csv");
        var (from, to) = study.Values.Times(Time) ?? (double.NegativeInfinity, double.PositiveInfinity);
        batch.ForEach((path, run) =>
        {
            var map = study.Analyse(path, () => MassMap.OfVisited(run.Between(from, to)));
            var line = new MassMapLine(path, map.Times, map.Masses, map.Intensities);
            batch.Show(path, line, MassJson.Default.MassMapLine, [], () => [Section(Path.GetFileName(path), map)]);
            if (output is not null)
            {
                CsvWriter.Save(
                    output,
                    [
                        ("time_s", map.Times),
                        .. map.Masses.Select(
                            (mass, i) => ($"{mass}", (ReadOnlyMemory<double>)Array.ConvertAll(map.Intensities, scan => scan[i]))
                        ),
                    ]
                );
            }
        });
    }

    /// <summary>A terminal cannot show every cell, so it gets the strongest masses and where each peaks.</summary>
    private static ReportSection Section(string title, MassMap map) =>
        new(title)
        {
            Table =
            [
                ["m/z", "tallest", "at (s)"],
                .. map
                    .Masses.Select(
                        (mass, i) =>
                            (
                                Mass: mass,
                                Top: map.Intensities.Select((scan, at) => (Height: scan[i], Time: map.Times[at]))
                                    .MaxBy(point => point.Height)
                            )
                    )
                    .OrderByDescending(row => row.Top.Height)
                    .Take(20)
                    .Select(row => new[] { $"{row.Mass}", Cell(row.Top.Height), Cell(row.Top.Time, "F2") }),
            ],
            Facts = [("map", $"{map.Times.Length} scans by {map.Masses.Length} masses; --plot or --out gives all of it")],
            Plot = () => ChromatogramPlots.Map(title, map),
        };
}
