using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using Microsoft.Extensions.Time.Testing;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Host.Tests;

public sealed class FitCommandTests : IDisposable
{
    private readonly Scratch _files = new();

    public void Dispose() => _files.Dispose();

    [Fact]
    public async Task Bad_files_are_named_and_the_rest_are_fitted_in_order()
    {
        _files.Write("run-10.csv", Synthetic.DecayCsv(0.2));
        _files.Write("run-2.csv", Synthetic.DecayCsv(0.05));
        _files.Write("run-3.csv", "");
        _files.Write("run-4.csv", Synthetic.DecayCsv(0.05, amplitude: 0));

        using var run = await Product.Run("fit", _files["missing.csv"], _files.Root, "--json");

        var fits = Product.Json(run.Lines);
        Assert.Equal(["run-2.csv", "run-4.csv", "run-10.csv"], fits.Select(fit => Path.GetFileName(fit.Text("file"))));
        Expect.Near(0.05, fits[0].Number("components.0.time.value"), 0.001);
        Assert.Equal(
            (200, "s", JsonValueKind.Null),
            (fits[0].Number("points"), fits[0].Text("components.0.time.unit"), fits[0].At("offset").ValueKind)
        );
        Assert.Equal(("False", "no-signal"), (fits[1].Text("valid"), fits[1].Text("flags.0")));
        Assert.False(fits[0].TryGetProperty("elapsed_us", out _));
        Assert.Equal(1, run.ExitCode);
        Assert.Equal(3, run.Errors.Split('\n').Length);
        Assert.Contains("missing.csv: there is no such file.", run.Errors);
        Assert.Contains("run-3.csv: the file is empty.", run.Errors);
    }

    [Fact]
    public async Task A_raw_NTNMR_export_of_forty_thousand_rows_gives_its_two_components()
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 40_000)
            .Select(i =>
            {
                var size =
                    (i % 80) switch
                    {
                        0 => 0.4,
                        >= 75 => 0,
                        _ => 1,
                    } * (30_000 * Synthetic.Peanut((i / 80 + 1) * 0.0012) + 200 * random.Normal());
                return string.Create(CultureInfo.InvariantCulture, $"{0.6 * size:F3}\t{0.8 * size:F3}\t{2 * i:F3}\r\n");
            });
        var file = _files.Write("peanut.txt", "C:\\data\\peanut.tnt\r\n40000\r\nReal\tImag\tusec\r\n" + string.Concat(rows));

        using var run = await Product.Run("fit", file, "--echo-time", "1.2ms", "--json", "--timing");

        var fit = Assert.Single(Product.Json(run.Lines));
        Expect.Near(0.033, fit.Number("components.0.time.value"), 0.01);
        Expect.Near(0.119, fit.Number("components.1.time.value"), 0.01);
        Expect.Near(30_600, fit.Number("amplitude.value"), 0.002);
        Assert.True(fit.Number("elapsed_us") > 0);
    }

    [Fact]
    public async Task A_CSV_has_one_header_row_and_a_curves_name_stays_text()
    {
        var file = _files.Write("a.csv", Synthetic.DecayCsv(0.05).Replace("signal", "\"=SUM(1,2)\""));
        using var run = await Product.Run("fit", file, file, "--curves", "--csv");
        Assert.Equal(3, run.Lines.Count);
        Assert.StartsWith("file,curve,model,points,components,time_1_s,time_1_u_s,time_1_u95_s,amplitude_1,", run.Lines[0]);
        Assert.Contains(",\"'=SUM(1,2)\",cpmg,200,1,0.0", run.Lines[1]);
    }

    [Fact]
    public async Task The_table_is_for_people_and_the_plot_is_an_SVG()
    {
        using var run = await Product.Run("fit", _files.Write("a.csv", Synthetic.DecayCsv(0.0505)), "--plot", _files["a.svg"]);
        Assert.Matches(@"a\.csv +200 +50\.\d+ ± 0\.0\d+ ms", run.Lines[1]);
        Assert.Equal("svg", XDocument.Load(_files["a.svg"]).Root?.Name.LocalName);
    }

    [Theory]
    [InlineData("--components 4", "--components must be 1, 2, 3 or auto")]
    [InlineData("--model t1", "--model must be cpmg, ir or sr")]
    [InlineData("--echo-time fast", "--echo-time must be a duration")]
    [InlineData("--jsno", "Did you mean \"--json\"?")]
    [InlineData("--json --csv", "not both")]
    [InlineData("--plot b.csv", "must name an .svg file")]
    public async Task Wrong_usage_exits_with_2_and_says_why(string flags, string expected)
    {
        using var run = await Product.Run(["fit", _files.Write("a.csv", Synthetic.DecayCsv(0.05)), .. flags.Split(' ')]);
        Assert.Equal((2, 0), (run.ExitCode, run.Lines.Count));
        Assert.Contains(expected, run.Errors);
    }

    [Theory]
    [InlineData("*.csv", "a1.csv a22.csv")]
    [InlineData("a?.csv", "a1.csv")]
    [InlineData("**/*.csv", "a1.csv a22.csv sub/b.csv")]
    [InlineData("s*/b.*", "sub/b.csv")]
    [InlineData("", "a1.csv a22.csv c.tnt sub/b.csv")]
    public void Globs_and_folders_find_data_files(string pattern, string expected)
    {
        Array.ForEach(["a1.csv", "a22.csv", "c.tnt", "sub/b.csv", "acqu.par", ".hidden.csv"], name => _files.Write(name, ""));
        Assert.Equal(
            expected.Split(' '),
            InputPaths.Expand(_files[pattern]).Select(path => Path.GetRelativePath(_files.Root, path).Replace('\\', '/'))
        );
    }

    [Fact]
    public void The_progress_bar_appears_only_on_a_long_batch_and_leaves_the_line_clean()
    {
        var time = new FakeTimeProvider();
        using var terminal = new StringWriter();
        using (var bar = new ProgressBar(terminal, time))
        {
            bar.Show(0.1);
            Assert.Empty(terminal.ToString());
            time.Advance(TimeSpan.FromSeconds(4));
            bar.Show(0.5);
            Assert.Equal("\r[###############---------------]  50 %, 4 s left", terminal.ToString());
        }

        Assert.Matches("\r +\r$", terminal.ToString());
    }
}
