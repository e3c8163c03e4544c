using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class ModelTrainingTests
{
    private static readonly VariableAxis Axis = new(Mixtures.Ppm(), VariableAxis.Ppm);

    /// <summary>Over many trainings, since the interval of any one rests on its own few test samples.</summary>
    [Theory]
    [InlineData(ModelMethod.SpaMlr, null)]
    [InlineData(ModelMethod.Pls, null)]
    [InlineData(ModelMethod.Pls, 5)]
    public void Intervals_hold_the_truth_about_95_times_in_100_and_few_good_samples_are_outliers(ModelMethod method, int? components)
    {
        var random = new Random(7);
        var (held, outliers) = (0, 0);
        for (var training = 0; training < 30; training++)
        {
            var model = ModelTraining.Train(Fuels(random, 60), new(method) { Components = components }).Model;
            foreach (var fuel in Fuels(random, 50))
            {
                var found = model.Predict(fuel.Blocks);
                held += Math.Abs(found.Value!.Quantity.Value - fuel.Value) <= found.Value.Quantity.U95 ? 1 : 0;
                outliers += found.IsOutlier ? 1 : 0;
            }
        }

        Assert.InRange(held / 1500.0, 0.925, 0.975);

        // T² and Q each stop 1 good sample in 100.
        Assert.InRange(outliers / 1500.0, 0, 0.03);
    }

    [Fact]
    public void A_search_through_noise_flatters_itself_but_the_reported_error_does_not()
    {
        var random = new Random(3);
        var axis = new VariableAxis(Mixtures.Ppm(2000), VariableAxis.Ppm);
        TrainingSample[] noise =
        [
            .. Enumerable
                .Range(0, 50)
                .Select(i => new TrainingSample($"{i}", [new(axis, Array.ConvertAll(axis.Positions, _ => random.Normal()))])
                {
                    Value = random.Normal(),
                }),
        ];
        var report = ModelTraining.Train(noise, new(ModelMethod.SpaMlr));

        // No model of this response can truly do better than 1.
        Assert.True(
            report.SelectionCost < 0.75 && report.Model.Validation!.Rmse > 0.85,
            $"{report.SelectionCost}, {report.Model.Validation}"
        );
        Assert.Contains(report.Flags, flag => flag.Name == "weak-model");
    }

    [Theory]
    [InlineData(ModelMethod.SpaLda)]
    [InlineData(ModelMethod.SpaMlr)]
    [InlineData(ModelMethod.Pca)]
    public void A_stranger_is_an_outlier_also_where_no_chosen_variable_lies(ModelMethod method)
    {
        var random = new Random(2);
        var model = ChemometricModel.FromJson(ModelTraining.Train(Fuels(random, 60), new(method)).Model.ToJson());
        var fuel = Mixtures.Fuel(random, 10, true);
        var unused = Enumerable.Range(50, 20).Except(model.Chosen ?? []).First();
        Assert.False(model.Predict([new(Axis, fuel)]).IsOutlier);
        fuel[unused] += 1;
        Assert.True(model.Predict([new(Axis, fuel)]).Residual > 1);
        Assert.True(model.Predict([new(Axis, Mixtures.Fuel(random, 60, true))]).Leverage > 1);
    }

    [Fact]
    public void Spa_lda_finds_the_line_that_marks_the_grade_and_doubts_a_blend()
    {
        var random = new Random(4);
        var model = ModelTraining.Train(Fuels(random, 60), new(ModelMethod.SpaLda)).Model;
        var fuels = Fuels(random, 200);
        Assert.Contains(model.Chosen!, variable => Math.Abs(model.Preparation.Position(variable) - 8.2) < 0.2);
        Assert.Equal(fuels.Select(fuel => fuel.Class), fuels.Select(fuel => model.Predict(fuel.Blocks).Class));
        double[] blend = [.. Mixtures.Fuel(random, 10, true).Zip(Mixtures.Fuel(random, 10, false), (a, b) => (a + b) / 2)];
        Assert.Contains(model.Predict([new(Axis, blend)]).Flags, flag => flag.Invalidates);
    }

    [Fact]
    public void Principal_components_are_those_of_a_singular_value_decomposition()
    {
        var fuels = Fuels(new Random(5), 25);
        var x = Matrix<double>.Build.DenseOfRowArrays(fuels.Select(fuel => fuel.Blocks[0].Values));
        var mean = x.ColumnSums() / x.RowCount;
        var svd = x.MapIndexed((_, column, value) => value - mean[column]).Svd();
        var model = ModelTraining.Train(fuels, new(ModelMethod.Pca) { Components = 5 }).Model;
        for (var k = 0; k < 5; k++)
        {
            Expect.Near(svd.S[k] * svd.S[k] / (svd.S * svd.S), model.ExplainedVariance[k], 1e-8);
            Expect.Near(Math.Abs(svd.U[0, k] * svd.S[k]), Math.Abs(model.Predict(fuels[0].Blocks).Scores[k]), 1e-3);
        }
    }

    [Fact]
    public void Preparation_cuts_bins_joins_and_normalises_in_that_order()
    {
        var first = new Trace(new([7, 6, 5, 4, 3, 2, 1, 0], "ppm"), [9, 9, 1, 3, 5, 7, 9, 9]);
        var second = new Trace(new([1, 2], null, ["a", "b"]), [-1, 1]);
        var settings = new BlockSettings
        {
            Keep = [new(2, 7)],
            Exclude = [new(5.5, 8)],
            BinWidth = 2,
        };
        var preparation = new Preparation([(first.Axis, settings), (second.Axis, new())], Normalisation.Area);
        Assert.Equal([0.2, 0.6, -0.1, 0.1], preparation.Apply([first, second]));
        Assert.Equal(["4.5 ppm@1", "2.5 ppm@1", "a@2", "b@2"], Enumerable.Range(0, 4).Select(preparation.Name));
    }

    [Fact]
    public void A_saved_model_aligns_a_drifted_spectrum_from_a_finer_grid()
    {
        var random = new Random(6);
        var options = new TrainingOptions(ModelMethod.Pls)
        {
            Components = 3,
            Blocks =
            [
                new()
                {
                    Align = new(-0.5, 0.5),
                    Keep = [new(0.7, 8.6)],
                    BinWidth = 0.15,
                },
            ],
        };
        var model = ChemometricModel.FromJson(ModelTraining.Train(Fuels(random, 40), options).Model.ToJson());
        var drifted = new Spectrum(Mixtures.Ppm(333), Mixtures.Fuel(random, 15, false, Mixtures.Ppm(333), shift: 0.27));
        Assert.Equal(Mixtures.Density(15), model.Predict([Trace.Of(drifted)]).Value!.Quantity.Value, 0.2);

        var narrow = new Spectrum(Mixtures.Ppm().AsMemory(60), Mixtures.Fuel(random, 15, false).AsMemory(60));
        Assert.Contains("wrong axis", Assert.Throws<ArgumentException>(() => model.Predict([Trace.Of(narrow)])).Message);
    }

    [Fact]
    public void Repeats_of_a_sample_are_never_split_between_training_and_test()
    {
        var fuels = Fuels(new Random(8), 20);
        var report = ModelTraining.Train(
            [.. fuels, .. fuels.Select(fuel => fuel with { Name = fuel.Name + "b" })],
            new(ModelMethod.SpaMlr)
        );
        Assert.Equal(report.Samples.Take(20).Select(each => each.Set), report.Samples.Skip(20).Select(each => each.Set));
        Assert.Equal([24, 8, 8], report.Samples.CountBy(each => each.Set).Select(set => set.Value).OrderDescending());
        Assert.Contains(report.Flags, flag => flag.Name == "repeated-samples");
    }

    [Theory]
    [InlineData("\"format\":1", "\"format\":2", "Update nmr-edge")]
    [InlineData("\"count\":200", "\"count\":199", "damaged")]
    [InlineData("\"count\":200", "\"count\":2000000000", "damaged")]
    [InlineData("\"variables\":[", "\"variables\":[9999,", "damaged")]
    [InlineData("\"loadings\":[", "\"loadings\":[null,", "damaged")]
    [InlineData("\"screen\"", "\"other\"", "damaged")]
    [InlineData("spa-lda", "pls", "damaged")]
    public void A_newer_or_damaged_model_is_refused(string right, string wrong, string cause)
    {
        var json = ModelTraining.Train(Fuels(new Random(9), 12), new(ModelMethod.SpaLda)).Model.ToJson();
        Assert.Contains(cause, Assert.Throws<FormatException>(() => ChemometricModel.FromJson(json.Replace(right, wrong))).Message);
    }

    private static TrainingSample[] Fuels(Random random, int count) =>
        [
            .. Enumerable
                .Range(0, count)
                .Select(i => (Index: i, Biodiesel: 4 + 16 * random.NextDouble(), High: i % 2 == 0))
                .Select(fuel => new TrainingSample($"fuel-{fuel.Index}", [new(Axis, Mixtures.Fuel(random, fuel.Biodiesel, fuel.High))])
                {
                    Value = Mixtures.Density(fuel.Biodiesel),
                    Class = fuel.High ? "S1800" : "S500",
                }),
        ];
}
