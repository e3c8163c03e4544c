using System.Text;
using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Instruments;

/// <summary>The built program with a hand or a timer as its sampler.</summary>
public sealed class SamplerLineTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly int _port = Mosquitto.FreePort();
    private readonly HttpClient _client = new();

    [Theory]
    [InlineData("board")]
    [InlineData("marcos")]
    public async Task By_hand_it_waits_and_measures_what_the_page_orders_with_no_other_option(string twin)
    {
        using var line = await Start("--sampler", "hand", "--sim-instrument", twin);
        var truth = JsonElement.Parse(File.ReadLines(_scratch["truth"]).First());
        Assert.Contains("--commands http", line.Errors);
        Assert.Equal(403, (await Send("\"command\":\"pause\"")).Status);
        Assert.Contains("mass_g", (await Send("\"command\":\"measure\",\"mass_g\":-1")).Text);
        Assert.Empty(line.Lines);

        var mass = truth.Number("values.mass");
        var reply = await Send(
            $"\"command\":\"measure\",\"sample\":\"=A1 <b>\",\"mass_g\":{mass},\"temperature_c\":35,\"lot\":\"L7\",\"operator\":\"Zoë\""
        );
        await line.Until(process => process.Lines.Count == 1);
        await Send("\"command\":\"measure\"");
        await line.Until(process => process.Lines.Count == 2);

        var (named, bare) = (JsonElement.Parse(line.Lines[0]), JsonElement.Parse(line.Lines[1]));
        Assert.Equal(200, reply.Status);
        Assert.Equal(
            ("=A1 <b>", "L7", "Zoë", "35"),
            (named.Text("sample"), named.Text("lot"), named.Text("operator"), named.Text("temperature_c"))
        );
        Assert.Equal(truth.Number("values.oil"), named.Number("values.oil.value"), 2 * named.Number("values.oil.u95"));

        // Nothing of one order goes over to the next.
        Assert.Equal(("sample-2", "invalid", false), (bare.Text("sample"), bare.Text("verdict"), bare.TryGetProperty("lot", out _)));
    }

    [Fact]
    public async Task A_second_sample_is_refused_during_the_first_and_a_killed_order_keeps_its_seq()
    {
        using (var line = await Start("--sampler", "hand", "--sim-speed", "0.1"))
        {
            Assert.Equal(200, (await Send("\"command\":\"measure\",\"sample\":\"tube 1\"")).Status);
            Assert.Contains("Another sample is being measured", (await Send("\"command\":\"measure\",\"sample\":\"tube 2\"")).Text);
        }

        using var again = await Start("--sampler", "hand");
        await again.Until(process => process.Lines.Count == 1);

        var result = JsonElement.Parse(again.Lines[0]);
        Assert.Equal(("1", "tube 1", "order-dropped"), (result.Text("seq"), result.Text("sample"), result.Text("flags.0")));
    }

    [Fact]
    public async Task With_commands_off_a_hand_line_takes_no_order_and_says_which_option_turns_them_on()
    {
        using var line = await Start("--sampler", "hand", "--commands", "off");

        Assert.Contains("no command can reach it. Start it with --commands http", line.Errors);
        Assert.Equal(403, (await Send("\"command\":\"measure\"")).Status);
    }

    [Theory]
    [InlineData("oilseed", "oil")]
    [InlineData("gas-scan", "methane")]
    public async Task A_timer_measures_the_same_sample_again_and_again(string method, string value)
    {
        using var line = await Start("--sampler", "timer", "--every", "0", "--mass-g", "0.93", "--samples", "2", "--method", method);
        await line.Exited();

        var results = Product.Json(line.Lines);
        Assert.Single(File.ReadLines(_scratch["truth"]));
        Assert.Equal(2, results.Select(result => result.Text("sample")).Distinct().Count());
        Assert.Equal(results[0].Number($"values.{value}.value"), results[1].Number($"values.{value}.value"), 1.0);
    }

    [Theory]
    [InlineData("--sampler tmer", "timer")]
    [InlineData("--every 5s", "needs --sampler timer")]
    [InlineData("--sampler timer --every soon", "must be a duration")]
    [InlineData("--sampler hand --inbox .", "cannot go with --inbox")]
    [InlineData("--sim-instrument marco", "marcos")]
    public void A_wrong_choice_is_refused_with_its_mend(string options, string message) =>
        Assert.Contains(message, Product.Refusal(["run", "--data", _scratch["data"], .. options.Split(' ')]));

    public void Dispose()
    {
        _client.Dispose();
        _scratch.Dispose();
    }

    private async Task<ChildProcess> Start(params string[] options)
    {
        string[] speed = options.Contains("--sim-speed") ? [] : ["--sim-speed", "max"];
        string[] quick = [.. speed, "--sim-seed", "1", "--sim-truth", _scratch["truth"], "--mqtt-listen", "off"];
        var line = Product.Start(["run", "--json", "--data", _scratch["data"], "--http", $"127.0.0.1:{_port}", .. quick, .. options]);
        await line.Until(process => process.Errors.Contains("Ctrl-C stops", StringComparison.Ordinal));
        return line;
    }

    private async Task<(int Status, string Text)> Send(string fields)
    {
        using var body = new StringContent($"{{\"id\":\"{Guid.NewGuid()}\",{fields}}}", Encoding.UTF8, "application/json");
        using var response = await _client.PostAsync($"http://127.0.0.1:{_port}/api/commands", body);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}
