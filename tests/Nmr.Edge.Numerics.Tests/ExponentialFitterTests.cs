using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Numerics.Exponentials;

namespace Nmr.Edge.Numerics.Tests;

public class ExponentialFitterTests
{
    private static readonly ExponentialModel Decay = new(0, 1, false);

    public static MatrixTheoryData<(double, double), int, bool, bool> Shapes =>
        new([(0, 1), (1, -2), (1, -1)], [1, 2, 3], [false, true], [false, true]);

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Exact_data_give_back_their_parameters((double Level, double Swing) shape, int terms, bool constant, bool even)
    {
        (double Amplitude, double Time)[] truth = [.. new[] { (0.5, 0.01), (1.0, 0.06), (0.7, 0.4) }.Take(terms)];
        var times = even ? Synthetic.Echoes(403, 0.004) : Synthetic.Delays(37, 0.001, 3);
        var signal = Synthetic.Curve(times, t =>
            truth.Sum(term => term.Amplitude * (shape.Level + shape.Swing * Math.Exp(-t / term.Time))) + (constant ? 0.2 : 0)
        );

        var fit = Fit(times, signal, new ExponentialModel(shape.Level, shape.Swing, constant), terms);

        Assert.All(truth.Zip(fit.Terms), pair =>
        {
            Expect.Near(pair.First.Amplitude, pair.Second.Amplitude, 1e-6);
            Expect.Near(pair.First.Time, pair.Second.Time, 1e-6);
        });
        Assert.Equal(constant ? 0.2 : 0, fit.Constant, 1e-6);
    }

    [Fact]
    public void Uncertainties_equal_those_from_inverting_the_plain_Jacobian()
    {
        var times = Synthetic.Delays(40, 0.002, 2);
        var signal = Synthetic.Curve(times, t => 3 * (1 - 2 * Math.Exp(-t / 0.02)) + 5 * (1 - 2 * Math.Exp(-t / 0.3)) + 1, noise: 0.02);

        var fit = Fit(times, signal, new ExponentialModel(1, -2, true), 2);

        var jacobian = Matrix<double>.Build.DenseOfRows(
            times.Select(t =>
                fit.Terms.SelectMany(term =>
                        new[]
                        {
                            1 - 2 * Math.Exp(-t / term.Time),
                            -2 * term.Amplitude * t / term.Time / term.Time * Math.Exp(-t / term.Time),
                        }
                    )
                    .Append(1)
            )
        );
        var covariance = jacobian.TransposeThisAndMultiply(jacobian).Inverse() * fit.Rss / (40 - 5);
        double[] found =
        [
            .. fit.Terms.SelectMany(term => new[] { term.AmplitudeUncertainty, term.TimeUncertainty }),
            fit.ConstantUncertainty,
        ];
        Assert.All(Enumerable.Range(0, 5), i => Expect.Near(Math.Sqrt(covariance[i, i]), found[i], 1e-3));
        Expect.Near(Math.Sqrt(covariance[0, 0] + 2 * covariance[0, 2] + covariance[2, 2]), fit.TotalUncertainty, 1e-3);
    }

    [Fact]
    public void No_fit_is_worse_than_the_parameters_that_made_its_data()
    {
        var random = new Random(3);
        for (var draw = 0; draw < 300; draw++)
        {
            var times = Synthetic.Echoes(random.Next(20, 400), 0.002);
            var truth = Enumerable
                .Range(0, random.Next(1, 4))
                .Select(_ => (Amplitude: 0.1 + random.NextDouble(), Time: Math.Pow(10, -2.4 + 2 * random.NextDouble())))
                .ToList();
            var exact = Synthetic.Curve(times, t => truth.Sum(term => term.Amplitude * Math.Exp(-t / term.Time)));
            var noise = Synthetic.Curve(times, _ => 0, Math.Pow(10, -4 + 2.5 * random.NextDouble()), draw);

            var fit = Fit(times, [.. exact.Zip(noise, (a, b) => a + b)], Decay, truth.Count);

            Assert.True(fit.Rss <= noise.Sum(e => e * e), $"draw {draw}");
        }
    }

    [Fact]
    public void As_many_parameters_as_points_leave_no_uncertainty_and_give_no_fit()
    {
        using var fitter = new ExponentialFitter([1, 2, 3, 4], [9, 5, 3, 2], Decay);
        Assert.NotNull(fitter.Fit(1));
        Assert.Null(fitter.Fit(2));
    }

    /// <summary>Two-sided 95 % points of Student's t, as any statistical table prints them.</summary>
    [Theory]
    [InlineData(1, 12.706)]
    [InlineData(10, 2.228)]
    [InlineData(49, 2.010)]
    [InlineData(50, 2.009)]
    [InlineData(100, 1.984)]
    [InlineData(double.PositiveInfinity, 1.960)]
    public void Coverage_factors_match_the_printed_table(double freedom, double expected) =>
        Assert.Equal(expected, StudentT.Coverage95(freedom), 5e-4);

    private static ExponentialSolution Fit(double[] times, double[] signal, ExponentialModel model, int terms)
    {
        using var fitter = new ExponentialFitter(times, signal, model);
        return Assert.IsType<ExponentialSolution>(fitter.Fit(terms));
    }
}
