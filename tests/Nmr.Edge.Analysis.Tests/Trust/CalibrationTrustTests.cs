using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests.Trust;

public sealed class CalibrationTrustTests(ITestOutputHelper output)
{
    private const int Draws = 600;

    /// <summary>The expected values are from the normal equations, solved by Cramer's rule.</summary>
    [Theory]
    [InlineData("1/x", 1.96834163, 0.035674572, 0.130989421, 0.244725545, 0.633878344)]
    [InlineData("1/x2", 1.97999097, 0.0470880375, 0.0936118505, 0.101048687, 0.731431106)]
    public void A_weighted_line_is_the_textbooks(string weights, double slope, double slopeU, double intercept, double interceptU, double u)
    {
        var line = new CalibrationLine(
            [new(1, 2.1, 0), new(2, 3.9, 0), new(5, 10.4, 0), new(10, 19.1, 0), new(20, 41.5, 0), new(50, 97, 0)],
            Weightings.Parse(weights)!.Value
        );
        double[] found = [line.Slope, line.Fit.Slope.U, line.Intercept, line.Fit.Intercept.U, line.Measure([30], "").Quantity.U];
        Assert.All(new[] { slope, slopeU, intercept, interceptU, u }.Zip(found), pair => Expect.Near(pair.First, pair.Second, 1e-7));
    }

    [Fact]
    public void A_blank_weighs_as_the_lowest_standard_and_a_negative_reference_takes_no_weights()
    {
        // The three have one weight, so this is the plain line.
        Assert.Equal(2, new LineFit([new(0, 0.1, 0), new(1, 2, 0), new(1, 2.2, 0)], Weighting.InverseSquare).Slope.Value, 1e-12);
        CalibrationPoint[] signed = [new(-1, -1, 0), new(1, 1.01, 0), new(10, 10.3, 0), new(100, 96, 0)];
        Assert.Contains("zero or more", Assert.Throws<ArgumentException>(() => new LineFit(signed, Weighting.InverseX)).Message);
        Assert.Equal(Weighting.None, new LineFit(signed, Weighting.Auto).Weighting);
    }

    [Theory]
    [InlineData(0.01, true)]
    [InlineData(0.1, false)]
    public void A_standard_that_its_own_noise_explains_is_no_suspect(double u, bool isSuspect)
    {
        var line = new LineFit([new(1, 1.01, u), new(2, 1.99, u), new(3, 3.3, u), new(4, 4.01, u), new(5, 4.99, u), new(6, 6, u)]);
        Assert.Equal(isSuspect, line.Faults.Any());
    }

    [Fact]
    public void Repeats_under_another_levels_value_are_suspects()
    {
        double[] noise = [0.01, -0.02, 0, 0.02, -0.01, 0.01, -0.01, 0, 0.02, 0, 0.01, -0.02, -0.01, 0.02, 0];
        var line = new LineFit([.. noise.Select((error, i) => new CalibrationPoint(i / 3 == 3 ? 2 : i / 3 + 1, i / 3 + 1 + error, 0))]);
        Assert.Equal([9, 10, 11], line.Suspects.Order());
        Assert.Contains(line.Faults, flag => flag.Name == "suspect-standard");
    }

    /// <summary>F is 2 offset² / 0.0001 on 1 and 6 degrees of freedom: 8, where p is 0.03, and 200.</summary>
    [Theory]
    [InlineData(0.02, false)]
    [InlineData(0.1, true)]
    public void A_misfit_that_chance_can_give_is_a_warning_and_no_fault(double offset, bool isFault)
    {
        var line = new LineFit(
            [.. Enumerable.Range(0, 9).Select(i => new CalibrationPoint(i / 3 + 1, i / 3 + 0.01 * (i % 3) + (i / 3 == 1 ? offset : 0), 0))]
        );
        Assert.Equal(("lack-of-fit", isFault), (line.Flags.Single().Name, line.Faults.Any()));
    }

