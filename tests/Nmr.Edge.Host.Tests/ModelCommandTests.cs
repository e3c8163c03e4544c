using System.Text.Json;
using Nmr.Edge.Cli.Analyst.Chemometrics;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Samples;

namespace Nmr.Edge.Host.Tests;

public sealed class ModelCommandTests : IDisposable
{
    private readonly Scratch _files = new();
    private readonly Random _random = new(1);

    private string Model => _files["model.json"];

    public void Dispose() => _files.Dispose();

    /// <summary>The errors are scikit-learn's with 1, 5 and 10 components, with every fourth fuel that has the property held out.</summary>
    [Theory]
    [InlineData("CN", 2.71088, 2.52939, 2.22899)]
    [InlineData("D4052", 0.013478, 0.00558979, 0.00242778)]
    [InlineData("TOTAL", 2.9451, 1.80022, 0.963607)]
    public async Task Pls_gives_the_listed_errors_on_diesel(string property, double one, double five, double ten)
    {
        var spectra = File.ReadAllLines(RealSpectra.File("table-nir-diesel/spectra.csv"));
        var references = File.ReadAllLines(RealSpectra.File("table-nir-diesel/reference.csv")).Select(line => line.Split(',')).ToList();
        var column = Array.IndexOf(references[0], property);
        var rows = spectra
            .Zip(references, (spectrum, cells) => (Spectrum: spectrum, Value: cells[column]))
            .Skip(1)
            .Where(row => row.Value != "")
            .ToList();
        var held = rows.Where((_, i) => i % 4 == 3).ToList();
        var training = Write(
            "train.csv",
            [$"{spectra[0]},{property}", .. rows.Where((_, i) => i % 4 != 3).Select(row => $"{row.Spectrum},{row.Value}")]
        );
        var test = Write("test.csv", [spectra[0], .. held.Select(row => row.Spectrum)]);
        foreach (var (components, expected) in new[] { ("1", one), ("5", five), ("10", ten) })
        {
            await Train(training, "--target", property, "--method", "pls", "--components", components);

            // NumPy's textbook screen at 99 %, with five components, stops up to 7 of these fuels.
            string[] lenient = components == "5" ? [] : ["--outlier-limit", "99.99"];
            var found = await Json(["predict", Model, test, .. lenient]);
            var errors = found.Zip(held, (line, row) => line.Number("value.value") - double.Parse(row.Value, null)).ToList();
            Expect.Near(expected, Math.Sqrt(errors.Average(error => error * error)), 1e-5);
            Assert.InRange(found.Where((line, i) => Math.Abs(errors[i]) <= line.Number("value.u95")).Count() / (double)held.Count, 0.88, 1);
            Assert.InRange(found.Count(line => line.At("outlier").GetBoolean()), 0, lenient is [] ? 7 : 5);
        }
    }

    [Fact]
    public async Task Spa_lda_names_the_three_unknown_oils()
    {
        var trained = await Train(
            RealSpectra.File("table-nmr-oils/nmr_oil.csv"),
            "--target",
            "oil",
            "--method",
            "spa-lda",
            "--plot",
            _files["oils.svg"]
        );
        var found = await Json("predict", Model, RealSpectra.File("table-nmr-oils/nmr_unknown_oil.csv"));
        Assert.Equal(["corn", "corn", "peanut"], found.Select(line => line.Text("class")));
        Assert.Equal(("test-set", 6), (trained.Text("validation.kind"), trained.Number("validation.samples")));
        Assert.Contains("sunflower", File.ReadAllText(_files["oils.svg"]));
    }

    [Fact]
    public async Task A_constant_column_an_empty_response_and_a_repeated_row_are_handled_and_named()
    {
        var table = Write("t.csv", ["id,a,flat,b,y (kg)", .. Rows(20), "30,1,7,1,", "31,1,7,2,5", "32,1,7,2,5"]);
        using var run = await Product.Run("model", "train", table, "--target", "y", "--method", "spa-mlr", "--autoscale", "--out", Model);
        Assert.All(["constant, and take no part in the model: flat", "empty for 1 of the 23", "1 rows repeat"], note =>
            Assert.Contains(note, run.Errors)
        );

        // Columns are found by name, and a bad row fails alone.
        using var predict = await Product.Run("model", "predict", Model, Write("new.csv", ["b,flat,a", "0.5,7,", "0.5,7,0.25"]), "--json");
        var lines = Product.Json(predict.Lines);
        Assert.Equal((1, "kg"), (predict.ExitCode, lines[1].Text("value.unit")));
        Assert.Contains("line 2: the cell of \"a\" is empty", lines[0].Text("error"));
        Assert.Equal(3 * 0.25 + 0.5, lines[1].Number("value.value"), 0.02);

        using var wrong = await Product.Run("model", "predict", Model, Write("wrong.csv", ["a,flat,c", "1,7,1"]));
        Assert.Contains("wrong axis for this model: it has no column \"b\"", wrong.Errors);
    }

