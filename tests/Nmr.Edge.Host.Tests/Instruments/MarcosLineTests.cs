using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Instruments;

/// <summary>The built program on the MaRCoS twin.</summary>
public sealed class MarcosLineTests : IDisposable
{
    private const string Decay = """
        [acquire]
        sequence = "cpmg"
        echo_time = "1.2ms"
        echoes = 400
        recovery_delay = "1s"
        [[analyse]]
        step = "fit"
        components = 2
        skip = 1
        """;

    private readonly Scratch _scratch = new();
    private readonly int _port = Mosquitto.FreePort();

    private string[] Service => ["run", "--data", _scratch["data"], "--http", "off", "--json"];

    private string[] Twin => [.. Service, "--mqtt-listen", "off", "--sim-instrument", "marcos", "--sim-speed", "max"];

    [Fact]
    public async Task A_timer_line_tunes_from_100_kHz_off_and_delivers_the_true_T2_to_Mosquitto()
    {
        var broker = Mosquitto.FreePort();
        using var mosquitto = await Mosquitto.StartAsync(_scratch, broker);
        using var subscriber = await Mosquitto.SubscribeAsync(broker, "nmr-edge/line-3/result");
        using var console = await Simulate();

        using var line = await Product.Run([
            .. Service,
            "--config",
            Config("[probe]\nfrequency_mhz = 19.9"),
            "--method",
            _scratch.Write("decay.toml", Decay),
            "--sampler",
            "timer",
            "--samples",
            "1",
            "--instrument",
            "line-3",
            "--broker",
            $"mqtt://127.0.0.1:{broker}",
        ]);

        Assert.True(line.ExitCode == 0, line.Errors);
        await subscriber.Until(process => process.Payloads("nmr-edge/line-3/result").Count > 0);
        var result = Product.Json(subscriber.Payloads("nmr-edge/line-3/result"))[0];
        Assert.Equal(
            ("pass", "False", "marcos"),
            (result.Text("verdict"), result.Text("simulated"), result.Text("provenance.acquisition.console"))
        );
        Assert.Equal(20e6, result.Number("provenance.acquisition.frequency_hz"), 200.0);
        Assert.Equal(Truths()[0].Number("values.t2"), result.Number("values.t2.value"), 2 * result.Number("values.t2.u95"));
    }

    [Fact]
    public async Task Over_100_seeds_the_oil_is_within_0_3_points_and_the_intervals_hold()
    {
        using var line = await Product.Run([.. Twin, "--sim-seed", "7", "--samples", "100", "--sim-truth", _scratch["truth"]]);

        var oil = Truths().ToDictionary(truth => truth.Text("sample"), truth => truth.Number("values.oil"));
        var results = Product.Json(line.Lines);
        Assert.Equal(100, results.Count(result => result.Text("verdict") != "invalid"));
        var errors = results.ConvertAll(result => result.Number("values.oil.value") - oil[result.Text("sample")]);
        Assert.InRange(Math.Sqrt(errors.Average(error => error * error)), 0, 0.3);
        Assert.InRange(errors.Where((error, i) => Math.Abs(error) <= results[i].Number("values.oil.u95")).Count(), 90, 100);
    }

    [Theory]
    [InlineData("console-link-lost", "console-link-lost")]
    [InlineData("console-error", "console-error")]
    [InlineData("console-short", "console-sample-count")]
    public async Task A_fault_of_the_console_gives_a_flag_and_an_alarm_and_no_number_and_the_line_resumes(string fault, string flag)
    {
        using var line = await Product.Run([.. Twin, "--sim-seed", "2", "--samples", "12", "--sim-fault", $"{fault}:3s"]);

        var results = Product.Json(line.Lines);
        var struck = results.FindAll(result => result.Text("flags").Contains(flag, StringComparison.Ordinal));
        Assert.NotEmpty(struck);
        Assert.True(fault == "console-error" || struck.Count == 1, "A fault that a silent shot shows must hold the line.");
        Assert.All(struck, result => Assert.Equal(["mass"], result.At("values").EnumerateObject().Select(value => value.Name)));
        Assert.Contains($"Alarm {flag}:", line.Errors);
        Assert.Contains($"Alarm {flag} has cleared", line.Errors);
        Assert.NotEqual("invalid", results[^1].Text("verdict"));
    }

    [Theory]
    [InlineData("marcos", "echo_window = \"600us\"", "echo_window of 200us")]
    [InlineData("board", "", "console = ")]
    public async Task A_calibration_in_volts_does_not_apply_on_another_console_or_with_another_window(string twin, string key, string why)
    {
        var shipped = Path.Join(Repository.Root, "src/Nmr.Edge.Station/Shipped/marcos/oil.toml");
        _scratch.Write("own.toml", File.ReadAllText(shipped));
        var text = Decay.Replace("recovery_delay = \"1s\"", key) + "\n[[analyse]]\nstep = \"calibrate\"\ncalibration = \"own.toml\"\n";
        string[] once = ["--mqtt-listen", "off", "--sim-speed", "max", "--sim-seed", "1", "--samples", "1"];

        using var line = await Product.Run([.. Service, .. once, "--sim-instrument", twin, "--method", _scratch.Write("oil.toml", text)]);

        var result = Product.Json(line.Lines)[0];
        Assert.Equal("calibration-mismatch", result.Text("flags.0"));
        Assert.Contains(why, result.Text("notes.0"));
    }

