using System.CommandLine;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Analyst.Metrology;

/// <summary><c>nmr-edge precision</c></summary>
internal static class PrecisionCommand
{
    private static readonly Argument<string> Table = new("TABLE")
    {
        Description = "One result a row: its group, such as the analyst or day, then its value.",
    };
    private static readonly Setting Group = new("group", "NAME|N", "The group's column, in a table with more than two.");
    private static readonly Setting Value = new("value", "NAME|N", "The value's column, in a table with more than two.");

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "precision",
                "Find repeatability and reproducibility by analysis of variance.",
                "analysts.csv --plot analysts.svg",
                [Group, Value, Study.Plot, Study.Report, .. ReadSettings.Table],
                Study.Timing
            ),
            Run,
            Table
        );

    private static void Run(Study study)
    {
        var path = study.Flags.GetRequiredValue(Table);
        var groups = StudyTables.Groups(study.Table(path), study.Values.Text(Group), study.Values.Text(Value));
        var precision = study.Analyse(path, () => new PrecisionStudy(groups));
        var json = new PrecisionLine(precision);
        study.Show("Precision", path, [ValidationSections.Precision(precision)], json, MetrologyJson.Default.PrecisionLine);
    }
}
