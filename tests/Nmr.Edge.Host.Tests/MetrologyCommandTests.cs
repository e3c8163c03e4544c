using System.Text.Json;
using System.Text.RegularExpressions;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Host.Tests;

public sealed partial class MetrologyCommandTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task The_biodiesel_line_has_the_thesis_tables_figures_and_a_significant_lack_of_fit()
    {
        var line = await Json("calibrate", Data("biodiesel-calibration.csv"), "--predict", "90");
        Near(line, ("slope.value", 3.54701), ("intercept.value", -1.23290), ("r2", 0.997845), ("residual_sd", 1.03192));
        Near(line, ("detection_limit", 3.3 * 1.03192 / 3.54701), ("quantification_limit", 10 * 1.03192 / 3.54701));
        Assert.Equal("""["lack-of-fit","outside-calibration"]""", line.Text("flags"));
    }

    [Fact]
    public async Task Two_analysts_who_do_not_differ_have_a_reproducibility_equal_to_their_repeatability()
    {
        var study = await Json("precision", Data("ethylbenzene-precision.csv"));
        string[] fields = ["mean", "groups.0.sd", "groups.1.sd", "sd", "repeatability_sd", "reproducibility_sd"];
        Assert.Equal([18.624, 0.840, 1.705, 1.335, 1.344, 1.344], fields.Select(field => Math.Round(study.Number(field), 3)));
    }

    [Fact]
    public async Task The_biodiesel_budget_has_the_right_coverage_factor_and_shares_of_the_variance()
    {
        var budget = await Json("budget", Data("biodiesel-budget.csv"), "--truncate-dof");
        Near(budget, ("u", 1.34386));
        Assert.Equal((5.93, 2.454, 3.30, 2.571), (Round("dof", 2), Round("k", 3), Round("u95", 2), Round("expanded.k", 3)));
        Assert.Equal(
            [("temperature", 0.4741), ("repeatability", 0.4024), ("reproducibility", 0.1235)],
            Enumerable.Range(0, 3).Select(i => (budget.Text($"sources.{i}.name"), Round($"sources.{i}.share", 4)))
        );

        double Round(string field, int digits) => Math.Round(budget.Number(field), digits);
    }

    [Fact]
    public async Task Gum_h1_the_end_gauge()
    {
        var budget = await Json("budget", Data("end-gauge.toml"), "--coverage", "99", "--truncate-dof");
        Assert.Equal((50000838, 92.48), (budget.Number("value"), Math.Round(budget.Number("expanded.half_width"), 2)));
        Near(budget, ("u", 31.66388), ("dof", 16.7519), ("expanded.k", 2.92078));
        Near(budget, ("sources.1.contribution", 16.599), ("sources.5.contribution", 2.88679));

        // The draws find the second-order terms, once the inputs are normal as that figure takes them to be.
        var normal = _files.Write("normal.toml", Degrees().Replace(File.ReadAllText(Data("end-gauge.toml")), ""));
        Assert.Equal(34, Math.Round((await Json("budget", normal)).Number("monte_carlo.u")));
    }

    [Fact]
    public async Task Gum_h3_the_thermometer_line()
    {
        var line = await Json("calibrate", Data("thermometer.csv"), "--at", "10");
        Near(line, ("intercept.value", -0.17120379), ("intercept.u", 0.0028776), ("slope.value", 0.0021827), ("slope.u", 0.00066794));
        Near(line, ("correlation", -0.930430), ("rss", 0.000110096583109), ("at.0.value", -0.14937681), ("at.0.u", 0.00413860));
    }

    [Fact]
    public async Task Eurachem_a1_the_cadmium_standard()
    {
        var budget = await Json("budget", Data("cadmium-standard.toml"));
        Near(budget, ("value", 1002.69972), ("u", 0.8351992), ("intermediates.V.u", 0.666525 / 10.0269972));
        var parts = budget.At("sources").EnumerateArray().ToDictionary(source => source.Text("name"));
        Near(parts["m"], ("contribution", 0.49995));
        Near(parts["P"], ("contribution", 0.0578967));
        Assert.Equal((JsonValueKind.Null, "True"), (budget.At("dof").ValueKind, budget.Text("monte_carlo.agrees")));
    }

    [Fact]
    public async Task Eurachem_a5_the_line_read_backwards_and_the_cadmium_released()
    {
        var line = await Json("calibrate", Data("cadmium-line.csv"), "--predict", "0.0712", "--predict", "0.0716");
        Near(line, ("intercept.value", 0.0087), ("slope.value", 0.2410), ("correlation", -0.870388), ("residual_sd", 0.00548565));
        Near(line, ("prediction.value", 0.26016598), ("prediction.u", 0.01784461));
        Near(await Json("budget", Data("cadmium-release.toml")), ("value", 0.01501047), ("u", 0.00140613));
    }

    [Fact]
    public async Task The_validation_report_is_one_page_that_loads_nothing_and_keeps_text_as_text()
    {
        // By hand: the mean ratio is 1.52, with a standard error of 0.01 / √3 and t = 4.303.
        var trueness = _files.Write(
            "t.csv",
            "material,reference,value\n" + string.Concat("123".Select(digit => $"<b>CH3:CH2,1.5,1.5{digit}\n"))
        );
        var robustness = _files.Write("r.csv", "setting,level,value\nheat,25,9.9\nheat,25,10.1\nheat,30,11.9\nheat,30,12.1\n");
        var json = await Json(
            ["validate", "--calibration", Data("biodiesel-calibration.csv"), "--precision", Data("ethylbenzene-precision.csv")],
            ["--budget", Data("biodiesel-budget.csv"), "--trueness", trueness, "--robustness", robustness, "--out", _files["v.html"]]
        );
        Near(json, ("trueness.0.bias.value", 0.02), ("trueness.0.bias.u95", 0.0248414), ("robustness.0.effect.value", 2));

        var page = File.ReadAllText(_files["v.html"]);
        string[] parts = ["Linearity", "Limits", "Trueness", "Precision", "Robustness", "Uncertainty budget"];
        Assert.All(parts, part => Assert.Contains($"<h2>{part}</h2>", page));
        Assert.Contains("Largest sources: temperature (47 %)", page);
        Assert.Equal(5, page.Split("<svg").Length - 1);
        Assert.DoesNotMatch("<b>|<script|src=|href=", page);
    }

    [Theory]
    [InlineData("calibrate", "x,y\n1,2\n2,4\n", "at least three standards")]
    [InlineData("calibrate", "x,y\n1,2\n1,4\n1,5\n", "reference value is constant")]
    [InlineData("calibrate", "x,y\n1,2\n2,2\n3,2\n", "it is constant")]
    [InlineData("calibrate", "x,y\n1,2\n2,\n3,6\n4,8\n", "line 3")]
    [InlineData("calibrate", "x,y\n1,1e200\n2,3e200\n3,4e200\n", "too large")]
    [InlineData("budget", "source,value\nheat,3\nscale,4\nTotal,5\n", "line 4: the row \"Total\" sums up")]
    [InlineData("precision", "day,area\nA,1\nB,2\n", "too few")]
    [InlineData("budget", "source,value\nheat,1\nscale,-2\n", "line 3: \"scale\" has a negative uncertainty")]
    [InlineData("budget", "source,value,distribution\nheat,1,rectangle\n", "Did you mean \"rectangular\"?")]
    [InlineData("budget", "source,value,sensitivty\nheat,1,5\n", "Did you mean \"sensitivity\"?")]
    [InlineData("budget", "equation = '1 / x'\ninputs.x = { value = 0, u = 1 }", "no finite value")]
    [InlineData("budget", "equation = 'open(x)'\ninputs.x = { value = 0, u = 1 }", "line 1: the equation cannot be read")]
    public async Task Bad_input_gets_a_message_that_names_the_cause(string command, string text, string cause)
    {
        using var run = await Product.Run(command, _files.Write("input.txt", text), "--json");
        Assert.Equal((1, 0), (run.ExitCode, run.Lines.Count));
        Assert.StartsWith($"error: {_files["input.txt"]}", run.Errors);
        Assert.Contains(cause, run.Errors);
    }

    [Theory]
    [InlineData("source,value,uncertainty,distribution,k,sensitivity,dof\nmass,100,0.1,normal,2,1,9\n", "give different uncertainties")]
    [InlineData("source,value,u (g),distribution,k,sensitivity,dof\nmass,100,0.1,normal,2,1,9\n", "give different uncertainties")]
    [InlineData("source,value\nheat,3\nscale,4\nCombined,5\nExpanded,10\n", "\"Combined\" sums up")]
    [InlineData("value,source\n3,heat\n4,scale\n10,Expanded uncertainty (k=2)\n", "(k=2)\" sums up")]
    public void A_budget_whose_estimates_or_totals_could_pass_for_uncertainties_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Budget(text)).Message);

    [Fact]
    public void A_budget_may_show_its_working_and_have_a_standard_deviation_as_a_source() =>
        Assert.Equal([3, 4], Budget("source,value,k,standard uncertainty\nheat,6,2,3\nSD,4,1,4\n").Select(source => source.U));

    [Theory]
    [InlineData("A,1\nA,2\nB,2\nB,3\nMean,2\nSD,0.8\n", "line 6")]
    [InlineData("A,1\nA,2\nB,2\nB,3\nSD,0.8\n", "line 6")]
    [InlineData("A,1\nA,2\nMean,1.5\nB,2\nB,3\nMean,2.5\n", "line 4")]
    public void A_mean_or_a_deviation_is_not_taken_for_a_group(string rows, string line)
    {
        var table = new Study(Product.Parse("precision", "t")).Table(_files.Write("t.csv", "group,value\n" + rows));
        Assert.Matches($"{line}: .* sums up", Assert.Throws<InputException>(() => StudyTables.Groups(table)).Message);
    }

    [Theory]
    [InlineData("calibrate t")]
    [InlineData("model train t")]
    public void A_study_reads_the_sheet_that_is_asked_for(string command)
    {
        File.WriteAllBytes(_files["t.xlsx"], WorkbookFile.Build(Sheet("old", 1), Sheet("new", 7)));
        Assert.Equal(7, new Study(Product.Parse([.. command.Split(' '), "--sheet", "new"])).Table(_files["t.xlsx"]).Number(0, 1));

        static (string, object?[][]) Sheet(string name, int y) =>
            (
                name,
                [
                    ["x", "y"],
                    [1, y],
                    [2, y],
                    [3, y],
                ]
            );
    }

    [GeneratedRegex(", dof = [0-9]+")]
    private static partial Regex Degrees();

    private IReadOnlyList<Analysis.Metrology.BudgetSource> Budget(string text) =>
        BudgetFile.Read(InputFile.Load(_files.Write("b.csv", text)), file => DataTable.Read(file))().Budget.Sources;

    private static string Data(string name) => Repository.Published(Path.Join("metrology", name));

    private static void Near(JsonElement json, params (string Field, double Expected)[] values) =>
        Assert.All(values, each => Expect.Near(each.Expected, json.Number(each.Field), 1e-5));

    private static Task<JsonElement> Json(params string[] arguments) => Json(arguments, []);

    private static async Task<JsonElement> Json(string[] arguments, string[] more)
    {
        using var run = await Product.Run([.. arguments, .. more, "--json"]);
        Assert.True(run.ExitCode == 0, run.Errors);
        return Product.Json(run.Lines).Single();
    }
}