    [Theory]
    [InlineData(90, "pass")]
    [InlineData(60, "invalid")]
    public async Task A_calibration_in_volts_serves_ones_own_sequence_only_with_the_same_angles(int degrees, string verdict)
    {
        var steps = $$"""
            receiver_phase = "x -x"
            steps = [
              { pulse = {{degrees}}, phase = "x -x" },
              { loop = 500, steps = [{ delay = "600us" }, { pulse = 180, phase = "y" }, { delay = "600us" }, { acquire = 1 }] },
            ]
            """;
        var text =
            $"[acquire]\n{steps}\n{Decay[Decay.IndexOf("[[", StringComparison.Ordinal)..]}\n[limits]\noil = {{ min = 10, max = 80 }}\n";

        using var line = await Product.Run([.. Twin, "--sim-seed", "7", "--samples", "1", "--method", _scratch.Write("own.toml", text)]);

        Assert.Equal(verdict, Product.Json(line.Lines)[0].Text("verdict"));
    }

    [Fact]
    public async Task A_console_that_is_off_fails_the_engineers_commands_and_the_service_waits_for_it()
    {
        var config = Config("[tune]\nautomatic = false");
        using var safe = await Product.Run("safe", "--config", config);
        Assert.Equal(1, safe.ExitCode);
        Assert.Contains("console-unreachable", safe.Errors);

        using var line = Product.Start([
            .. Service,
            "--mqtt-listen",
            "off",
            "--config",
            config,
            "--sampler",
            "timer",
            "--method",
            _scratch.Write("decay.toml", Decay),
        ]);
        await line.Until(process => process.Errors.Contains("Alarm console-unreachable:", StringComparison.Ordinal));
        using var console = await Simulate();
        await line.Until(process => Product.Json(process.Lines).Exists(result => result.Text("verdict") == "pass"));
    }

    [Fact]
    public async Task Sequence_gives_the_words_of_each_shot_only_for_a_console_that_has_them()
    {
        var method = _scratch.Write("decay.toml", Decay.Replace("echoes = 400", "echoes = 3\ndummy_scans = 1"));
        using var marcos = await Product.Run("sequence", method, "--config", Config(), "--data", _scratch["data"], "--json");
        using var board = await Product.Run("sequence", method, "--data", _scratch["data"], "--json");

        var shots = Product.Json(marcos.Lines)[0].At("words").EnumerateArray().Select(words => words.ToString()).ToList();
        Assert.Equal(3, shots.Count);
        Assert.All(shots, words => Assert.Matches("^([0-9a-f]{8} )+01000000$", words));

        // The excitation's I is +32767 and then -32767, and the dummy scan leads up to that cycle.
        Assert.Equal([false, true, false], shots.Select(words => words.Split(' ').Any(word => word is ['8', '5', _, _, .. "7fff"])));
        Assert.False(Product.Json(board.Lines)[0].TryGetProperty("words", out _));
    }

    [Theory]
    [InlineData("[marcos]\naddress = \"a b:1\"", "line 2: address must be a host and its port")]
    [InlineData("[marcos]\naddress = \"127.0.0.1:70000\"", "line 2: address must be")]
    [InlineData("[marcos]\naddress = \"127.0.0.1\"\namplitude = 2", "line 3: amplitude is a share")]
    [InlineData("[marcos]\naddress = \"127.0.0.1\"\n[board]\npulse_programmer = \"x\"", "line 4: pulse_programmer cannot stand beside")]
    [InlineData("[marcos]\naddress = \"127.0.0.1\"\ncoil = \"ocra1\"\n[board]\ncoil_spi = \"x\"", "both name the coil")]
    [InlineData("[marcos]\naddress = \"127.0.0.1\"\n[probe]\nfrequency_mhz = 80", "frequency_mhz must be below 61.44")]
    [InlineData("sampler = \"feeder\"\n[marcos]\naddress = \"127.0.0.1\"\n[board]\nhall_i2c = \"x\"", "this instrument has none")]
    public async Task Check_names_a_mistake_in_the_consoles_settings(string text, string message)
    {
        using var check = await Product.Run("check", _scratch.Write("wrong.toml", $"{text}\n"));

        Assert.Equal(2, check.ExitCode);
        Assert.Contains(message, string.Join('\n', check.Lines));
    }

    public void Dispose() => _scratch.Dispose();

    private string Config(string more = "") => _scratch.Write("marcos.toml", $"[marcos]\naddress = \"127.0.0.1:{_port}\"\n{more}\n");

    private List<JsonElement> Truths() => Product.Json(File.ReadLines(_scratch["truth"]));

    private async Task<ChildProcess> Simulate()
    {
        var console = Product.Start([
            "simulate",
            "--sim-instrument",
            "marcos",
            "--listen",
            $"127.0.0.1:{_port}",
            "--sim-seed",
            "3",
            "--sim-truth",
            _scratch["truth"],
        ]);
        await console.Until(process => process.Errors.Contains("listens at", StringComparison.Ordinal));
        return console;
    }
}
