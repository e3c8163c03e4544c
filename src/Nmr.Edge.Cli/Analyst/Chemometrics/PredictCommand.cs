using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Samples;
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
                [OutlierLimitSetting.Limit, Study.Plot, .. SampleInputs.Settings],
                Csv,
                SampleInputs.Join,
                SpectrumReadSettings.Mirror,
                Study.Timing
            ),
            Run,
            Model,
            SampleInputs.Paths
        );

    private static void Run(Study study)
    {
        study.RefuseTwoForms();
        var model = SampleFiles.Model(study.Flags.GetRequiredValue(Model)).WithOutlierLimit(OutlierLimitSetting.Read(study));
        var axes = model.Preparation.Axes;
        using var inputs = new SampleInputs(study);
        if (inputs.Blocks.Count != axes.Count)
        {
            throw new UsageException($"The model takes {axes.Count} blocks for each sample, so it needs {axes.Count - 1} of --join.");
        }

        var samples = inputs.Read(axes, (block, file) =>
            new SampleTable(certain => study.Table(file, certain), axes[block].Unit is not null).ForModel(axes[block], model.Target)
        );
        List<PredictionLine> lines = [.. samples.Select((sample, i) => Predict(study, model, sample, i + 1))];
        List<string[]> table = [];
        lines.ForEach(study.Printer(ModelCommandJson.Default.PredictionLine, line => table.Add(Row(line)), Columns(model)));
        string[] header = ["sample", model.Method == ModelMethod.Pca ? "scores" : model.Target, ""];
        SectionText.Columns(study.Output, study.Json || study.Csv ? [] : [header, .. table], flushLeft: true);
        study.Output.Flush();
        if (study.OutputPath(Study.Plot, ".svg") is { } plot)
        {
            OutputFile.WriteText(plot, ModelSections.Predictions([.. lines.Select(line => line.Found).OfType<Prediction>()]));
        }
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
            study.Fail(error.Message);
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

    private static CsvColumns<PredictionLine> Columns(ChemometricModel model) =>
        new CsvColumns<PredictionLine>()
            .Number("row", line => line.Row)
            .Text("sample", line => line.Sample)
            .Number("value", line => line.Value?.Value)
            .Number("u", line => line.Value?.U)
            .Number("u95", line => line.Value?.U95)
            .Text("class", line => line.Class)
            .Number("probability", line => line.Probability)
            .Text("outlier", line => line.Outlier?.ToString().ToLowerInvariant())
            .Number("leverage", line => line.Leverage)
            .Number("residual", line => line.Residual)
            .Repeat(model.Method == ModelMethod.Pca ? model.Components : 0, (csv, k) => csv.Number($"pc{k}", line => line.Scores?[k - 1]));
}
