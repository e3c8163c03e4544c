using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Methods.Steps;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Tests;

/// <summary>A method that classifies a fuel, picks that grade's calibration and predicts its density. The mass stands in for an area.</summary>
public sealed class ModelStepTests : IDisposable
{
    private const string Recipe = """
        [[analyse]]
        step = "model"
        model = "grade"

        [[analyse]]
        step = "calibrate"
        by_class = { S500 = "low", S1800 = "high" }

        [[analyse]]
        step = "model"
        model = "models/density.json"

        [limits]
        density = { max = 838 }
        """;

    private readonly Scratch _data = new();
    private readonly Random _random = new(1);

    public ModelStepTests()
    {
        TrainingSample[] fuels =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(i => new TrainingSample($"{i}", [Trace.Of(Fuel(4 + i / 4.0, i % 2 == 0).Signal!)])
                {
                    Value = Mixtures.Density(4 + i / 4.0),
                    Class = i % 2 == 0 ? "S1800" : "S500",
                }),
        ];
        _data.Write("models/grade.json", ModelTraining.Train(fuels, new(ModelMethod.SpaLda) { Simulated = true }).Model.ToJson());
        _data.Write(
            "models/density.json",
            ModelTraining.Train(fuels, new(ModelMethod.SpaMlr) { Target = "density", Unit = "kg/m3" }).Model.ToJson()
        );
        foreach (var (name, slope) in new[] { ("low", 1), ("high", 2) })
        {
            var standards = string.Join(", ", Enumerable.Range(0, 3).Select(i => $"{{ reference = {10 * i}, signal = {10 * i * slope} }}"));
            _data.Write($"calibrations/{name}.toml", $"property = 'biodiesel'\nunit = '%'\nsignal = 'mass'\nstandards = [{standards}]");
        }
    }

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData(6, false, "S500", Verdict.Pass)]
    [InlineData(18, true, "S1800", Verdict.Fail)]
    public void The_grade_picks_the_calibration_and_a_second_model_gives_the_density(
        double biodiesel,
        bool high,
        string grade,
        Verdict verdict
    )
    {
        var found = Judgement.Of(Fuel(biodiesel, high), Load(Recipe));
        Assert.Equal((grade, verdict), (found.Class, found.Verdict));
        Assert.Equal(["biodiesel", "density", "mass"], found.Values.Keys);
        Assert.Equal(biodiesel, found.Values["biodiesel"].Value, 1e-9);
        Assert.Equal(Mixtures.Density(biodiesel), found.Values["density"].Value, 2 * found.Values["density"].U95);
        Assert.Equal(["grade", high ? "high" : "low", "density"], ((ExplainedValues)found.Values).Used.Select(used => used.Name));
    }

    [Fact]
    public void A_sample_that_the_models_cannot_vouch_for_is_invalid_and_has_no_class()
    {
        var method = Load(Recipe);
        (Sample Sample, string Flag)[] cases =
        [
            (Fuel(70, true), "outlier"),
            (Fuel(10, true) with { Simulated = false }, "model-mismatch"),
            (Fuel(10, true) with { Signal = new Spectrum(Mixtures.Ppm(20), new double[20]) }, "model-mismatch"),
            (Fuel(10, true) with { Signal = new EchoTrain(Synthetic.Echoes(50, 0.01), Synthetic.Echoes(50, 1)) }, "model-mismatch"),
        ];
        foreach (var (sample, flag) in cases)
        {
            var found = Judgement.Of(sample, method);
            Assert.Equal(
                (Verdict.Invalid, null, flag, "mass"),
                (found.Verdict, found.Class, found.Flags.Single(), found.Values.Keys.Single())
            );
        }

        Assert.Equal(["not-calibrated"], Judgement.Of(Fuel(10, true), Load(Recipe.Replace(", S1800 = \"high\"", ""))).Flags);
    }

    [Fact]
    public void A_step_sets_how_keen_the_screen_is()
    {
        const string step = "[[analyse]]\nstep = 'model'\nmodel = 'density'\noutlier_limit = ";
        var (keen, lenient) = (Load(step + "90"), Load(step + "99.99"));
        var fuels = Enumerable.Range(0, 100).Select(i => Fuel(4 + 0.15 * i, i % 2 == 0)).ToList();
        Assert.InRange(fuels.Count(fuel => Judgement.Of(fuel, keen).Flags.Contains("outlier")), 4, 30);
        Assert.DoesNotContain(fuels, fuel => Judgement.Of(fuel, lenient).Flags.Contains("outlier"));
        Assert.Contains("from 90 to 99.99", Assert.Throws<InputException>(() => Load(step + "0.99")).Message);
    }

    [Fact]
    public void A_prediction_covers_the_rival_readings_of_its_spectrum_under_their_names()
    {
        var section = TomlSection.Parse(InputFile.Load(_data.Write("step.toml", "model = 'density'")), 1);
        var (sample, richer) = (Fuel(10, false), (Spectrum)Fuel(14, false).Signal!);
        var spectrum = (Spectrum)sample.Signal!;
        var result = SpectrumAnalysis.Analyse(spectrum);
        double[] difference = [.. richer.Real.ToArray().Zip(spectrum.Real.ToArray(), (other, own) => other - own)];
        var doubt = result.Doubt! with { Rivals = [("baseline", difference), ("phase", new double[difference.Length])] };
        var findings = new Findings { Processed = spectrum, Workings = { result with { Spectrum = spectrum, Doubt = doubt } } };

        new ModelStep(section, new StepContext(_data.Root, null)).Apply(sample, findings);

        var density = findings.Values["density"];
        Assert.Equal("baseline", Assert.Single(density.WidenedBy).Name);
        Assert.InRange(density.U95 / (Mixtures.Density(14) - Mixtures.Density(10)), 0.9, 1.2);
        Assert.Equal("baseline", ((ExplainedValues)findings.Values).Budgets["density"].Sources[0].Name);
    }

    [Theory]
    [InlineData("\"grade\"", "\"grde\"", "Did you mean \"grade\"?")]
    [InlineData("S500 =", "S50 =", "line 7: \"S50\" is not a key")]
    [InlineData("\"grade\"", "\"density\"", "needs an earlier model step")]
    [InlineData("\"high\"", "\"hihg\"", "there is no calibration \"hihg\"")]
    [InlineData("models/density.json", "calibrations/low.toml", "not a model file")]
    public void A_mistake_in_the_method_is_named(string right, string wrong, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Load(Recipe.Replace(right, wrong))).Message);

    private Method Load(string text) => Method.Load(_data.Write("fuel.toml", text), _data.Root);

    private Sample Fuel(double biodiesel, bool high) =>
        new("fuel", new Spectrum(Mixtures.Ppm(), Mixtures.Fuel(_random, biodiesel, high)))
        {
            Simulated = true,
            Mass = new Quantity(biodiesel * (high ? 2 : 1), 0.01, 0.02, "g"),
        };
}
