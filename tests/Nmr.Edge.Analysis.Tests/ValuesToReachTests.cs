using System.Globalization;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class ValuesToReachTests
{
    private static readonly Dictionary<string, double[]> Seeds = File.ReadLines(Repository.Published("oilseeds-t2.csv"))
        .Skip(1)
        .Select(line => line.Split(','))
        .ToDictionary(cells => cells[0], cells => Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture)));

    public static TheoryData<string> SeedNames => [.. Seeds.Keys];

    [Theory]
    [MemberData(nameof(SeedNames))]
    public void A_published_oilseed_gives_both_of_its_published_fits(string seed)
    {
        var (monoT2, shortA, shortT2, longA, longT2) = (Seeds[seed][1], Seeds[seed][3], Seeds[seed][4], Seeds[seed][5], Seeds[seed][6]);
        var times = Synthetic.Echoes(500, 0.0012)[1..];
        var train = new EchoTrain(times, Synthetic.Curve(times, t => shortA * Math.Exp(-t / shortT2) + longA * Math.Exp(-t / longT2)));

        var two = Relaxation.Fit(train, new FitOptions { Components = 2 });
        double[] found = [.. two.Components.SelectMany(part => new[] { part.Amplitude.Value, part.Time.Value })];
        Assert.Equal([shortA, shortT2, longA, longT2], found, (a, b) => Math.Abs(a / b - 1) < 1e-6);
        Assert.Empty(two.Flags);
        Assert.Equal(2, Relaxation.Fit(train, new FitOptions()).Components.Count);
        Expect.Near(monoT2, Relaxation.Fit(train, new FitOptions { Components = 1 }).Components[0].Time.Value, 0.02);
    }

    /// <summary>Each component is A (level + swing exp(−t/T)), and the truth lists A and T for each.</summary>
    [Theory]
    [InlineData(RelaxationModel.Cpmg, 0, 1, 500, new[] { 1.0, 0.1 })]
    [InlineData(RelaxationModel.Cpmg, 0, 1, 500, new[] { 0.32, 0.033, 0.70, 0.119 })]
    [InlineData(RelaxationModel.Cpmg, 0, 1, 500, new[] { 1.0, 0.006, 1.0, 0.035, 1.0, 0.2 })]
    [InlineData(RelaxationModel.InversionRecovery, 1, -2, 8, new[] { 1.0, 0.1 })]
    [InlineData(RelaxationModel.SaturationRecovery, 1, -1, 24, new[] { 0.5, 0.02, 1.0, 0.2 })]
    public void Over_a_thousand_noisy_curves_the_intervals_cover_and_the_scatter_meets_the_Cramer_Rao_bound(
        RelaxationModel model,
        double level,
        double swing,
        int points,
        double[] truth
    )
    {
        const double noise = 0.003;
        var terms = truth.Chunk(2).Select(pair => (A: pair[0], T: pair[1])).ToList();
        var times = model == RelaxationModel.Cpmg ? Synthetic.Echoes(points, 0.0012) : Synthetic.Delays(points, 0.003, 1);
        var random = new Random(2009);
        var fits = Enumerable
            .Range(0, 1000)
            .Select(_ =>
                Synthetic.Curve(times, t => terms.Sum(term => term.A * (level + swing * Math.Exp(-t / term.T))) + noise * random.Normal())
            )
            .Select(signal => Relaxation.Fit(new EchoTrain(times, signal), new FitOptions { Model = model, Components = terms.Count }))
            .Select(fit => fit.Components.SelectMany(part => new[] { part.Amplitude, part.Time }).ToArray())
            .ToList();

        var jacobian = Matrix<double>.Build.DenseOfRows(
            times.Select(t =>
                terms.SelectMany(term =>
                    new[] { level + swing * Math.Exp(-t / term.T), swing * term.A * t / term.T / term.T * Math.Exp(-t / term.T) }
                )
            )
        );
        var bound = jacobian.TransposeThisAndMultiply(jacobian).Inverse().Diagonal().PointwiseSqrt() * noise;
        Assert.All(Enumerable.Range(0, truth.Length), i =>
        {
            Assert.InRange(fits.Count(fit => Math.Abs(fit[i].Value - truth[i]) <= fit[i].U95), 930, 970);
            Assert.InRange(Math.Sqrt(fits.Average(fit => Math.Pow(fit[i].Value - truth[i], 2))) / bound[i], 0.9, 1.1);
        });
    }
}
