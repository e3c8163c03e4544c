using System.CommandLine;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Analyst.Metrology;

/// <summary><c>nmr-edge budget</c></summary>
internal static class BudgetCommand
{
    private const int FewestTrials = 10_000,
        MostTrials = 10_000_000;

    private static readonly Argument<string> Input = new("FILE")
    {
        Description = "A table of source, value, distribution, k, sensitivity and dof, or a TOML file with a model equation.",
    };
    private static readonly Setting Trials = new(
        "trials",
        "N",
        $"Monte Carlo draws, or 0 for no check. Default: {MonteCarloCheck.DefaultTrials}."
    );
    private static readonly Setting Coverage = new("coverage", "PERCENT", "Also give the interval for this probability, such as 99.");
    private static readonly Option<bool> Truncate = new("--truncate-dof")
    {
        Description = "Also give the interval with the degrees of freedom rounded down, as the GUM's tables do.",
    };

    public static Command Create() =>
        Study.Runs(
            Commands.Create(
                "budget",
                "Combine sources of uncertainty after the GUM, and check the interval by Monte Carlo.",
                "budget.csv --plot budget.svg",
                [Trials, Coverage, Study.Plot, Study.Report, .. ReadSettings.Table],
                Truncate,
                Study.Timing
            ),
            Run,
            Input
        );

    private static void Run(Study study)
    {
        var (path, truncate) = (study.Flags.GetRequiredValue(Input), study.Flags.GetValue(Truncate));
        var trials = study.Values.Count(Trials, least: 0) ?? MonteCarloCheck.DefaultTrials;
        if (trials is not (0 or (>= FewestTrials and <= MostTrials)))
        {
            throw study.Values.Wrong(Trials, $"must be 0, or from {FewestTrials} to {MostTrials}.");
        }

        var percent = study.Values.Value<double>(
            Coverage,
            text => SettingValues.ParseNumber(text.TrimEnd('%')) is >= 50 and <= 99.999 and var number ? number : null,
            "a percentage from 50 to 99.999"
        );
        var model = study.Analyse(path, BudgetFile.Read(study.Load(path), file => study.Table(file)));
        var check = trials > 0 ? study.Analyse(path, () => new MonteCarloCheck(model, trials)) : null;
        var section = ValidationSections.Budget(model, check);
        ExpandedLine? expanded = null;
        if ((percent ?? (truncate ? 95 : null)) is { } coverage)
        {
            var k = model.Budget.CoverageFactor(coverage / 100, truncate);
            expanded = new ExpandedLine(coverage / 100, k, k * model.Budget.U);
            var label = $"U at {coverage} %{(truncate ? ", dof truncated" : "")}";
            section = section with { Facts = [.. section.Facts, (label, $"{expanded.HalfWidth:G5} with k = {k:F3}")] };
        }

        var json = new BudgetLine(model, check) { Expanded = expanded };
        study.Show("Uncertainty budget", path, [section], json, MetrologyJson.Default.BudgetLine);
    }
}
