using Nmr.Edge.Formats;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Tests;

public sealed class MethodTests : IDisposable
{
    private const string Short = """
        name = "mine"

        [acquire]
        sequence = "cpmg"
        echo_time = "1.2ms"
        echoes = 500

        [[analyse]]
        step = "fit"
        components = 2

        [limits]
        oil = { min = 38.0, max = 52.0 }
        """;

    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void A_limit_on_oil_is_enough_to_have_it_calibrated()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(45, 55), _data.Write("mine.toml", Short));
        var results = line.Run(2);
        Assert.Equal([("mine", Verdict.Pass), ("mine", Verdict.Fail)], results.Select(result => (result.Method, result.Verdict)));
        Assert.Equal(45, results[0].Values["oil"].Value, 0.4);
    }

    [Fact]
    public void A_calibration_in_the_data_folder_hides_the_shipped_one()
    {
        // The simulated signal is 0.02 V/g for each percent, so this line doubles every reading.
        _data.Write(
            "calibrations/oil.toml",
            """
            property = "oil"
            unit = "%"
            signal = "amplitude_per_gram"
            standards = [{ reference = 0, signal = 0 }, { reference = 50, signal = 0.5 }, { reference = 100, signal = 1 }]
            """
        );
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(30), simulated: false);
        Assert.Equal(60, line.Next().Values["oil"].Value, 0.8);
    }

    [Theory]
    [InlineData("echo_time", "echo_tme", "line 5: \"echo_tme\" is not a key of [acquire]. Did you mean \"echo_time\"?")]
    [InlineData("[limits]", "[limit]", "line 12: \"limit\" is not a key. Did you mean \"limits\"?")]
    [InlineData("[[analyse]]", "[[analyze]]", "Did you mean \"analyse\"?")]
    [InlineData("[[analyse]]", "[analyse]", "such as [[analyse]]")]
    [InlineData("components", "componets", "line 10: \"componets\"")]
    [InlineData("components = 2", "components = 4", "line 10: components must be a whole number from 1 to 3.")]
    [InlineData("\"fit\"", "\"fti\"", "line 9: step cannot be \"fti\". Did you mean \"fit\"?")]
    [InlineData("oil =", "oill =", "line 13: no step gives a value \"oill\". Did you mean \"oil\"?")]
    [InlineData("min =", "mn =", "Did you mean \"min\"?")]
    [InlineData("38.0", "60", "the min of oil is above its max")]
    [InlineData("38.0", "nan", "min must be a number")]
    [InlineData("\"1.2ms\"", "\"1,2ms\"", "line 5: echo_time must be a duration")]
    [InlineData("\"1.2ms\"", "1.2ms", "line 5: this is not valid TOML")]
    [InlineData("\"1.2ms\"", "\"50us\"", "line 5: echo_time of 50us is too short")]
    [InlineData("echoes = 500", "", "line 3: the key \"echoes\" of [acquire] is missing.")]
    [InlineData("name =", "format = 2\nname =", "Update nmr-edge")]
    [InlineData("[limits]", "[[analyse]]\nstep = \"fit\"\n[limits]", "which an earlier one gives already")]
    public void A_mistake_is_named_with_its_line(string right, string wrong, string expected)
    {
        var path = _data.Write("mine.toml", Short.Replace(right, wrong));
        var message = Assert.Throws<InputException>(() => new SimulatedLine(_data, method: path)).Message;
        Assert.StartsWith(path, message);
        Assert.Contains(expected, message);
    }

    [Fact]
    public void An_unknown_method_gets_a_suggestion() =>
        Assert.Contains("Did you mean \"oilseed\"?", Assert.Throws<InputException>(() => Method.Load("oilseeds", _data.Root)).Message);
}
