namespace Nmr.Edge.Host.Tests;

public sealed class CalibrationTrustTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Scatter_that_grows_with_the_amount_is_found_and_weighted()
    {
        double[] amounts = [0.5, 2, 10, 50, 200];
        double[] errors = [1.1, -0.8, 0.2, -1.2, 0.4, 0.9, 0.7, -1, 0.1, 1.2, -0.6, -0.9, -1.1, 1.3, 0.3];
        var rows = errors.Select((percent, i) => $"{amounts[i / 3]},{amounts[i / 3] * (10 + percent / 10)}\n");
        var table = _files.Write("wide.csv", "concentration,area\n" + string.Concat(rows));

        using var plain = await Product.Run("calibrate", table, "--predict", "1900");
        using var run = await Product.Run("calibrate", table, "--predict", "20", "--weights", "auto", "--json");

        Assert.Contains("--weights 1/x2", plain.Errors + string.Concat(plain.Lines));
        Assert.Contains(plain.Lines, line => line.Contains("widened by", StringComparison.Ordinal));
        var line = Product.Json(run.Lines).Single();
        Assert.Equal(("1/x2", true), (line.Text("weights"), line.At("unequal_scatter.significant").GetBoolean()));
        Assert.InRange(line.Number("prediction.u95"), Math.Abs(line.Number("prediction.value") - 2), 0.06);
    }

    [Fact]
    public async Task Standards_over_three_decades_give_a_trace_amount_with_its_budget()
    {
        var random = new Random(1);
        (double Amount, double Error)[] standards = [(1, 1.02), (5, 0.98), (20, 1.01), (100, 1.03), (500, 1.02), (1000, 0.97)];
        var listed = standards.Select(each => $"[[standard]]\nfile = '{Run(each.Amount * each.Error)}'\namount = {each.Amount}\n");
        var compounds = _files.Write("compounds.toml", "compound = [{ name = 'a', time = '50s' }]\n" + string.Concat(listed));

        using var run = await Product.Run("ms", "quantify", Run(2), "--compounds", compounds, "--weights", "auto", "--json");

        var found = Product.Json(run.Lines).Single().At("compounds.0");
        Assert.Equal(("1/x2", "[]", "sample scatter"), (found.Text("weights"), found.Text("flags"), found.Text("budget.sources.0.name")));
        Assert.InRange(found.Number("amount.u95"), Math.Abs(found.Number("amount.value") - 2), 0.4);

        string Run(double amount) =>
            _files.Write(
                $"{amount}.csv",
                "time_s,tic\n"
                    + string.Concat(
                        Synthetic
                            .Echoes(250, 0.4)
                            .Select(time => $"{time},{1000 + 1e4 * amount * MassData.Peak(time, 50, 1.5, 0) + 10 * random.Normal()}\n")
                    )
            );
    }

    [Fact]
    public async Task A_stored_version_with_a_suspect_standard_is_activated_only_by_force()
    {
        double[] signals = [0.201, 0.399, 0.602, 0.9, 0.999, 1.201];
        var rows = signals.Select((signal, i) => $"{{ reference = {10 * (i + 1)}, signal = {signal} }}");
        _files.Write(
            "calibration-history/fat/1.toml",
            $"format = 2\nversion = 1\nproperty = 'fat'\nunit = '%'\nsignal = 'mass'\nstandards = [{string.Join(", ", rows)}]"
        );
        string[] command = ["calibration", "activate", "fat", "1", "--data", _files.Root];

        using var refused = await Product.Run(command);
        Assert.Equal((1, false), (refused.ExitCode, File.Exists(_files["calibrations/fat.toml"])));
        Assert.Contains("Standard 4, at 40,", refused.Errors);

        using var forced = await Product.Run([.. command, "--force"]);
        Assert.Equal((0, true), (forced.ExitCode, File.Exists(_files["calibrations/fat.toml"])));
        Assert.Contains("suspect-standard", forced.Lines[^1]);
    }
}
