using System.CommandLine;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Compounds;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.Results;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms quantify</c>: amounts from peak areas and runs of standards.</summary>
internal static class QuantifyCommand
{
    private static readonly Setting Compounds = new(
        "compounds",
        "FILE.toml",
        "The compounds' ions and times, and the runs of their standards."
    );
    private static readonly Setting Out = new("out", "FILE.csv", "Write a row for each compound in each file.");
    private static readonly CsvColumns<(string File, AmountLine Found)> Csv = new CsvColumns<(string File, AmountLine Found)>()
        .Text("file", row => row.File)
        .Text("compound", row => row.Found.Name)
        .Number("amount", row => row.Found.Amount.Value)
        .Number("u", row => row.Found.Amount.U)
        .Number("u95", row => row.Found.Amount.U95)
        .Text("unit", row => row.Found.Amount.Unit)
        .Number("time_s", row => row.Found.Time)
        .Number("response", row => row.Found.Response.Value)
        .Text("flags", row => string.Join(' ', row.Found.Flags));

    public static Command Create() =>
        Subcommand(
            "quantify",
            "Find the amounts of named compounds, from runs of standards.",
            "samples/*.cdf --compounds pcb.toml --out amounts.csv",
            [Compounds, WeightsSetting.Weights, Out, .. Peaks, .. Reading],
            [],
            Run
        );

    private static void Run(Study study)
    {
        var batch = new MassBatch(study)
        {
            Options = ReadOptions(study.Values) with { BareTableIsTrace = true },
            Summary = BatchOutput.At(study.OutputPath(Out, ".csv"), (heading, _) => heading.Split(',').SequenceEqual(Csv.Header)),
        };
        CompoundTable table;
        try
        {
            table = CompoundTable.Load(
                study.Values.Path(Compounds)
                    ?? throw new UsageException("ms quantify needs --compounds, with a TOML file of the compounds and their standards."),
                PeakOptions(study.Values),
                batch.Read,
                WeightsSetting.Read(study.Values) ?? Weighting.None
            );
        }
        catch (InputException error)
        {
            throw new UsageException(error.Message);
        }

        List<QuantifyLine> lines = [];
        batch.ForEach((path, run) =>
        {
            var responses = study.Analyse(path, () =>
                table
                    .Compounds.Select(compound => table.Response(run, compound.Target, problem => new InputException(path, problem)))
                    .ToList()
            );
            var amounts = responses.Zip(table.Compounds, (response, compound) => compound.Amount(response, table.Unit)).ToList();
            var flags = amounts
                .SelectMany(
                    (amount, i) => amount.Flags.Select(flag => flag with { Message = $"{table.Compounds[i].Target.Name}: {flag.Message}" })
                )
                .ToList();
            var line = new QuantifyLine(
                path,
                [
                    .. amounts.Select(
                        (amount, i) =>
                            new AmountLine(
                                table.Compounds[i].Target.Name,
                                amount.Value,
                                responses[i].Value,
                                amount.Peak?.Time,
                                MassJson.Names(amount.Flags)
                            )
                            {
                                Weights = table.Compounds[i].Line.Fit.Weighting.Name(),
                                Budget = amount.Budget is { } budget ? ValueBudget.Of(budget) : null,
                            }
                    ),
                ],
                !flags.Any(flag => flag.Invalidates)
            );
            lines.Add(line);
            batch.Show(path, line, MassJson.Default.QuantifyLine, flags, () => [Section(line)]);
        });
        batch.Draw(() => Draw(table, lines));
        batch.Summary?.Write(text => Csv.Write(text, [.. lines.SelectMany(line => line.Compounds, (line, found) => (line.File, found))]));
    }

    private static ReportSection Section(QuantifyLine line) =>
        new(line.File)
        {
            Table =
            [
                ["compound", "amount", "time (s)", "response", "notes"],
                .. line.Compounds.Select(each =>
                    double.IsFinite(each.Amount.Value)
                        ?
                        [
                            each.Name,
                            each.Amount.ToString().Trim(),
                            Cell(each.Time, "F2"),
                            Cell(each.Response.Value),
                            string.Join(' ', each.Flags.Concat(Remarks(each))),
                        ]
                        : new[] { each.Name, "-", "-", "-", string.Join(' ', each.Flags) }
                ),
            ],
        };

    private static IEnumerable<string> Remarks(AmountLine found)
    {
        if (found.Weights != Weighting.None.Name())
        {
            yield return $"(weights {found.Weights})";
        }

        if (found.Amount.WidenedBy.Count > 0)
        {
            yield return $"(widened by {string.Join(", ", found.Amount.WidenedBy.Select(cause => cause.Name))})";
        }
    }

    private static string Draw(CompoundTable table, List<QuantifyLine> lines) =>
        MassSpectrumPlots.Quantitation(
            table.Unit,
            [
                .. table.Compounds.Select(
                    (compound, i) =>
                        (
                            compound.Target.Name,
                            (IReadOnlyList<(double, double)>)[.. compound.Standards.Select(point => (point.Reference, point.Signal))],
                            (IReadOnlyList<(double, double)>)
                                [
                                    .. new[] { compound.Line.Lowest, compound.Line.Highest }.Select(amount =>
                                        (amount, compound.Line.Intercept + compound.Line.Slope * amount)
                                    ),
                                ],
                            (IReadOnlyList<(double, double)>)
                                [.. lines.Select(line => (line.Compounds[i].Amount.Value, line.Compounds[i].Response.Value))]
                        )
                ),
            ]
        );
}
