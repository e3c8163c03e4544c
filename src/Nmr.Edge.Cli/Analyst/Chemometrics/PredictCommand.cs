using System.CommandLine;
using System.Text.Json;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary><c>nmr-edge model predict</c></summary>
internal static class PredictCommand
{
    private static readonly Argument<string> Model = new("MODEL") { Description = "A file from `model train`." };
    private static readonly Option<bool> Csv = new("--csv") { Description = "Print CSV, one row a sample." };

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "model predict",
                "Predict each sample's value or class, and say whether it is unlike the training set.",
                "density.json new-fuels.csv",
                [Study.Plot, .. SampleInputs.Settings],
                Csv,
                SampleInputs.Join,
                SpectrumReadSettings.Mirror,
                Study.Timing
            ),
            Run,
            Model,
            SampleInputs.Paths
        );

    private static bool Run(Study study)
    {
        if (study.Json && study.Flags.GetValue(Csv))
        {
            throw new UsageException("Give --json or --csv, not both.");
        }

        var model = ModelCommand.Load(study.Flags.GetRequiredValue(Model));
        var axes = model.Preparation.Axes;
        using var inputs = new SampleInputs(study);
        if (inputs.Blocks.Count != axes.Count)
        {
            throw new UsageException($"The model takes {axes.Count} blocks for each sample, so it needs {axes.Count - 1} of --join.");
        }

        var samples = inputs.Read(axes, (block, file) =>
            new SampleTable(study, file, hasHeader: axes[block].Unit is not null).ForModel(axes[block], model.Target)
        );
        List<PredictionLine> lines = [.. samples.Select((sample, i) => Predict(study, model, sample, i + 1))];
        using (var output = Terminal.OpenOutput())
        {
            if (study.Json)
            {
                lines.ForEach(line => output.WriteLine(JsonSerializer.Serialize(line, ModelCommandJson.Default.PredictionLine)));
            }
            else if (study.Flags.GetValue(Csv))
            {
                WriteCsv(output, model, lines);
            }
            else
            {
                SectionText.Columns(
                    output,
                    [
                        ["sample", model.Method == ModelMethod.Pca ? "scores" : model.Target, ""],
                        .. lines.Select(Row),
                    ],
                    flushLeft: true
                );
            }
        }

        if (study.OutputPath(Study.Plot, ".svg") is { } plot)
        {
            OutputFile.WriteText(plot, ModelSections.Predictions([.. lines.Select(line => line.Found).OfType<Prediction>()]));
        }

        return lines.TrueForAll(line => line.Error is null);
    }

    private static PredictionLine Predict(Study study, ChemometricModel model, MeasuredSample sample, int row)
    {
        try
        {
            var blocks = sample.Read();
            var found = study.Analyse(sample.Place, () => model.Predict(blocks));
            return new PredictionLine(row, sample.Name, found)
            {
                Scores = model.Method == ModelMethod.Pca ? found.Scores : null,
                ElapsedUs = study.TakeElapsed(),
            };
        }
        catch (InputException error)
        {
            Terminal.Error(error.Message);
            return new PredictionLine(row, sample.Name, null) { Error = error.Message };
        }
    }

    private static string[] Row(PredictionLine line) =>
        [
            line.Sample ?? $"row {line.Row}",
            line switch
            {
                { Value: { } value } => $"{value}",
                { Class: { } name } => $"{name} (probability {line.Probability:F3})",
                { Scores: { } scores } => string.Join(' ', scores.Select(score => $"{score, 11:G5}")),
                _ => "failed",
            },
            string.Join(' ', line.Found?.Flags.Select(flag => $"{flag.Name}: {flag.Message}") ?? []),
        ];

    private static void WriteCsv(TextWriter output, ChemometricModel model, List<PredictionLine> lines)
    {
        var scores = model.Method == ModelMethod.Pca ? model.Components : 0;
        var csv = new CsvWriter(
            output,
            [
                "row",
                "sample",
                "value",
                "u",
                "u95",
                "class",
                "probability",
                "outlier",
                "leverage",
                "residual",
                .. Enumerable.Range(1, scores).Select(k => $"pc{k}"),
            ]
        );
        foreach (var line in lines)
        {
            csv.Number(line.Row).Text(line.Sample).Number(line.Value?.Value).Number(line.Value?.U).Number(line.Value?.U95);
            csv.Text(line.Class)
                .Number(line.Probability)
                .Text(line.Outlier?.ToString().ToLowerInvariant())
                .Number(line.Leverage)
                .Number(line.Residual);
            for (var k = 0; k < scores; k++)
            {
                csv.Number(line.Scores?[k]);
            }

            csv.EndRow();
        }
    }
}