    [Theory]
    [InlineData(20, "", "flat", "the response flat is constant")]
    [InlineData(20, "30,,7,1,2", "y", "line 22: the cell of \"a\" is empty")]
    [InlineData(5, "", "y", "too few different samples: 5")]
    [InlineData(20, "", "z", "no column \"z\"")]
    public async Task Training_that_cannot_work_names_the_cause_and_writes_nothing(int rows, string extra, string target, string cause)
    {
        var table = Write("t.csv", ["id,a,flat,b,y", .. Rows(rows), extra]);
        using var run = await Product.Run("model", "train", table, "--target", target, "--method", "pls", "--out", Model);
        Assert.Contains(cause, run.Errors);
        Assert.Equal((1, false), (run.ExitCode, File.Exists(Model)));
    }

    [Fact]
    public async Task Files_of_spectra_and_of_decays_are_joined_to_each_other_and_to_the_laboratorys_values()
    {
        var times = Synthetic.Echoes(40, 0.01);
        for (var i = 4; i <= 21; i++)
        {
            var (set, decay) = (i == 21 ? "new-" : "", Synthetic.Curve(times, time => Math.Exp(-time / (0.1 + 0.002 * i)), 0.002, i));
            Write(
                $"{set}spectra/fuel-{i}.csv",
                ["ppm,intensity", .. Mixtures.Ppm().Zip(Mixtures.Fuel(_random, i, false), (x, y) => $"{x},{y}")]
            );
            Write($"{set}decays/fuel-{i}.txt", ["time (s),signal", .. times.Zip(decay, (x, y) => $"{x},{y}")]);
        }

        var laboratory = Write("lab.csv", ["sample,biodiesel", .. Enumerable.Range(4, 17).Reverse().Select(i => $"fuel-{i},{i}")]);
        string[] arguments =
        [
            _files["spectra"],
            "--join",
            _files["decays/*.txt"],
            "--reference",
            laboratory,
            "--target",
            "biodiesel",
            "--method",
            "pls",
        ];
        Assert.Equal(240, (await Train(arguments)).At("variables").GetArrayLength());
        Assert.Equal(2, (await Train([.. arguments, "--region", "3:4@1", "--bin", "20ms@2"])).Number("version"));
        Assert.True(File.Exists(_files["model-history/model.1.json"]));
        var found = await Json("predict", Model, _files["new-spectra"], "--join", _files["new-decays"]);
        Assert.Equal(21, found.Single().Number("value.value"), 0.4);
    }

    [Fact]
    public async Task Training_warns_of_its_signals_and_replaces_no_model_in_the_history()
    {
        var times = Synthetic.Echoes(40, 0.01);
        for (var i = 1; i <= 12; i++)
        {
            Write(
                $"decays/{i}.csv",
                ["time,signal", .. times.Zip(Synthetic.Curve(times, time => Math.Exp(-time * i), 0.002, i), (x, y) => $"{x},{y}")]
            );
        }

        var kept = _files.Write("model-history/model.1.json", "an older model");
        using var run = await Product.Run("model", "train", _files["decays"], "--method", "pca", "--out", Model);
        Assert.Contains("time-unit-assumed", run.Errors);
        var first = File.ReadAllText(Model);
        await Train(_files["decays"], "--method", "pca", "--components", "2");
        Assert.Equal(("an older model", first), (File.ReadAllText(kept), File.ReadAllText(_files["model-history/model.1-2.json"])));
    }

