using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms match</c>: spectra against the user's library.</summary>
internal static class MatchCommand
{
    private const double FairScore = 0.7;
    private static readonly Flag PoorMatch = Flag.Warning(
        "poor-match",
        "No entry scores 0.7 or more: the compound may not be in the library, or the spectrum is a mixture's."
    );

    private static readonly Option<bool> EachScan = new("--each-scan") { Description = "Match every scan of a run, not its peaks." };

    public static Command Create() =>
        Subcommand(
            "match",
            "Find each spectrum of a file, or each peak of a run, in your own library.",
            "run.cdf --library pesticides.msp --top 3",
            [UserLibrary.Setting, UserLibrary.Weighting, Top, Time, Background, .. Peaks, .. Reading],
            [EachScan],
            Run
        );

    private static void Run(Study study)
    {
        var batch = new MassBatch(study);
        var (count, range) = (study.Values.Count(Top, least: 1) ?? 10, study.Values.Masses(MassRange));
        var library = UserLibrary.Load(study.Values, batch)
            ?? throw new UsageException("ms match needs --library, with a file or a folder of your reference spectra.");
        batch.ForEach((path, run) =>
        {
            var (compared, warned) = (range ?? UserLibrary.ScannedRange(run), new HashSet<Flag>());
            foreach (
                var query in study.Analyse(path, () =>
                    study.Flags.GetValue(EachScan) && run.Scans.Count > 0 ? run.Scans : Queries.Of(run, study.Values)
                )
            )
            {
                var hits = study.Analyse(path, () => library.Match(query, count, compared));
                Flag[] flags = hits is [{ Score: >= FairScore }, ..] ? [.. query.Flags] : [.. query.Flags, PoorMatch];
                var line = new MatchLine(path, query.Label(), query.Time, UserLibrary.Lines(hits));
                batch.Show(path, line, MassJson.Default.MatchLine, flags, () => [Section(line, query, hits)], warned.Add);
            }
        });
    }

    private static ReportSection Section(MatchLine line, MassSpectrum query, IReadOnlyList<LibraryHit> hits)
    {
        var title = Path.GetFileName(line.File) + (line.Query is null ? "" : $": {line.Query}");
        var best = hits is [var first, ..] ? first : null;
        return new(title)
        {
            Table =
            [
                ["name", "score", "reverse", "formula"],
                .. line.Hits.Select(hit =>
                    new[] { hit.Name, Cell(hit.Score, "F3"), Cell(hit.ReverseScore, "F3"), hit.Properties.GetValueOrDefault("Formula", "") }
                ),
            ],
            Plot = () =>
                MassSpectrumPlots.HeadToTail(
                    title,
                    best is null ? "No hit" : $"{best.Entry.Name}, score {Cell(best.Score, "F3")}",
                    Centroids.Of(query),
                    best?.Entry
                ),
        };
    }
}
