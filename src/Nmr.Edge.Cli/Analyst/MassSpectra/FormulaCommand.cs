using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms formula</c>: formulas from an isotope cluster.</summary>
internal static class FormulaCommand
{
    private static readonly Flag NoFit = Flag.Warning(
        "no-formula-fits",
        "No formula is inside the tolerances. Check --cluster and --elements, or try --hydrogen-loss or --contaminant."
    );

    private static readonly Flag Undecided = Flag.Warning(
        "undecided",
        "The data do not settle the formula, or the cluster may be a fragment. Give --elements, --cluster, or the whole spectrum."
    );

    private static readonly Setting Cluster = new("cluster", "A:B", "The cluster's first and last mass. Default: the heaviest cluster.");
    private static readonly Setting Elements = new(
        "elements",
        "LIST",
        "Such as C,H,O0-4,Br1. Default: any number of C, H, N, O, Si, P, S, F, Cl, Br and I."
    );
    private static readonly Setting Contaminant = new(
        "contaminant",
        "FORMULA",
        "First remove as much of this compound's cluster as there can be."
    );
    private static readonly Setting MassTolerance = new("mass-tolerance", "U", "Default: 0.3.");
    private static readonly Setting PeakTolerance = new("peak-tolerance", "PERCENT", "Of each peak. Default: 10.");
    private static readonly Setting BaseTolerance = new(
        "base-tolerance",
        "PERCENT",
        "Of the tallest peak, where that is more. Default: 0.2."
    );
    private static readonly Option<bool> HydrogenLoss = new("--hydrogen-loss")
    {
        Description = "Also try the cluster as M mixed with M−H.",
    };
    private static readonly Option<bool> OddElectron = new("--odd-electron") { Description = "List only what can be a molecular ion." };
    private static readonly Option<bool> DistanceOnly = new("--distance-only")
    {
        Description = "Rank by the cluster's distance alone, with no chemical rules and no fragments.",
    };

    public static Command Create() =>
        Subcommand(
            "formula",
            "Rank the formulas that could give an isotope cluster.",
            "spectrum.csv --cluster 228:232 --elements C,H,O,Cl,Br",
            [Cluster, Elements, Contaminant, Top, MassTolerance, PeakTolerance, BaseTolerance, Time, Background, .. Peaks, .. Reading],
            [HydrogenLoss, OddElectron, DistanceOnly],
            Run
        );

    private static void Run(Study study)
    {
        var (batch, values, usual) = (new MassBatch(study), study.Values, new FormulaOptions());
        var (range, contaminant) = (values.Masses(Cluster), values.Parsed(Contaminant, Formula.Parse));
        var options = new FormulaOptions
        {
            Elements = values.Parsed(Elements, ElementBound.ParseList),
            HydrogenLoss = study.Flags.GetValue(HydrogenLoss),
            OddElectronOnly = study.Flags.GetValue(OddElectron),
            Rules = !study.Flags.GetValue(DistanceOnly),
            Count = Math.Min(1000, values.Count(Top, least: 1) ?? usual.Count),
            MassTolerance = values.Positive(MassTolerance) ?? usual.MassTolerance,
            PeakTolerance = values.NotNegative(PeakTolerance) / 100 ?? usual.PeakTolerance,
            BaseTolerance = values.NotNegative(BaseTolerance) / 100 ?? usual.BaseTolerance,
        };
        batch.ForEach((path, run) =>
        {
            foreach (var spectrum in study.Analyse(path, () => Queries.Of(run, values)))
            {
                study.Try(() => Identify(path, spectrum));
            }
        });

        void Identify(string path, MassSpectrum spectrum)
        {
            var (cluster, factor, candidates) = study.Analyse(spectrum.Label() is { } name ? $"{path} ({name})" : path, () =>
                Search(Centroids.Of(spectrum))
            );
            List<Flag> flags =
            [
                .. range is null && spectrum.Count > cluster.Abundances.Count + 2 ? [Assumed(cluster)] : Array.Empty<Flag>(),
                .. candidates.Any(each => each.WithinTolerance) ? Array.Empty<Flag>() : [NoFit],
                .. FormulaSearch.IsUndecided(candidates, cluster) ? [Undecided] : Array.Empty<Flag>(),
            ];
            var line = new FormulaLine(
                path,
                spectrum.Label(),
                [.. Enumerable.Range(cluster.First, cluster.Abundances.Count)],
                cluster.Abundances,
                contaminant is null ? null : new(contaminant.ToString(), factor),
                [
                    .. candidates.Select(each => new CandidateLine(
                        each.Formula.ToString(),
                        each.Distance,
                        each.RingsAndDoubleBonds,
                        each.IsOddElectron ? "odd" : "even",
                        each.WithinTolerance,
                        each.HydrogenLoss,
                        each.Support
                    )),
                ]
            );
            batch.Show(path, line, MassJson.Default.FormulaLine, flags, () =>
                [Section(line, candidates is [var best, ..] ? best.Formula : null)]
            );
        }

        (IsotopeCluster, double, IReadOnlyList<FormulaCandidate>) Search(MassSpectrum spectrum)
        {
            var measured = range is var (from, to)
                ? IsotopeCluster.Between(spectrum, MassSpectrum.Nominal(from), MassSpectrum.Nominal(to))
                : IsotopeCluster.Find(spectrum);
            var (cluster, factor) = contaminant is null ? (measured, 0) : measured.Without(contaminant);
            return (cluster, factor, FormulaSearch.Rank(cluster, options));
        }
    }

    private static Flag Assumed(IsotopeCluster cluster) =>
        Flag.Warning("cluster-assumed", $"The cluster is taken to be m/z {cluster.First} to {cluster.Last}. Give another with --cluster.");

    private static ReportSection Section(FormulaLine line, Formula? best)
    {
        var title = line.Name ?? Path.GetFileName(line.File);
        return new(title)
        {
            Table =
            [
                ["formula", "support", "distance", "rings + double bonds", "electrons", "in tolerance", "M−H / M"],
                .. line.Candidates.Select(each =>
                    new[]
                    {
                        each.Formula,
                        Cell(each.Support, "F3"),
                        Cell(each.Distance, "F3"),
                        Cell(each.Rdb, "0.#"),
                        each.Electrons,
                        each.WithinTolerance ? "yes" : "no",
                        Cell(each.HydrogenLoss, "G3"),
                    }
                ),
            ],
            Facts =
            [
                ("cluster", $"m/z {line.Mz[0]} to {line.Mz[^1]}"),
                .. line.Contaminant is { } removed
                    ? [(removed.Formula, $"{Cell(removed.Factor, "F3")} of the cluster, removed")]
                    : Array.Empty<(string, string)>(),
            ],
            Plot = () =>
                MassSpectrumPlots.HeadToTail(
                    title,
                    best is null ? "No formula" : $"{best}, at a distance of {Cell(line.Candidates[0].Distance, "F2")}",
                    new MassSpectrum(Array.ConvertAll(line.Mz, mass => (double)mass), line.Abundances.ToArray()),
                    best is null ? null : IsotopesCommand.AsSpectrum(best, IsotopePattern.Of(best, 1e-4))
                ),
        };
    }
}
