using Nmr.Edge.Analysis.ProcessControl;

namespace Nmr.Edge.Analysis.Tests;

/// <summary>The worked examples are those of the NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.2 and 6.3.2.4.</summary>
public sealed class ControlChartTests
{
    private static readonly double[] Handbook =
    [
        52.0,
        47.0,
        53.0,
        49.3,
        50.1,
        47.0,
        51.0,
        50.1,
        51.2,
        50.5,
        49.6,
        47.6,
        49.9,
        51.3,
        47.8,
        51.2,
        52.6,
        52.4,
        53.6,
        52.1,
    ];

    [Fact]
    public void The_individuals_limits_are_the_handbooks()
    {
        var limits = ControlLimits.Estimate(Handbook[10..])!;

        Assert.Equal(50.81, limits.Centre, 1e-9);
        Assert.Equal(55.8041, limits.Upper, 1e-4);
        Assert.Equal(45.8159, limits.Lower, 1e-4);
        Assert.Null(ControlLimits.Estimate(Handbook[11..]));
        Assert.Null(ControlLimits.Estimate(new double[20]));
    }

    [Fact]
    public void The_moving_average_and_its_limits_are_the_handbooks()
    {
        var points = Handbook.Select(new ControlChart(new ControlLimits(50, 2.0539), lambda: 0.3).Add).ToList();

        Assert.Equal([50.60, 49.52, 50.56, 51.94, 51.99], [.. points[..3].Concat(points[^2..]).Select(point => Math.Round(point.Ewma, 2))]);
        Assert.Equal(52.5884, points[^1].EwmaUpper, 1e-3);
        Assert.Equal(47.4115, points[^1].EwmaLower, 1e-3);
        Assert.DoesNotContain(points, point => point.Rules.Contains("ewma"));
    }

    [Theory]
    [InlineData("beyond-limits", new[] { 0, 3.0, -3.01 })]
    [InlineData("two-of-three", new[] { 2.1, -2.1, 0, 2.1, 0, 2.1 })]
    [InlineData("four-of-five", new[] { 1.1, 1.1, 0, -1.1, 1.1, 1.1, 0.9, 1.1, 1.1 })]
    [InlineData("nine-one-side", new[] { 0.1, 0, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1 })]
    [InlineData("six-trending", new[] { 0.1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6 })]
    public void A_rule_is_broken_by_the_last_value_of_its_pattern_on_either_side_and_no_sooner(string rule, double[] sigmas)
    {
        foreach (var side in new[] { 1, -1 })
        {
            var chart = new ControlChart(new ControlLimits(10, 2), [rule]);
            Assert.Equal([.. sigmas[1..].Select(_ => ""), rule], sigmas.Select(z => string.Concat(chart.Add(10 + side * 2 * z).Rules)));
        }
    }

    [Fact]
    public void Three_sigma_limits_raise_one_false_alarm_in_370_and_all_the_rules_together_about_one_in_90()
    {
        var noise = new MathNet.Numerics.Distributions.Normal(0, 1, new Random(7));

        Assert.InRange(MeanRun(["beyond-limits"]), 330, 410);
        Assert.InRange(MeanRun(null), 75, 105);

        double MeanRun(string[]? rules) =>
            Enumerable
                .Range(0, 800)
                .Average(_ =>
                {
                    var chart = new ControlChart(new ControlLimits(0, 1), rules);
                    return 1 + noise.Samples().TakeWhile(value => chart.Add(value).Rules.Count == 0).Count();
                });
    }
}
