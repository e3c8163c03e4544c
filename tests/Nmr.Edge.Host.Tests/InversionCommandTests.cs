using System.Xml.Linq;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Host.Tests;

public sealed class InversionCommandTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task A_batch_gives_JSON_in_order_a_table_of_bins_and_a_plot_and_names_what_failed()
    {
        _files.Write("in/1 <b>.csv", Synthetic.DecayCsv(0.08));
        _files.Write("in/2.csv", "time,signal\n1,oops\n2,3\n3,4\n");
        _files.Write("in/3.csv", Synthetic.DecayCsv(0.02, amplitude: 0));
        using var run = await Product.Run(
            "ilt",
            _files["in"],
            "--json",
            "--timing",
            "--alpha",
            "0.01",
            "--range",
            "10s:1ms",
            "--bins",
            "50",
            "--cutoffs",
            "30ms",
            "--out",
            _files["bins.csv"],
            "--plot",
            _files["plot.svg"]
        );

        var results = Product.Json(run.Lines);
        Assert.Equal((1, 2, "no-signal"), (run.ExitCode, results.Count, results[1].Text("flags.0")));
        Assert.Contains("2.csv, line 2", run.Errors);
        Assert.Equal((0.001, 10, 0.01), (results[0].Number("times.0"), results[0].Number("times.49"), results[0].Number("alpha")));
        Expect.Near(0.08, results[0].Number("peaks.0.time.value"), 0.02);
        Expect.Near(1, results[0].Number("fractions.1.fraction.value"), 0.01);
        Assert.True(results[0].Number("elapsed_us") > 0 && results[0].Number("log_mean.u95") > 0 && results[0].Number("rss") > 0);

        var bins = DataTable.Read(InputFile.Load(_files["bins.csv"]));
        Expect.Near(results[0].Number("total.value"), bins.Numbers(bins.Column("amplitude")).Sum(), 1e-12);
        var words = XDocument.Load(_files["plot.svg"]).Root!.Value;
        Assert.All((string[])["1 <b>.csv", "Residual", "Singular values", "α curve"], word => Assert.Contains(word, words));
    }

    [Fact]
    public async Task A_T1_T2_folder_gives_a_map_and_its_contours()
    {
        using var run = await Product.Run(
            "ilt",
            SyntheticSeries.Save(_files, "core"),
            "--json",
            "--bins",
            "32",
            "--plot",
            _files["map.svg"]
        );
        var map = Assert.Single(Product.Json(run.Lines));
        Assert.Equal((0, 32, 32), (run.ExitCode, map.At("map.t1_times").GetArrayLength(), map.At("map.amplitudes.31").GetArrayLength()));
        Expect.Near(0.6, map.Number("peaks.1.t1.value"), 0.05);
        Assert.Contains("T1 = T2", File.ReadAllText(_files["map.svg"]));
    }

    [Fact]
    public async Task The_table_and_the_CSV_give_the_mean()
    {
        var file = _files.Write("a.csv", Synthetic.DecayCsv(0.08));
        using var table = await Product.Run("ilt", file);
        using var csv = await Product.Run("ilt", file, "--csv");
        Assert.Matches(@"total +T2 (79|80)\.\d+ ± ", table.Lines[1]);
        var row = DataTable.Read(InputFile.Load(_files.Write("out.csv", string.Join('\n', csv.Lines))));
        Expect.Near(0.08, row.Number(0, row.Column("log_mean_s")), 0.02);
    }

    [Theory]
    [InlineData("--alpha=-1", "--alpha must be")]
    [InlineData("--range=0:1", "--range must be")]
    [InlineData("--bins=1000000", "over the limit of 1000")]
    [InlineData("--magnitude", "needs --model ir")]
    [InlineData("--out=FILE", "both an input and an output")]
    public async Task Wrong_usage_exits_with_2_and_says_why(string flag, string expected)
    {
        var file = _files.Write("a.csv", Synthetic.DecayCsv(0.08));
        using var run = await Product.Run("ilt", file, flag.Replace("FILE", file));
        Assert.Equal((2, Synthetic.DecayCsv(0.08)), (run.ExitCode, File.ReadAllText(file)));
        Assert.Contains(expected, run.Errors);
    }

    [Fact]
    public async Task The_shipped_method_runs_on_the_simulator()
    {
        using var run = await Product.Run(
            "run",
            "--method",
            "t2-distribution",
            "--data",
            _files["data"],
            "--samples",
            "3",
            "--sim-speed",
            "max",
            "--sim-seed",
            "1",
            "--mqtt-listen",
            "off",
            "--json"
        );
        var results = Product.Json(run.Lines);
        Assert.Equal(["pass", "pass", "pass"], results.Select(result => result.Text("verdict")));

        // The published seeds run from castor bean's 19 ms to linseed's 123 ms.
        Assert.All(results, result => Assert.InRange(result.Number("values.t2_log_mean.value"), 0.01, 0.15));
    }
}
