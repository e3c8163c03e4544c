using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class UncertaintyTests
{
    [Theory]
    [InlineData("1 + 2 * x ^ 2", 19, 12)]
    [InlineData("-x^2", -9, -6)]
    [InlineData("2^x**2", 512, 2129.3481)]
    [InlineData("12 / x / 2 − 1", 1, -2 / 3.0)]
    [InlineData("(1 - x)^2 × 1e-1", 0.4, 0.4)]
    [InlineData("sqrt(x + 1) + ln(x / 3) + abs(-x)", 5, 0.25 + 1 / 3.0 + 1)]
    [InlineData("sin(pi / x)", 0.8660254, -0.17453293)]
    public void An_equation_gives_its_value_and_slope_at_three(string text, double value, double slope)
    {
        var model = Model(text, new BudgetSource("x", 0.1) { Value = 3 });
        Expect.Near(value, model.Value, 1e-7);
        Expect.Near(slope, model.Budget.Sources[0].Sensitivity, 1e-7);
    }

    [Theory]
    [InlineData("print(x)", "\"print\" is not a function")]
    [InlineData("x.Length", "character 2")]
    [InlineData("x; 1", "character 2")]
    [InlineData("2 x", "an operator")]
    [InlineData("(x + 1", "it ends where")]
    [InlineData("", "it ends where")]
    [InlineData("y", "\"y\" is not an input")]
    public void Whatever_is_not_arithmetic_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => Equation.Parse(text, ["x"])).Message);

    [Fact]
    public void An_endless_equation_cannot_overflow_the_stack()
    {
        Assert.Contains("nested", Assert.Throws<FormatException>(() => Equation.Parse(new string('(', 1900), [])).Message);
        Assert.Contains(
            "long",
            Assert.Throws<FormatException>(() => Equation.Parse(string.Concat(Enumerable.Repeat("1+", 9999)), [])).Message
        );
    }

    /// <summary>The 97.5 % points of each shape with a half-width of 1, from its formula.</summary>
    [Theory]
    [InlineData(Distribution.Normal, 1.96, true)]
    [InlineData(Distribution.Rectangular, 0.95, false)]
    [InlineData(Distribution.Triangular, 0.7764, true)]
    [InlineData(Distribution.UShaped, 0.9969, false)]
    public void Monte_carlo_finds_each_shapes_own_interval(Distribution shape, double high, bool agrees)
    {
        var source = new BudgetSource("x", 1 / BudgetSource.Divisor(shape)) { Distribution = shape };
        var check = new MonteCarloCheck(new MeasurementModel([source], []));
        Expect.Near(high, check.High, 0.01);
        Expect.Near(source.U, check.U, 0.01);
        Assert.Equal(agrees, check.Agrees);
    }

    /// <summary>The square of a standard normal is chi-squared, whose 97.5 % point is 5.024.</summary>
    [Fact]
    public void Monte_carlo_shows_the_uncertainty_that_first_order_misses()
    {
        var model = Model("x^2", new BudgetSource("x", 1));
        var check = new MonteCarloCheck(model);
        Assert.Equal((0, "monte-carlo-differs"), (model.Budget.U, check.Flags.Single().Name));
        Expect.Near(5.024, check.High, 0.02);
    }

    /// <summary>JCGM 100 H.3: the correction at 30 °C from a correlated intercept and slope, on their nine degrees of freedom.</summary>
    [Fact]
    public void Correlated_inputs_give_the_thermometers_uncertainty()
    {
        BudgetSource[] inputs =
        [
            new("a", 0.0028776) { Value = -0.17120379, DegreesOfFreedom = 9 },
            new("b", 0.00066794) { Value = 0.0021827, DegreesOfFreedom = 9 },
        ];
        var model = new MeasurementModel(inputs, [new(0, 1, -0.930430)], [("y", Equation.Parse("a + 10 * b", ["a", "b"]))]);
        Expect.Near(0.00413860, model.Budget.U, 1e-5);
        Expect.Near(9, model.Budget.DegreesOfFreedom, 1e-9);
        Assert.True(new MonteCarloCheck(model).Agrees);
        Expect.Near(0.00727, Model("a + 10 * b", inputs).Budget.U, 1e-3);
    }

    [Fact]
    public void Correlations_that_cannot_all_hold_are_refused()
    {
        BudgetSource[] three = [new("a", 1), new("b", 1), new("c", 1)];
        Assert.Throws<ArgumentException>(() => new UncertaintyBudget(three, [new(0, 1, 0.9), new(1, 2, 0.9), new(0, 2, -0.9)]));
        Expect.Near(3, new UncertaintyBudget(three, [new(0, 1, 1), new(1, 2, 1), new(0, 2, 1)]).U, 1e-12);
    }

    [Theory]
    [InlineData(12.7, 1)]
    [InlineData(2.571, 5)]
    [InlineData(2.042, 30)]
    public void A_quantitys_coverage_factor_gives_back_its_degrees_of_freedom(double k, double degrees) =>
        Expect.Near(degrees, BudgetSource.Of("x", new Quantity(0, 1, k, "")).DegreesOfFreedom, 0.01);

    /// <summary>By hand: the mean squares are 30 and 4/3, and n₀ is 2.4.</summary>
    [Fact]
    public void Unequal_groups_that_differ_widen_the_reproducibility()
    {
        var study = new PrecisionStudy([new("a", [1, 2, 3]), new("b", [6, 8])]);
        Expect.Near(Math.Sqrt(4 / 3.0), study.Repeatability, 1e-12);
        Expect.Near(Math.Sqrt(4 / 3.0 + (30 - 4 / 3.0) / 2.4), study.Reproducibility, 1e-12);
        Assert.Equal("groups-differ", study.Flags.Single().Name);
    }

    [Fact]
    public void A_mistyped_standard_is_pointed_out()
    {
        var random = new Random(1);
        var line = new LineFit([
            .. Enumerable.Range(0, 10).Select(x => new CalibrationPoint(x, 2 * x + (x == 6 ? 1 : 0) + 0.01 * random.Normal(), 0)),
        ]);
        Assert.Contains("Standard 7,", line.Flags.Single().Message);
    }

    /// <summary>By hand: the pooled variance is 0.02 on 3 degrees of freedom, so each interval is 3.182 × √0.02.</summary>
    [Fact]
    public void A_setting_matters_only_if_its_effect_is_beyond_the_repeats_scatter()
    {
        var effects = Robustness.Effects([
            ("Nominal", "", 9.9),
            ("nominal", "", 10.1),
            ("heat", "30", 10.9),
            ("heat", "30", 11.1),
            ("scans", "4", 10.0),
            ("scans", "4", 10.2),
        ]);
        Assert.Equal([true, false], effects.Select(effect => effect.IsSignificant));
        Expect.Near(1, effects[0].Effect.Value, 1e-12);
        Expect.Near(3.182 * Math.Sqrt(0.02), effects[0].Effect.U95, 1e-3);
    }

    private static MeasurementModel Model(string text, params BudgetSource[] inputs) =>
        new(inputs, [], [("y", Equation.Parse(text, [.. inputs.Select(input => input.Name)]))]);
}
