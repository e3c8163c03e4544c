using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Analysis.Tests.Trust;
using Nmr.Edge.Signals;
using static Nmr.Edge.Testing.SyntheticSeries;

namespace Nmr.Edge.Analysis.Tests;

public class MapTests
{
    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(0.85, true)]
    public void Two_populations_land_at_their_T1_and_T2(double efficiency, bool offset)
    {
        var found = new LaplaceInverter(new() { Offset = offset }).Invert(Series(efficiency));
        Assert.Empty(found.Flags);
        Assert.Equal(
            [0.05, 0.01, 0.6, 0.6, 0.1, 0.4],
            found.Peaks.SelectMany(peak => new[] { peak.T1!.Value.Value, peak.Time.Value, peak.Fraction.Value }),
            (a, b) => Math.Abs(a / b - 1) < 0.05
        );
        Expect.Near(1, found.Total?.Value, 0.02);
        Expect.Near(Math.Pow(0.05, 0.6) * Math.Pow(0.6, 0.4), found.Map?.T1LogMean.Value, 0.05);
        Expect.Near(efficiency, found.InversionEfficiency?.Value ?? 1, 0.01);
        Assert.Equal((64, 64), (found.Map?.Amplitudes.Count, found.Times.Length));
    }

    [Fact]
    public void An_imperfect_inversion_is_not_passed_over() =>
        Assert.Contains(new LaplaceInverter(new() { Bins = 24 }).Invert(Series(0.85)).Flags, flag =>
            flag is { Name: "needs-offset", Invalidates: true }
        );

    [Fact]
    public void The_noise_in_the_uncertainties_matches_the_scatter_over_fresh_noise()
    {
        var inverter = new LaplaceInverter(new() { Bins = 24, Alpha = 1 });
        var draws = Enumerable.Range(1, 60).Select(seed => inverter.Invert(Series(1, seed))).ToList();
        Assert.All((Func<RelaxationDistribution, Quantity?>[])[found => found.Total, found => found.Map?.T1LogMean], pick =>
        {
            var values = draws.ConvertAll(found => pick(found).GetValueOrDefault());
            var mean = values.Average(value => value.Value);
            Assert.InRange(
                values.Average(DistributionCoverage.NoiseOf) / Math.Sqrt(values.Average(value => Math.Pow(value.Value - mean, 2))),
                0.67,
                1.5
            );
        });
    }

    [Fact]
    public void Shuffled_delays_and_trains_never_recorded_change_nothing_but_a_flag()
    {
        var inverter = new LaplaceInverter(new() { Bins = 24 });
        var series = Series(1);
        var blank = new EchoTrain(Echoes, new double[Echoes.Length], new double[Echoes.Length]);
        var found = inverter.Invert(new EchoSeries((double[])[.. Enumerable.Reverse(Delays), 9], [.. series.Trains.Reverse(), blank]));
        Assert.Equal(inverter.Invert(series).Amplitudes.ToArray(), found.Amplitudes.ToArray());
        Assert.Equal("empty-windows", found.Flags[0].Name);
    }

    [Fact]
    public void A_series_that_cannot_give_a_map_says_why()
    {
        Assert.Equal("too-few-points", Reason(new EchoSeries(default, [])));
        Assert.Equal("too-few-points", Reason(new EchoSeries(Delays.AsMemory(0, 2), [.. Series(1).Trains.Take(2)])));
        Assert.Equal("no-signal", Reason(new EchoSeries(Delays, [.. Trains(share: 0).Select(row => new EchoTrain(Echoes, row))])));
        Assert.Equal("bad-data", Reason(new EchoSeries(Delays, [.. Trains(double.NaN).Select(row => new EchoTrain(Echoes, row))])));

        static string Reason(EchoSeries series) =>
            Assert.Single(new LaplaceInverter(new() { Bins = 16 }).Invert(series).Flags, flag => flag.Invalidates).Name;
    }

    private static EchoSeries Series(double efficiency, int seed = 0) =>
        new(
            Delays,
            [.. Trains(-0.6, efficiency, seed).Zip(Trains(0.8, efficiency, 77 + seed * seed), (x, y) => new EchoTrain(Echoes, x, y))]
        );
}
