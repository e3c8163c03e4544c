using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Tests;

public sealed class MsCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Isotopes_lists_whole_masses_and_refuses_what_is_no_formula()
    {
        var line = await One("isotopes", "CS2");
        Assert.Equal((76, 0.893), (line.Number("peaks.0.mz"), Math.Round(line.Number("peaks.0.abundance"), 3)));
        using var wrong = await Product.Run("ms", "isotopes", "Qq2");
        Assert.Equal(2, wrong.ExitCode);
        Assert.Contains("not an element", wrong.Errors);
    }

    [Fact]
    public async Task The_published_cluster_gives_the_published_formulas()
    {
        var line = await One("formula", MassData.Published("c9h9o2br-cluster.csv"), "--elements", "C,H,O,Cl,Br");
        Assert.Equal(
            ["C9H9BrO2", "C10H13BrO", "C8H5BrO3"],
            line.At("candidates").EnumerateArray().Take(3).Select(candidate => candidate.Text("formula"))
        );
        Assert.Equal((0.08, 10), (Math.Round(line.Number("candidates.0.distance"), 2), line.At("candidates").GetArrayLength()));
        Assert.Equal(
            (5, "odd", "True"),
            (line.Number("candidates.0.rdb"), line.Text("candidates.0.electrons"), line.Text("candidates.0.within_tolerance"))
        );
    }

    [Theory]
    [InlineData("cyclohexane-cyclohexene-mixtures.csv", "cyclohexane-cyclohexene-pure.csv", new[] { 82.0, 84 }, 0.1)]
    [InlineData("dichloromethane-scans.csv", "dichloromethane-pure.csv", new[] { 31.0, 36, 94 }, 0.7)]
    public async Task The_published_mixtures_give_the_published_pure_spectra(string mixtures, string pure, double[] keys, double tolerance)
    {
        var components = (await One("factor", MassData.Published(mixtures))).At("components").EnumerateArray().ToList();
        Assert.Equal(keys, components.Select(component => component.Number("pure_mz")));
        var rows = File.ReadLines(MassData.Published(pure)).Skip(1).Select(row => row.Split(',')).ToList();
        Assert.All(components, (component, k) =>
            Assert.Equal(
                rows.Select(row => double.Parse(row[k + 1], CultureInfo.InvariantCulture)),
                Numbers(component, "spectrum"),
                (a, b) => Math.Abs(a - b) <= tolerance
            )
        );
    }

    [Fact]
    public async Task Benzene_has_its_published_negative_peak_until_it_is_refined()
    {
        var line = await One("factor", MassData.Published("benzene-49-53.csv"), "--components", "4");
        Assert.Equal(
            [(49, -161.9), (50, 1.6), (51, 27.7), (53, 100)],
            line.At("components").EnumerateArray().Select(each => (each.Number("pure_mz"), Math.Round(each.Number("spectrum.3"), 1)))
        );
        Assert.Equal("negative-peaks", line.Text("flags.0"));
        var refined = (await One("factor", MassData.Published("benzene-49-53.csv"), "--components", "4", "--non-negative"))
            .At("components")
            .EnumerateArray()
            .ToList();
        Assert.All(refined, each => Assert.True(Numbers(each, "spectrum").Concat(Numbers(each, "concentrations")).Min() >= 0));
        Assert.Equal(90.7, refined.Sum(each => each.Number("spectrum.3") * each.Number("concentrations.0")), 0.5);
    }

    [Theory]
    [InlineData("run.cdf")]
    [InlineData("run.mzML")]
    public async Task Zero_intensities_empty_scans_times_out_of_order_no_instrument_name_and_no_noise_are_analysed(string name)
    {
        var scans = Run(1000)
            .Scans.Select(scan => scan.Total > 1e-3 || scan.Time < 20 ? scan : new(default, default) { Time = scan.Time })
            .ToArray();
        new Random(1).Shuffle(scans);
        MassSpectrumFiles.Save(_scratch[name], new MassRun(scans));
        File.Move(_scratch[name], _scratch["renamed.txt"]);
        var line = await One("chromatogram", _scratch["renamed.txt"]);
        var peak = Assert.Single(line.At("peaks").EnumerateArray());
        Assert.Equal(
            (121, 30, 91, "times-out-of-order"),
            (line.Number("scans"), Math.Round(peak.Number("time"), 2), peak.Number("base_mz"), line.Text("flags.0"))
        );
        Expect.Near(1600, peak.Number("area"), 0.005);
    }

    [Fact]
    public async Task Standards_give_a_samples_amount_and_a_bad_file_does_not_stop_the_rest()
    {
        foreach (var (name, area) in new[] { ("1", 101), ("2", 198), ("5", 502), ("sample", 300) })
        {
            MassSpectrumFiles.Save(_scratch[$"{name}.cdf"], Run(area));
        }

        var compounds = _scratch.Write(
            "compounds.toml",
            """
            unit = "ng"
            compound = [{ name = "=toluene", ion = 91, time = "0.5min" }]
            standard = [{ file = "1.cdf", amount = 1 }, { file = "2.cdf", amount = 2 }, { file = "5.cdf", amounts = { "=toluene" = 5 } }]
            """
        );
        using var run = await Product.Run(
            "ms",
            "quantify",
            _scratch.Write("bad.cdf", "no"),
            _scratch["sample.cdf"],
            "--compounds",
            compounds,
            "--json",
            "--out",
            _scratch["out.csv"],
            "--plot",
            _scratch["out.svg"]
        );
        Assert.Equal(1, run.ExitCode);
        Expect.Near(3, Assert.Single(Product.Json(run.Lines)).Number("compounds.0.amount.value"), 0.01);
        Assert.Contains(",'=toluene,", File.ReadAllText(_scratch["out.csv"]));
    }

    [Fact]
    public async Task A_saturated_standard_and_a_bent_line_are_flagged_on_the_amount_but_a_blank_is_not()
    {
        var random = new Random(1);
        int[] amounts = [0, 1, 2, 3, 4, 8];
        Array.ForEach(amounts, amount => Write($"standards/{amount}.csv", amount));
        var compounds = _scratch.Write(
            "standards/compounds.toml",
            "compound = [{ name = 'a', time = '30s' }]\n"
                + string.Concat(amounts.Select(amount => $"[[standard]]\nfile = '{amount}.csv'\namount = {amount}\n"))
        );
        Write("samples/x.csv", 2.5);
        var earlier = _scratch.Write("samples/out.csv", "file,compound,amount,u,u95,unit,time_s,response,flags\n");
        using var run = await Product.Run("ms", "quantify", _scratch["samples"], "--compounds", compounds, "--json", "--out", earlier);
        Assert.Equal(
            (0, """["doubtful-standard","suspect-standard"]"""),
            (run.ExitCode, Product.Json(run.Lines).Single().Text("compounds.0.flags"))
        );
        Assert.Contains("8.csv has the flag flat-top", run.Errors);
        Assert.False(Product.Json(run.Lines).Single().At("valid").GetBoolean());
        Assert.DoesNotContain("0.csv", run.Errors);

        // The detector saturates at 150, which only the highest standard reaches.
        void Write(string name, double amount) =>
            _scratch.Write(
                name,
                "time_s,tic\n"
                    + string.Concat(
                        Synthetic
                            .Echoes(240, 0.25)
                            .Select(time =>
                                $"{time},{Math.Min(150, 100 * amount * MassData.Peak(time, 30, 1.5, 0) + 0.02 * random.Normal())}\n"
                            )
                    )
            );
    }

    [Fact]
    public void A_calibration_of_masses_that_are_already_corrected_is_not_saved() =>
        Assert.Contains(
            "--previous",
            Product.Refusal(
                "ms",
                "calibrate",
                "fc43.cdf",
                "--mass-axis",
                _scratch.Write("old.toml", "centre = 0\nhalf_range = 1\nc0 = 0.3\nc1 = 1"),
                "--out",
                _scratch["new.toml"]
            )
        );

    [Fact]
    public async Task A_spectrum_taken_from_a_run_becomes_a_library_that_its_peak_then_matches()
    {
        MassSpectrumFiles.Save(_scratch["run.cdf"], Run(1000));
        await One(
            "spectrum",
            _scratch["run.cdf"],
            "--time",
            "30",
            "--background",
            "2:5",
            "--name",
            "<toluene>",
            "--out",
            _scratch["mine.msp"]
        );
        await One("map", _scratch["run.cdf"], "--out", _scratch["map.csv"]);
        var line = await One("match", _scratch["map.csv"], "--library", _scratch["mine.msp"]);
        Assert.Equal(
            ("<toluene>", 1, 30),
            (line.Text("hits.0.name"), Math.Round(line.Number("hits.0.score"), 3), Math.Round(line.Number("time")))
        );
        using var overwrite = await Product.Run("ms", "map", _scratch["map.csv"], "--out", _scratch["map.csv"]);
        Assert.Equal(2, overwrite.ExitCode);
    }

    private static IEnumerable<double> Numbers(JsonElement json, string name) =>
        json.At(name).EnumerateArray().Select(number => number.GetDouble());

    /// <summary>One peak at 30 s, with this area at m/z 91 and 0.6 of it at 92.</summary>
    private static MassRun Run(double area) =>
        new([
            .. Enumerable
                .Range(0, 121)
                .Select(i => (Time: i / 2.0, Height: area * MassData.Peak(i / 2.0, 30, 1.5, 0)))
                .Select(scan => new MassSpectrum((double[])[65, 91, 92], new[] { 0, scan.Height, 0.6 * scan.Height }) { Time = scan.Time }),
        ]);

    /// <summary>Runs a subcommand that must succeed with one result, and must draw it.</summary>
    private async Task<JsonElement> One(params string[] arguments)
    {
        File.Delete(_scratch["plot.svg"]);
        using var run = await Product.Run(["ms", .. arguments, "--json", "--plot", _scratch["plot.svg"]]);
        Assert.True(run.ExitCode == 0, run.Errors);
        Assert.DoesNotContain("Exception", XDocument.Load(_scratch["plot.svg"]).ToString(), StringComparison.OrdinalIgnoreCase);
        return Assert.Single(Product.Json(run.Lines));
    }
}
