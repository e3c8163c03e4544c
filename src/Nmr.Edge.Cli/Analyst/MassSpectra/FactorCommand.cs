using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms factor</c>: pure spectra from mixtures.</summary>
internal static class FactorCommand
{
    private const int MostColumns = 12;

    private static readonly Argument<string[]> Inputs = new("TABLE")
    {
        Description = "m/z, then a column for each mixture. Or a run, or a file of spectra.",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Setting Components = new("components", "N|auto", "How many. Default: auto, by Malinowski's indicator.");
    private static readonly Setting KeyThreshold = new(
        "key-threshold",
        "PERCENT",
        "The weakest key mass, against the strongest mass. Default: 0.5, or 5 for a run."
    );
    private static readonly Setting Out = new("out", "FILE", "Write the pure spectra as .msp or .csv.");
    private static readonly Option<bool> NonNegative = new("--non-negative", "--nonnegative")
    {
        Description = "Refine until no peak or concentration is negative.",
    };
    private static readonly Option<bool> KeepBackground = new("--keep-background")
    {
        Description = "In a run, do not subtract the quietest scans nearby.",
    };

    public static Command Create() =>
        Subcommand(
            "factor",
            "Separate the pure spectra from the spectra of mixtures, or from a stretch of a run.",
            "run.cdf --time 456:472 --non-negative --out pure.msp",
            [Components, Time, KeyThreshold, Out, UserLibrary.Setting, UserLibrary.Weighting, .. Reading],
            [NonNegative, KeepBackground],
            Run,
            Inputs
        );

    private static void Run(Study study)
    {
        var (batch, values) = (new MassBatch(study), study.Values);
        var (output, stretch, library) = (batch.Output(Out, ".msp", ".csv"), values.Times(Time), UserLibrary.Load(values, batch));
        var options = new FactorOptions
        {
            Components = values.Text(Components)?.ToLowerInvariant() == "auto" ? null : values.Count(Components, least: 1),
            NonNegative = study.Flags.GetValue(NonNegative),
            KeyThreshold = values.NotNegative(KeyThreshold) / 100,
        };
        batch.ForEach((path, run) =>
        {
            var isRun = stretch is not null || Queries.IsRun(run) || run.Scans.Count == 0;
            var (from, to) = stretch ?? (-1e12, 1e12);
            var result = study.Analyse(path, () =>
                isRun
                    ? FactorAnalysis.OfStretch(run, from, to, options, !study.Flags.GetValue(KeepBackground))
                    : FactorAnalysis.OfMixtures(run.Scans, options)
            );
            var line = new FactorLine(
                path,
                result.Masses,
                isRun ? null : [.. run.Scans.Select((scan, i) => scan.Label() ?? $"{i + 1}")],
                isRun ? result.Times : null,
                [
                    .. result.Components.Select(each => new ComponentLine(
                        each.PureMass,
                        each.Spectrum,
                        each.Concentrations,
                        library is null ? null : UserLibrary.Lines(library.Match(result.SpectrumOf(each), 3, UserLibrary.ScannedRange(run)))
                    )),
                ],
                result.Levels,
                result.Residual
            );
            batch.Show(path, line, MassJson.Default.FactorLine, result.Flags, () => Sections(line, result));
            if (output is not null)
            {
                MassSpectrumFiles.Save(output, new MassRun([.. result.Components.Select(result.SpectrumOf)]));
            }
        });
    }

    private static List<ReportSection> Sections(FactorLine line, FactorResult result)
    {
        var title = Path.GetFileName(line.File);
        var shown = line.Components.Take(MostColumns).ToList();
        string[] names = [.. shown.Select(each => $"key {each.PureMz}")];
        return
        [
            new(title)
            {
                Table =
                [
                    ["m/z", .. names],
                    .. line.Mz.Select((mass, i) => (string[])[$"{mass}", .. shown.Select(each => Cell(each.Spectrum[i], "F1"))]),
                ],
                Facts =
                [
                    ("components", $"{line.Components.Count}, leaving a residual of {Cell(line.Residual)}"),
                    .. shown.SelectMany(each =>
                        (each.Hits ?? []).Take(1).Select(hit => ($"key {each.PureMz}", $"{hit.Name}, score {Cell(hit.Score, "F3")}"))
                    ),
                ],
                Plot = () => MassSpectrumPlots.Factors(title, result, line.Times is not null),
            },
            new("Concentrations")
            {
                Table =
                [
                    [line.Times is null ? "mixture" : "time (s)", .. names],
                    .. result.Times.Select(
                        (time, i) =>
                            (string[])[line.Mixtures?[i] ?? Cell(time, "F2"), .. shown.Select(each => Cell(each.Concentrations[i]))]
                    ),
                ],
            },
            new("Number of components")
            {
                Table =
                [
                    ["components", "real error", "indicator"],
                    .. line.Levels.Select(level => new[] { $"{level.Components}", Cell(level.RealError), Cell(level.Indicator) }),
                ],
            },
        ];
    }
}
