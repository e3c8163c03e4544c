using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Samples;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.Calibrating;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary><c>nmr-edge model train</c></summary>
internal static class TrainCommand
{
    private static readonly Setting Target = new("target", "COLUMN", "What to predict. For pca it only colours the plot.");
    private static readonly Setting Method = new(
        "method",
        "pls|spa-mlr|spa-lda|pca",
        "A regression on components or on chosen variables, classes, or components alone."
    );
    private static readonly Setting Components = new(
        "components",
        "N",
        "How many components, or the most variables that SPA may choose. Default: chosen."
    );
    private static readonly Setting Out = new("out", "MODEL", "The model file to write. Methods find DATA/models/NAME.json by its name.");
    private static readonly Setting Reference = new("reference", "TABLE", "Laboratory values that hold the target, joined by sample name.");
    private static readonly Setting Unit = new("unit", "UNIT", "The target's unit. Default: the one in its column's name.");
    private static readonly Setting AxisUnit = new("axis-unit", "UNIT", "The unit of a header's bare numbers, such as ppm or ms.");
    private static readonly Option<string[]> Ignore = new("--ignore")
    {
        Description = "A column that is no variable. Repeatable.",
        HelpName = "COLUMN",
    };

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "model train",
                "Train a model, and report its error on samples that took no part in choosing it.",
                "fuels.csv --target density --method spa-mlr --out density.json --plot density.svg",
                [
                    Target,
                    Method,
                    Components,
                    Out,
                    Reference,
                    Unit,
                    AxisUnit,
                    OutlierLimitSetting.Limit,
                    PreparationFlags.Normalise,
                    Study.Plot,
                    Study.Report,
                    .. SampleInputs.Settings,
                ],
                [.. PreparationFlags.Switches, Ignore, SampleInputs.Join, SpectrumReadSettings.Mirror, Study.Timing]
            ),
            Run,
            SampleInputs.Paths
        );

    private static void Run(Study study)
    {
        const string methods = "pls, spa-mlr, spa-lda or pca";
        var values = study.Values;
        var method = values.Value<ModelMethod>(Method, text => ModelMethods.ByName.TryGetValue(text, out var known) ? known : null, methods)
            ?? throw new UsageException($"Give --method: {methods}.");
        var path = values.Path(Out) ?? throw new UsageException("Name the model file with --out, such as --out density.json.");
        if (values.Text(Target) is null && (method != ModelMethod.Pca || values.Path(Reference) is not null))
        {
            throw new UsageException("Name the column to predict with --target.");
        }

        using var inputs = new SampleInputs(study);
        OutputPaths.RefuseOverwriting(inputs.Blocks.SelectMany(block => block).Append(values.Path(Reference)).OfType<string>(), path);
        var options = new TrainingOptions(method)
        {
            Components = values.Count(Components, least: 1),
            Blocks = PreparationFlags.Blocks(study, inputs.Blocks.Count),
            Normalisation = values.Choice<Normalisation>(PreparationFlags.Normalise),
            Autoscale = study.Flags.GetValue(PreparationFlags.Autoscale),
            OutlierLimit = OutlierLimitSetting.Read(study),
        };
        var (samples, laboratory) = Gather(study, inputs, method);
        options = options with
        {
            Target = laboratory?.Name ?? "",
            Unit = values.Text(Unit) ?? laboratory?.Unit ?? "",
            Simulated = samples.Exists(each => each.Sample.Simulated),
        };

        // The text and cells of a wide table take several times the memory of its numbers, so they are let go.
        TrainingSample[] known = [.. samples.Select(each => each.Known)];
        study.ForgetTable();
        TrainingReport report;
        using (var bar = ProgressBar.OnTerminal())
        {
            report = study.Analyse(inputs.Source, () => ModelTraining.Train(known, options, bar.Show));
        }

        report = report with { Model = Save(report.Model, path) };
        var json = new TrainingLine(report);
        study.Show(
            $"Model {Path.GetFileNameWithoutExtension(path)}",
            inputs.Source,
            ModelSections.Training(report),
            json,
            ModelCommandJson.Default.TrainingLine
        );
    }

    private static (List<(MeasuredSample Sample, TrainingSample Known)>, LaboratoryValues?) Gather(
        Study study,
        SampleInputs inputs,
        ModelMethod method
    )
    {
        var target = study.Values.Text(Target);
        LaboratoryValues? laboratory = null;
        if (target is not null && study.Values.Path(Reference) is { } reference)
        {
            var table = study.Table(study.Load(reference), headerIsCertain: !int.TryParse(target, out _));
            laboratory = new LaboratoryValues(table, table.Column(target), isOwn: false, Match);
        }

        var measured = inputs.Read(axes: null, ReadTable);
        if (laboratory is null && target is not null)
        {
            throw new UsageException(
                "Spectra, decays and results hold no target. Give a table of sample names and their values with --reference."
            );
        }

        var known = laboratory?.Join(measured, asClasses: method is ModelMethod.SpaLda or ModelMethod.Pca, Terminal.Warning);
        return (
            known ?? [.. measured.Select((sample, i) => (sample, new TrainingSample(sample.Name ?? $"row {i + 1}", sample.Read())))],
            laboratory
        );

        static LaboratoryValues.RowFinder Match(string source, string[] names) => new SampleNames(source, names).Find;

        IReadOnlyList<MeasuredSample> ReadTable(int block, InputFile file)
        {
            var holdsTarget = block == 0 && laboratory is null && target is not null;
            var samples = new SampleTable(certain => study.Table(file, certain), hasHeader: holdsTarget && !int.TryParse(target, out _));
            if (holdsTarget)
            {
                laboratory = new LaboratoryValues(samples.Table, samples.Table.Column(target!), isOwn: true, Match);
            }

            // Wherever else the target's column turns up, it must not be learnt from.
            var column =
                holdsTarget ? laboratory!.Column
                : laboratory is null ? null
                : samples.Table.Find(laboratory.Name);
            var ignored = (study.Flags.GetValue(Ignore) ?? []).Where(name =>
                inputs.Blocks.Count == 1 || samples.Table.Find(name) is not null
            );
            return samples.ForTraining(column, ignored, study.Values.Text(AxisUnit), Terminal.Warning);
        }
    }

    /// <summary>A model that is replaced is first kept in a folder beside it.</summary>
    private static ChemometricModel Save(ChemometricModel model, string path)
    {
        if (Earlier(path) is { } earlier)
        {
            model = model.Replacing(earlier);
            if (model != earlier)
            {
                Keep(earlier, path);
            }
        }
        else if (Path.GetDirectoryName(path) is { } folder && Path.GetFileName(folder) == "models")
        {
            Directory.CreateDirectory(folder);
        }

        OutputFile.WriteText(path, model.ToJson());
        return model;
    }

    /// <summary>Versions start again when a model's file is removed, so another model may be kept under this number.</summary>
    private static void Keep(ChemometricModel earlier, string path)
    {
        var history = Directory.CreateDirectory(Path.Join(Path.GetDirectoryName(path), "model-history")).FullName;
        var (stem, text) = (Path.Join(history, $"{Path.GetFileNameWithoutExtension(path)}.{earlier.Version}"), earlier.ToJson());
        var places = Enumerable.Range(1, int.MaxValue).Select(copy => stem + (copy > 1 ? $"-{copy}" : "") + Path.GetExtension(path));
        OutputFile.WriteText(places.First(place => !File.Exists(place) || File.ReadAllText(place) == text), text);
    }

    private static ChemometricModel? Earlier(string path)
    {
        try
        {
            return File.Exists(path) && new FileInfo(path).Length > 0 ? SampleFiles.Model(path) : null;
        }
        catch (InputException)
        {
            throw new UsageException(
                $"\"{path}\" holds something other than a model that I can read, which would be lost. Give another --out."
            );
        }
    }
}