    [Theory]
    [InlineData("equal", "auto")]
    [InlineData("equal", "1/x2")]
    [InlineData("growing", "auto")]
    [InlineData("growing", "none")]
    [InlineData("floor and growth", "auto")]
    [InlineData("curved", "auto")]
    [InlineData("mistyped", "auto")]
    [InlineData("swapped", "auto")]
    public void Intervals_hold_the_truth_even_from_a_line_that_was_forced_into_use(string kind, string weights)
    {
        var random = new Random(11);
        var (faulty, weighted, outside, wider) = (0, 0, 0, 0);
        for (var draw = 0; draw < Draws; draw++)
        {
            var (standards, truth, readings) = Draw(random, kind);
            if (new LineFit(standards, Weightings.Parse(weights)!.Value) is not { HasSlope: true } fit)
            {
                faulty++;
                continue;
            }

            var found = new CalibrationLine(standards, Weightings.Parse(weights)!.Value).Measure(readings, "").Quantity;
            faulty += fit.Faults.Any() ? 1 : 0;
            weighted += fit.Weighting == Weighting.None ? 0 : 1;
            outside += Math.Abs(found.Value - truth) > found.U95 ? 1 : 0;
            wider += found.WidenedBy.Count > 0 ? 1 : 0;
        }

        output.WriteLine($"{kind}, {weights}: of {Draws}, {faulty} faulty, {weighted} weighted, {wider} widened, {outside} outside");
        Assert.InRange(outside, 0, Draws / 10);
        if (kind is "mistyped" or "swapped")
        {
            Assert.InRange(faulty, 0.9 * Draws, Draws);
        }
        else if (kind is "equal" or "growing")
        {
            Assert.InRange(faulty, 0, 0.025 * Draws);
        }

        if ((kind, weights) is ("equal", "auto"))
        {
            Assert.InRange(weighted + wider, 0, 0.03 * Draws);
        }
    }

    [Fact]
    public void What_widened_the_signal_is_a_source_of_its_own_and_stays_named()
    {
        var line = new CalibrationLine([new(0, 0, 0), new(5, 10, 0), new(10, 20, 0)]);
        var signal = new Quantity(8, 3, 3 * 2.571, "").Widen(new Doubt("baseline", 4 * 1.96));

        var (value, budget) = line.Measure(signal.Value, BudgetSource.Parts("area", signal), "ng");

        Assert.Equal([("baseline", 2), ("area", 1.5)], budget.Ranked.Select(source => (source.Name, Math.Round(source.Contribution, 9))));
        Assert.Equal(("baseline", 0.64), Assert.Single(value.WidenedBy.Select(cause => (cause.Name, Math.Round(cause.Share, 9)))));
        Expect.Near(signal.U95 / 2, value.U95, 1e-4);
    }

    /// <summary>Six to eight levels, once to three times each, and a sample anywhere among them that is read up to three times.</summary>
    private static (CalibrationPoint[] Standards, double Truth, double[] Readings) Draw(Random random, string kind)
    {
        var (levels, repeats, share) = (random.Next(6, 9), random.Next(1, 4), 0.002 + 0.018 * random.NextDouble());
        var grows = kind is "growing" or "floor and growth";
        var (top, power) = (grows ? Math.Pow(10, 1 + 2 * random.NextDouble()) : levels, 0.5 + 0.5 * random.NextDouble());
        var bend = kind == "curved" ? 0.02 + 0.18 * random.NextDouble() : 0;
        var (first, second) = (random.Next(levels), random.Next(1, levels));
        var factor = new[] { 0.1, 0.5, 2, 10 }[random.Next(4)];
        CalibrationPoint[] standards =
        [
            .. Enumerable.Range(0, levels * repeats).Select(i => new CalibrationPoint(Label(i % levels), Signal(At(i % levels)), 0)),
        ];
        var truth = At((levels - 1) * random.NextDouble());
        return (standards, truth, [.. Enumerable.Range(0, random.Next(1, 4)).Select(_ => Signal(truth))]);

        double At(double level) => grows ? Math.Pow(top, level / (levels - 1)) : level + 1;

        double Label(int level) =>
            kind switch
            {
                "mistyped" when level == first => factor * At(level),
                "swapped" when level == first => At((first + second) % levels),
                "swapped" when level == (first + second) % levels => At(first),
                _ => At(level),
            };

        double Signal(double x) =>
            3 * x * (1 - bend * x / top)
            + 3 * share * random.Normal() * (kind == "growing" ? Math.Pow(x, power) : grows ? double.Hypot(x, 0.03 * top) : 1);
    }
}
