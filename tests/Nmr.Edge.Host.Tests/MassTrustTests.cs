using System.Text.Json;

namespace Nmr.Edge.Host.Tests;

/// <summary>Runs that were made from formulas, each with a fault of real instruments, so that the true answer is known.</summary>
public sealed class MassTrustTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("solvent-edge.cdf", "method-tic.toml", "impurity_area", 3e6, "fail")]
    [InlineData("solvent-edge.cdf", "method-targets.toml", "impurity_ratio", 0.625, "pass")]
    [InlineData("sim-two-groups.cdf", "method-sim.toml", "early_ratio", 0.2, "pass")]
    [InlineData("rga-few-masses.csv", "method-biogas.toml", "methane", 60, "pass")]
    public async Task A_method_holds_the_truth(string file, string method, string value, double truth, string verdict)
    {
        var result = await OnTheLine(file, Case(method));
        Assert.Equal(verdict, result.Text("verdict"));
        Holds(truth, result.Number($"values.{value}.value"), result.Number($"values.{value}.u95"));
    }

    [Fact]
    public async Task A_method_cannot_pass_on_a_saturated_peak_or_on_a_gas_that_was_not_visited()
    {
        var total = _scratch.Write("total.toml", "[[analyse]]\nstep = 'targets'\ncompounds = [{ name = 'toluene', time = '60s' }]\n");
        var (saturated, unvisited) =
            (await OnTheLine("one-ion-saturated.cdf", total), await OnTheLine("rga-air-three-masses.csv", Case("method-air.toml")));
        Assert.All([saturated, unvisited], result => Assert.Equal("invalid", result.Text("verdict")));
        Assert.Contains("ion-saturated", saturated.Text("flags"));
        Assert.Contains("not-scanned", unvisited.Text("flags"));
    }

    [Fact]
    public async Task Each_peak_holds_its_true_area_or_is_invalid()
    {
        (string File, double Time, double? Area)[] peaks =
        [
            ("solvent-edge.csv", 334, 1.2e7),
            ("solvent-edge.csv", 345, 5e6),
            ("filament-off-dip.csv", 140, 5e5),
            ("baseline-below-zero.csv", 232, 2e7),
            ("scan-and-sim.mzML.gz", 60, 1.92e6),
            ("one-ion-saturated.cdf", 60, null),
            ("clipped-in-a-group.csv", 266, null),
        ];
        using var run = await Product.Run(["ms", "chromatogram", "--json", .. peaks.Select(peak => Case(peak.File)).Distinct()]);
        Assert.All(peaks, known =>
        {
            var peak = Product
                .Json(run.Lines)
                .Single(line => line.Text("file") == Case(known.File))
                .At("peaks")
                .EnumerateArray()
                .MinBy(peak => Math.Abs(peak.Number("time") - known.Time));
            Assert.Equal(known.Area is not null, peak.At("valid").GetBoolean());
            if (known.Area is { } area)
            {
                Holds(area, peak.Number("area"), peak.Number("area_u95") + 0.005 * area, widest: 0.3);
            }
        });
    }

    [Fact]
    public async Task A_peak_after_a_dip_is_quantified()
    {
        using var run = await Product.Run("ms", "quantify", Case("filament-off-dip.csv"), "--compounds", Case("quantify.toml"), "--json");
        var line = Assert.Single(Product.Json(run.Lines));
        Assert.True(line.At("valid").GetBoolean());
        Holds(5, line.Number("compounds.0.amount.value"), line.Number("compounds.0.amount.u95"));
    }

    [Fact]
    public async Task Own_limits_and_skimming_are_obeyed_and_the_plot_shades_the_areas()
    {
        string[] options = ["--baseline", "skim", "--limits", "310:350", "--plot", _scratch["run.svg"], "--json"];
        using var run = await Product.Run(["ms", "chromatogram", Case("baseline-below-zero.csv"), .. options]);
        var own = Assert.Single(Product.Json(run.Lines)[0].At("peaks").EnumerateArray(), peak => peak.Number("time") is > 310 and < 350);
        Assert.Equal((310, 350), (own.Number("start"), own.Number("end")));
        Assert.InRange(File.ReadAllText(_scratch["run.svg"]).Split("<polygon").Length, 20, 100);
    }

    private static string Case(string name) => Needs.RealFile(Path.Join("..", "..", "..", "cases", "mass", name));

    private static void Holds(double truth, double value, double u95, double widest = 0.1)
    {
        Assert.Equal(truth, value, 1.5 * u95 + 2e-4 * truth);
        Assert.InRange(u95, 0, widest * truth);
    }

    private async Task<JsonElement> OnTheLine(string file, string method)
    {
        var inbox = _scratch.Folder(file);
        File.Copy(Case(file), Path.Join(inbox, file));
        string[] quiet = ["--samples", "1", "--inbox-settle", "0.2s", "--http", "off", "--mqtt-listen", "off", "--json"];
        using var run = await Product.Run(["run", "--inbox", inbox, "--data", _scratch[$"data-{file}"], "--method", method, .. quiet]);
        return Assert.Single(Product.Json(run.Lines));
    }
}
