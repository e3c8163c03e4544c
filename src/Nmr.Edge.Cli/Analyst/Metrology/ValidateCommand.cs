using System.CommandLine;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Analyst.Metrology;

/// <summary><c>nmr-edge validate</c>: all the parts of a method's validation, on one page.</summary>
internal static class ValidateCommand
{
    private static readonly Setting Calibration = new("calibration", "TABLE", "Standards, x then y, for linearity and limits.");
    private static readonly Setting Trueness = new("trueness", "TABLE", "Rows of material, reference, value and, if known, reference_u.");
    private static readonly Setting Precision = new("precision", "TABLE", "Rows of group, value.");
    private static readonly Setting Robust = new(
        "robustness",
        "TABLE",
        "Rows of setting, level, value. The setting \"nominal\" is the baseline."
    );
    private static readonly Setting Budget = new("budget", "FILE", "An uncertainty budget.");
    private static readonly Setting Title = new("title", "TEXT", "The page's title.");
    private static readonly Setting Out = new("out", "FILE.html", "The page to write.");

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "validate",
                "Write a validation report as one self-contained HTML page. A part with no table is marked as not studied.",
                "--calibration standards.csv --precision analysts.csv --budget budget.csv --out validation.html",
                [Calibration, Trueness, Precision, Robust, Budget, WeightsSetting.Weights, Title, Out, .. ReadSettings.Table],
                Study.Timing
            ),
            Run
        );

    private static void Run(Study study)
    {
        var page = study.OutputPath(Out, ".html") ?? throw new UsageException("Name the page with --out, such as --out validation.html.");
        if (new[] { Calibration, Trueness, Precision, Robust, Budget }.All(part => study.Values.Path(part) is null))
        {
            throw new UsageException("Give at least one of --calibration, --trueness, --precision, --robustness and --budget.");
        }

        var weighting = WeightsSetting.Read(study.Values) ?? Weighting.None;
        var standards = Part(
            Calibration,
            path => StudyTables.Standards(study.Table(path)),
            read => Tuple.Create(new LineFit(read.Points, weighting), read)
        );
        var line = standards?.Item1;
        var materials = Part(Trueness, study.Table, StudyTables.Materials);
        var precision = Part(Precision, path => StudyTables.Groups(study.Table(path)), groups => new PrecisionStudy(groups));
        var effects = Part(Robust, path => StudyTables.Runs(study.Table(path)), Robustness.Effects);
        var budget = Part(Budget, path => BudgetFile.Read(study.Load(path), file => study.Table(file)), build => WithCheck(build()));
        ReportSection[] sections =
        [
            standards is var (fit, (_, x, y)) ? ValidationSections.Linearity(fit, x, y) : ValidationSections.NotStudied("Linearity"),
            line is null ? ValidationSections.NotStudied("Limits") : ValidationSections.Limits(line),
            materials is null ? ValidationSections.NotStudied("Trueness") : ValidationSections.Trueness(materials),
            precision is null ? ValidationSections.NotStudied("Precision") : ValidationSections.Precision(precision),
            effects is null ? ValidationSections.NotStudied("Robustness") : ValidationSections.Robustness(effects),
            budget is null ? ValidationSections.NotStudied("Uncertainty budget") : ValidationSections.Budget(budget.Model, budget.Check),
        ];
        study.WritePage(page, study.Values.Text(Title) ?? "Method validation", sections);
        var json = new ValidationLine
        {
            Linearity = line is null ? null : new LinearityLine(line),
            Trueness = materials?.Select(each =>
                new TruenessLine(each.Measured.Name, each.Reference, each.Bias, each.Recovery, each.IsSignificant)
            ),
            Precision = precision is null ? null : new PrecisionLine(precision),
            Robustness = effects?.Select(each => new EffectLine(each.Setting, each.Level, each.Baseline, each.Effect, each.IsSignificant)),
            Budget = budget,
            Flags = sections.SelectMany(section => section.Flags).Select(flag => flag.Name).Distinct(),
        };
        study.Print(json, MetrologyJson.Default.ValidationLine, output =>
            SectionText.Columns(output, [.. sections.Select(section => new[] { section.Title, section.Conclusion ?? "" })], flushLeft: true)
        );
        Array.ForEach(sections, section => Study.Warn(section.Flags, section.Title));

        TFound? Part<TRead, TFound>(Setting setting, Func<string, TRead> read, Func<TRead, TFound> analyse)
            where TFound : class
        {
            if (study.Values.Path(setting) is not { } path)
            {
                return null;
            }

            var input = read(path);
            return study.Analyse(path, () => analyse(input));
        }
    }

    private static BudgetLine WithCheck(MeasurementModel model) => new(model, new MonteCarloCheck(model));
}
