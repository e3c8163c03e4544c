using System.CommandLine;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Metrology;

/// <summary><c>nmr-edge calibrate</c></summary>
internal static class CalibrateCommand
{
    private static readonly Argument<string> Table = new("TABLE") { Description = "Standards: the reference value x, then the signal y." };
    private static readonly Setting X = new("x", "NAME|N", "The reference value's column, in a table with more than two.");
    private static readonly Setting Y = new("y", "NAME|N", "The signal's column, in a table with more than two.");
    private static readonly Option<string[]> Predict = new("--predict")
    {
        Description = "A sample's signal, to read backwards. Repeat it for repeated readings of that one sample.",
        HelpName = "Y",
    };
    private static readonly Option<string[]> At = new("--at")
    {
        Description = "Give the line's height at this reference value. Repeatable.",
        HelpName = "X",
    };

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "calibrate",
                "Fit a calibration line to a table, test it, and read a sample from it.",
                "standards.csv --predict 34.1 --predict 33.9 --plot line.svg",
                [X, Y, WeightsSetting.Weights, Study.Plot, Study.Report, .. ReadSettings.Table],
                Predict,
                At,
                Study.Timing
            ),
            Run,
            Table
        );

    private static void Run(Study study)
    {
        var (path, readings, places) = (study.Flags.GetRequiredValue(Table), study.Numbers(Predict), study.Numbers(At));
        var weighting = WeightsSetting.Read(study.Values) ?? Weighting.None;
        var table = study.Table(path);
        var (points, reference, signal) = StudyTables.Standards(table, study.Values.Text(X), study.Values.Text(Y));
        var line = study.Analyse(path, () => new LineFit(points, weighting));
        Quantity? prediction =
            readings.Length > 0 && line.HasSlope
                ? study.Analyse(path, () => new CalibrationLine(points, weighting).Measure(readings, "").Quantity)
                : null;
        Quantity[] heights = [.. places.Select(line.SignalAt)];

        var linearity = ValidationSections.Linearity(line, reference, signal, prediction);
        List<(string, string)> facts = [.. places.Zip(heights, (x, height) => ($"line at {x}", $"{height}"))];
        if (prediction is { } found)
        {
            facts.Add(($"{reference} of the sample", $"{found}"));
            facts.AddRange(found.WidenedBy.Select(cause => ("widened by", cause.Name)));
        }

        var reading = new ReportSection("Reading") { Facts = facts, Flags = [.. prediction is { } value ? Review(line, value) : []] };
        var json = new LinearityLine(line)
        {
            Prediction = prediction,
            At = heights.Length > 0 ? heights : null,
            Flags = linearity.Flags.Concat(reading.Flags).Select(flag => flag.Name),
        };
        ReportSection[] sections =
        [
            linearity,
            ValidationSections.Limits(line),
            .. facts.Count > 0 ? [reading] : Array.Empty<ReportSection>(),
        ];
        study.Show("Calibration", path, sections, json, MetrologyJson.Default.LinearityLine);
        study.Failed = !line.HasSlope;
    }

    private static IEnumerable<Flag> Review(LineFit line, Quantity prediction)
    {
        if (prediction.Value < line.Lowest || prediction.Value > line.Highest)
        {
            yield return Flag.Warning(
                "outside-calibration",
                $"The sample is outside the standards' range of {line.Lowest} to {line.Highest}, where the line is untested."
            );
        }

        if (line.Lowest >= 0 && prediction.Value < line.QuantificationLimit)
        {
            yield return prediction.Value < line.DetectionLimit
                ? Flag.Warning("below-detection-limit", "The sample is below the limit of detection.")
                : Flag.Warning("below-quantification-limit", "The sample is below the limit of quantification.");
        }
    }
}
