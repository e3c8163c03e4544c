using System.Text.Json;

namespace Nmr.Edge.Signals.Tests;

public class NotationTests
{
    [Theory]
    [InlineData("120us", 0.00012)]
    [InlineData("120 µs", 0.00012)]
    [InlineData("1.2ms", 0.0012)]
    [InlineData("1.2e3US", 0.0012)]
    [InlineData(".01s", 0.01)]
    [InlineData("2", 2)]
    [InlineData("2min", 120)]
    public void A_duration_is_read_in_seconds(string text, double expected)
    {
        Assert.True(Duration.TryParse(text, out var seconds));
        Assert.Equal(expected, seconds);
    }

    [Theory]
    [InlineData("")]
    [InlineData("ms")]
    [InlineData("1,2ms")]
    [InlineData("3 furlongs")]
    [InlineData("NaN")]
    [InlineData("1e99")]
    public void Anything_else_is_no_duration(string text) => Assert.False(Duration.TryParse(text, out _));

    [Theory]
    [InlineData(0.097832, 0.00041, "s", "97.83 ± 0.41 ms")]
    [InlineData(2.5, 0.13, "s", "2.50 ± 0.13 s")]
    [InlineData(41.237, 0.2, "%", "41.24 ± 0.20 %")]
    [InlineData(543754.3, 1234, "a.u.", "543754 ± 1234")]
    [InlineData(3, double.NaN, "V", "3 ± ? V")]
    public void A_quantity_is_rounded_to_its_doubt(double value, double u95, string unit, string expected) =>
        Assert.Equal(expected, new Quantity(value, u95 / 2, u95, unit).ToString());

    [Fact]
    public void An_unknown_uncertainty_is_null_in_JSON_and_comes_back()
    {
        var quantity = new Quantity(1.5, double.NaN, double.NaN, "s");
        var json = JsonSerializer.Serialize(quantity);
        Assert.Equal("""{"value":1.5,"u":null,"u95":null,"unit":"s"}""", json);
        Assert.Equal(quantity, JsonSerializer.Deserialize<Quantity>(json));
    }
}