    [Theory]
    [InlineData("spectra", "a,b\n1,5\n4,2\n")]
    [InlineData("named.csv", "sample,a,b\ny,1,5\n,4,2\n")]
    public void Rows_are_not_joined_by_their_order_to_files_or_against_their_names(string first, string joined)
    {
        Array.ForEach(["x", "y"], name => _files.Write($"spectra/{name}.csv", "ppm,y\n1,5\n2,6\n3,4\n"));
        _files.Write("named.csv", "sample,c,d\nx,1,5\ny,4,2\n");
        Assert.Contains(
            "cannot be joined row by row",
            Assert.Throws<InputException>(() => Samples(_files[first], "--join", _files.Write("t.csv", joined))).Message
        );
    }

    [Fact]
    public void A_loose_spectrum_beside_experiments_is_a_sample_too()
    {
        _files.Write("in/a/acqus", "##TITLE= x\n##$TD= 8\n##END=");
        _files.Write("in/a/fid", "");
        _files.Write("in/b.csv", "ppm,y\n1,5\n2,6\n3,4\n");
        Assert.Equal(["a", "b.csv"], Samples(_files["in"]).Select(sample => sample.Name));
    }

    [Fact]
    public async Task Standards_in_the_journal_give_a_calibration_and_a_model_that_the_line_then_uses()
    {
        string[] line =
        [
            "run",
            "--data",
            _files.Root,
            "--sim-feed",
            "standards",
            "--sim-speed",
            "max",
            "--sim-seed",
            "3",
            "--mqtt-listen",
            "off",
            "--json",
        ];
        (await Product.Run([.. line, "--samples", "16"])).Dispose();
        var labels = Write("labels.csv", ["sample,oil (%)", .. Enumerable.Range(1, 8).Select(i => $"standard-{10 * i}-*,{10 * i}")]);
        using var calibration = await Product.Run(
            "calibration",
            "fit",
            "oil",
            labels,
            "--data",
            _files.Root,
            "--activate",
            "--json",
            "--plot",
            _files["oil.svg"]
        );
        Assert.Equal(0.02, Product.Json(calibration.Lines).Single().Number("line.slope.value"), 0.0002);
        await Json(
            "train",
            "--data",
            _files.Root,
            "--reference",
            labels,
            "--target",
            "oil",
            "--method",
            "pls",
            "--components",
            "1",
            "--out",
            _files["models/decay.json"]
        );

        var method = _files.Write(
            "both.toml",
            """
            acquire = { sequence = "cpmg", echo_time = "1.2ms", echoes = 500, scans = 2, recovery_delay = "1.5s" }
            analyse = [{ step = "fit", components = 2 }, { step = "calibrate", calibration = "oil" }, { step = "model", model = "decay", property = "by_pls" }]
            """
        );
        using var run = await Product.Run([.. line, "--method", method, "--samples", "3"]);
        var result = Product.Json(run.Lines)[2];
        Assert.Equal(("standard-30-0019", "pass"), (result.Text("sample"), result.Text("verdict")));
        Assert.Equal(30, result.Number("values.by_pls.value"), result.Number("values.by_pls.u95"));
        Assert.Equal(
            ["oil 1", "decay 1"],
            result.At("calibrations").EnumerateArray().Select(used => $"{used.Text("name")} {used.Text("version")}")
        );
    }

    private static IReadOnlyList<MeasuredSample> Samples(params string[] arguments)
    {
        var study = new Study(Product.Parse(["model", "train", .. arguments]));
        using var inputs = new SampleInputs(study);
        return inputs.Read(axes: null, (_, file) =>
            new SampleTable(certain => study.Table(file, certain), hasHeader: true).ForTraining(null, [], null, Terminal.Warning)
        );
    }

    private static async Task<List<JsonElement>> Json(params string[] arguments)
    {
        using var run = await Product.Run(["model", .. arguments, "--json"]);
        Assert.True(run.ExitCode == 0, run.Errors);
        return Product.Json(run.Lines);
    }

    private async Task<JsonElement> Train(params string[] arguments) => (await Json(["train", .. arguments, "--out", Model])).Single();

    private string Write(string name, string[] lines) => _files.Write(name, string.Join('\n', lines) + "\n");

    /// <summary>Of an id, a, a constant, b, and y = 3a + b.</summary>
    private IEnumerable<string> Rows(int count) =>
        Enumerable
            .Range(0, count)
            .Select(i => (Id: i, A: _random.NextDouble(), B: 2 * _random.NextDouble()))
            .Select(row => $"{row.Id},{row.A:F4},7,{row.B:F4},{3 * row.A + row.B + 0.01 * _random.Normal():F4}");
}
