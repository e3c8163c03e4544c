using System.Xml.Linq;

namespace Nmr.Edge.Host.Tests;

public sealed class EngineerCommandTests : IDisposable
{
    private static readonly string[] Quickly = ["--sim-speed", "max", "--sim-seed", "3", "--json"];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Tune_finds_the_simulated_magnet_from_100_kilohertz_off_and_a_pulse_30_percent_too_long()
    {
        var config = _scratch.Write("edge.toml", "data = 'data'\n[probe]\nfrequency_mhz = 20.1\npulse_90 = '13us'");
        using var tune = await Product.Run(["tune", "--config", config, .. Quickly]);

        var found = Assert.Single(Product.Json(tune.Lines));
        Assert.Equal(20e6, found.Number("frequency.value"), 20.0);
        Expect.Near(10e-6, found.Number("pulse_90.value"), 0.02);
        Assert.Contains("format = 1", File.ReadAllText(_scratch["data/tuning.toml"]));
    }

    [Fact]
    public async Task Tune_on_an_empty_probe_fails_and_stores_nothing()
    {
        using var tune = await Product.Run(["tune", "--data", _scratch.Root, "--sim-fault", "no-sample", .. Quickly]);
        Assert.Equal((1, 0, false), (tune.ExitCode, tune.Lines.Count, File.Exists(_scratch["tuning.toml"])));
        Assert.Contains("error: no-sample: The probe gives no echo.", tune.Errors);
    }

    [Fact]
    public async Task Monitor_reads_a_channel_at_the_chosen_gain_and_lists_the_gains_for_a_wrong_one()
    {
        using var good = await Product.Run([
            "monitor",
            "--converter",
            "discrete",
            "--channel",
            "2",
            "--gain",
            "12",
            "--samples",
            "3",
            .. Quickly,
        ]);
        using var bad = await Product.Run(["monitor", "--converter", "discrete", "--gain", "5", .. Quickly]);

        Assert.Equal(3, good.Lines.Count);
        Assert.All(Product.Json(good.Lines), line =>
            Assert.Equal((12, 0.1219), (line.Number("gain"), Math.Round(line.Number("reading.value"), 4)))
        );
        Assert.Equal(2, bad.ExitCode);
        Assert.Contains("gains 2, 4, 6, 12, 22, 42, 80, 163", bad.Errors);
    }

    [Fact]
    public async Task A_tabulated_ramp_shows_the_irons_hysteresis()
    {
        using var ramp = await Product.Run([
            "ramp",
            "table",
            "--table",
            _scratch.Write("v.csv", "Volts\n9\n0\n-9\n0\n"),
            "--out",
            _scratch["out.csv"],
            .. Quickly,
        ]);
        var points = Product.Json(ramp.Lines);

        Assert.Equal([9, 0, -9, 0], points.Select(point => point.Number("volts")));
        Assert.InRange(points[1].Number("reading.value") - points[3].Number("reading.value"), 3e-4, 8e-4);
        Assert.Equal(5, File.ReadAllLines(_scratch["out.csv"]).Length);
    }

    [Fact]
    public async Task A_ramp_does_not_take_another_column_for_its_voltages()
    {
        using var ramp = await Product.Run(["ramp", "table", "--table", _scratch.Write("v.csv", "step\n1\n2\n"), .. Quickly]);
        Assert.Equal(2, ramp.ExitCode);
        Assert.Contains("needs a column named volts", ramp.Errors);
    }

    [Fact]
    public async Task Sequence_prints_the_timing_and_draws_it()
    {
        using var run = await Product.Run("sequence", "oilseed", "--data", _scratch.Root, "--plot", _scratch["a.svg"]);
        Assert.Contains("501 pulses and 500 samples, after 1.5s of recovery", string.Join('\n', run.Lines));
        Assert.Contains("180°", XDocument.Load(_scratch["a.svg"]).ToString());
    }

    [Fact]
    public async Task Doctor_names_each_failure_with_its_mend_and_goes_on()
    {
        var closed = $"mqtt://127.0.0.1:{Mosquitto.FreePort()}";
        using var run = await Product.Run([
            "doctor",
            "--data",
            _scratch.Write("file", ""),
            "--broker",
            closed,
            "--http",
            "off",
            "--sim-fault",
            "dead-adc",
            "--sim-fault",
            "dead-hall",
            .. Quickly,
        ]);
        var failures = Product
            .Json(run.Lines)
            .Where(line => line.Text("status") == "fail")
            .ToDictionary(line => line.Text("check"), line => line.Text("message"));

        Assert.Equal(1, run.ExitCode);
        Assert.Superset(new HashSet<string> { "adc", "hall-adc", "disk", "broker" }, failures.Keys.ToHashSet());
        Assert.DoesNotContain("synthesiser", failures.Keys);
        Assert.Contains("Check its current supply", failures["hall-adc"]);
    }

    [Fact]
    public async Task A_fault_with_a_duration_raises_and_clears_an_alarm_on_the_broker()
    {
        var port = Mosquitto.FreePort();
        using var broker = await Mosquitto.StartAsync(_scratch, port);
        using var subscriber = await Mosquitto.SubscribeAsync(port, "nmr-edge/a/alarm");

        using var run = await Product.Run([
            "--data",
            _scratch["data"],
            "--instrument",
            "a",
            "--broker",
            $"mqtt://127.0.0.1:{port}",
            "--http",
            "off",
            "--samples",
            "8",
            "--sim-fault",
            "dead-adc:45s",
            .. Quickly,
        ]);
        await subscriber.Until(_ => States().Count() >= 2);

        Assert.Equal(["raised", "cleared"], States());
        Assert.NotEqual("invalid", Product.Json(run.Lines)[^1].Text("verdict"));

        IEnumerable<string> States() =>
            Product
                .Json(subscriber.Payloads("nmr-edge/a/alarm"))
                .Where(alarm => alarm.Text("name") == "adc-fault")
                .Select(alarm => alarm.Text("state"));
    }

    [Theory]
    [InlineData("dead-hal", "Did you mean \"dead-hall\"?")]
    [InlineData("dead-hall:soon", "needs a duration")]
    public async Task A_wrong_fault_is_refused(string fault, string expected)
    {
        using var run = await Product.Run("--data", _scratch.Root, "--sim-fault", fault);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Errors);
    }
}
