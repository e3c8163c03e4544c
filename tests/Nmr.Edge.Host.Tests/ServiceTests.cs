using System.Net;
using System.Net.Sockets;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Instruments.Board;

namespace Nmr.Edge.Host.Tests;

public sealed class ServiceTests : IDisposable
{
    private const string ResultTopic = "nmr-edge/line-3/result",
        StatusTopic = "nmr-edge/line-3/status";

    private readonly Scratch _scratch = new();
    private readonly int _port = Mosquitto.FreePort();

    private string[] Line => ["--data", _scratch["data"], "--instrument", "line-3", "--sim-seed", "5"];

    private string Broker => $"mqtt://127.0.0.1:{_port}";

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Seeds_reach_a_subscriber_through_a_real_Mosquitto_as_the_journal_and_the_console_have_them()
    {
        using var broker = await Mosquitto.StartAsync(_scratch, _port);
        using var subscriber = await Mosquitto.SubscribeAsync(_port, "nmr-edge/#");

        using var service = await Product.Run([
            "run",
            .. Line,
            "--broker",
            Broker,
            "--sim-speed",
            "max",
            "--samples",
            "20",
            "--sim-truth",
            _scratch["truth"],
            "--json",
        ]);
        await subscriber.Until(process => process.Payloads(ResultTopic).Count >= 20);
        using var journal = await Product.Run("results", "--data", _scratch["data"], "--json");

        Assert.Equal(0, service.ExitCode);
        Assert.Equal(service.Lines, subscriber.Payloads(ResultTopic));
        Assert.Equal(service.Lines, journal.Lines);
        var truths = Product.Json(File.ReadLines(_scratch["truth"]));
        Assert.Equal(20, truths.Count);
        Assert.All(Product.Json(service.Lines), (result, i) =>
        {
            Assert.Equal(
                $"1 line-3 {i + 1} oilseed True",
                string.Join(' ', "schema instrument seq method simulated".Split(' ').Select(name => result.Text(name)))
            );
            Assert.Matches(@"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$", result.Text("time"));
            Assert.Equal(truths[i].Text("sample"), result.Text("sample"));
            Assert.Equal(truths[i].Number("values.oil"), result.Number("values.oil.value"), 4 * result.Number("values.oil.u"));
            Assert.Equal(truths[i].Number("values.t2"), result.Number("values.t2.value"), 4 * result.Number("values.t2.u"));
        });
    }

    [Theory]
    [InlineData("INT")]
    [InlineData("TERM")]
    public async Task The_embedded_broker_feeds_mosquitto_sub_and_watch_until_a_signal_stops_the_line_cleanly(string signal)
    {
        // A shell that runs the tests in the background makes its children ignore SIGINT, and env undoes that.
        using var service = new ChildProcess(
            Needs.Program("env"),
            ["--default-signal", .. Product.Command, .. Line, "--mqtt-listen", $"127.0.0.1:{_port}", "--http", "off", "--sim-speed", "20"]
        );
        await service.Until(process => process.Lines.Count > 0);
        using var subscriber = await Mosquitto.SubscribeAsync(_port, "nmr-edge/#");
        using var watch = await Product.Run("watch", "--broker", Broker, "--samples", "2");

        await service.Signal(signal);
        await service.Exited();
        await subscriber.Until(process => process.Payloads(StatusTopic).Count == 2);

        Assert.Equal((0, 0, 2), (service.ExitCode, watch.ExitCode, watch.Lines.Count));
        Assert.EndsWith("Stopped. The transmitter is off.", service.Errors);
        Assert.All(service.Lines, line =>
            Assert.Matches(@"^ +\d+ .* (PASS|FAIL)  oil \d+\.\d+ ± 0\.\d+ % +t2 .* ms .*\(simulated\)$", line)
        );
        Assert.All(watch.Lines, line => Assert.Contains(line["line-3  ".Length..], service.Lines));
        Assert.NotEmpty(subscriber.Payloads(ResultTopic));
    }

    [Fact]
    public async Task What_a_killed_service_stored_goes_out_at_the_next_start_with_no_gap()
    {
        Needs.Program("mosquitto");
        using (var killed = Product.Start([.. Line, "--broker", Broker, "--sim-speed", "100"]))
        {
            await killed.Until(process => process.Lines.Count >= 3);
        }

        using var broker = await Mosquitto.StartAsync(_scratch, _port);
        using var subscriber = await Mosquitto.SubscribeAsync(_port, ResultTopic);
        using var next = await Product.Run([.. Line, "--broker", Broker, "--sim-speed", "max", "--samples", "1", "--json"]);
        await subscriber.Until(process => process.Payloads(ResultTopic).Contains(next.Lines[0]));

        var count = (int)Product.Json(next.Lines)[0].Number("seq");
        Assert.Equal(
            Enumerable.Range(1, count),
            Product.Json(subscriber.Payloads(ResultTopic)).Select(result => (int)result.Number("seq"))
        );
        Assert.InRange(count, 4, int.MaxValue);
    }

    [Fact]
    public async Task Without_a_broker_a_counted_run_gives_up_and_says_what_is_waiting()
    {
        using var run = await Product.Run([.. Line, "--broker", Broker, "--sim-speed", "max", "--samples", "2"]);
        Assert.Equal(0, run.ExitCode);
        Assert.Contains("Results not yet sent: 2.", run.Errors);
    }

    [Fact]
    public async Task A_busy_port_is_named_with_the_flag_that_moves_it()
    {
        using var squatter = new TcpListener(IPAddress.Loopback, _port);
        squatter.Start();
        using var run = await Product.Run([.. Line, "--mqtt-listen", $"127.0.0.1:{_port}", "--samples", "1"]);
        Assert.Equal(2, run.ExitCode);
        Assert.StartsWith($"error: The MQTT port 127.0.0.1:{_port} is in use. Choose another with --mqtt-listen", run.Errors);
    }

    [Fact]
    public async Task Flags_override_the_environment_which_overrides_the_file_and_a_seed_repeats_itself()
    {
        var config = _scratch.Write(
            "site/edge.toml",
            "data = \"store\"\ninstrument = \"file\"\nmethod = \"relaxation\"\nmqtt_listen = \"off\"\nsim_speed = \"max\"\nsim_seed = 9\nsamples = 5"
        );
        Dictionary<string, string> environment = new() { ["NMR_EDGE_INSTRUMENT"] = "variable", ["NMR_EDGE_SAMPLES"] = "3" };

        using var first = await Product.Start(["--config", config, "--samples", "1", "--json"], environment).Exited();
        using var second = await Product.Run("--config", config, "--data", _scratch["other"], "--json");

        var result = Assert.Single(Product.Json(first.Lines));
        Assert.Equal(("variable", "relaxation"), (result.Text("instrument"), result.Text("method")));
        Assert.True(File.Exists(_scratch["site/store/journal.db"]));
        Assert.Equal((5, result.Text("values")), (second.Lines.Count, Product.Json(second.Lines)[0].Text("values")));
    }

    [Theory]
    [InlineData("instrumnet = \"a\"", "line 1: \"instrumnet\" is not a key. Did you mean \"instrument\"?")]
    [InlineData("instrument = \"a/#\"", "line 1: instrument stands in MQTT topics")]
    [InlineData("method = \"oilsed\"", "Did you mean \"oilseed\"?")]
    [InlineData("sim_speed = \"fast\"", "line 1: sim_speed must be a number")]
    [InlineData("inbox = \"nowhere\"", "which is not a folder")]
    [InlineData("inbox = \".\"", "holds the data folder")]
    [InlineData("[probe]\npulse_90 = 10", "In [probe] of the configuration, pulse_90 of 10s is outside")]
    [InlineData("[probe]\nadc_range = 3", "line 2: adc_range must be one of")]
    [InlineData("[board]", "the key \"pulse_programmer\" of [board] is missing")]
    [InlineData(
        "[board]\npulse_programmer = \"no-such-pico\"\nbalance = \"b\"\ncode_reader = \"c\"",
        "Cannot open the pulse programmer at no-such-pico"
    )]
    [InlineData(
        "[board]\npulse_programmer = \"a\"\nbalance = \"b\"\ncode_reader = \"c\"\npins.reject = 22",
        "line 5: feeder_step and reject cannot share line 22"
    )]
    public async Task A_wrong_configuration_or_an_absent_board_is_one_plain_line_and_never_the_simulator(string config, string expected)
    {
        using var run = await Product.Run(
            "--config",
            _scratch.Write("edge.toml", config),
            "--data",
            _scratch["data"],
            "--mqtt-listen",
            "off",
            "--samples",
            "1"
        );
        Assert.Equal((2, 0), (run.ExitCode, run.Lines.Count));
        Assert.Contains(expected, Assert.Single(run.Errors.Split('\n')));
    }

    [Fact]
    public void The_example_configuration_is_valid_and_shows_the_true_defaults()
    {
        var settings = new ServiceSettings(
            ServiceParts.All,
            RunCommand.Create(ServiceParts.All).Parse(["--config", Path.Join(Repository.Root, "deploy", "nmr-edge.toml")])
        );
        var devices = Assert.IsType<BoardDevices>(Assert.IsType<BoardSetup>(settings.RigFor(null).Setup).Devices);
        Assert.Equal(
            new BoardDevices
            {
                PulseProgrammer = devices.PulseProgrammer,
                Balance = devices.Balance,
                CodeReader = devices.CodeReader,
                CoilSpi = devices.CoilSpi,
                HallI2c = devices.HallI2c,
                ThermometerSpi = devices.ThermometerSpi,
                Auxiliary = devices.Auxiliary,
            },
            devices
        );
        Assert.Equal([new("monitor", "/dev/spidev0.1")], devices.Auxiliary);
        var board = settings.Hardware.Shared;
        Assert.Equal((new ProbeSettings(), new CoreSettings(), new TuningPolicy()), (board.Probe, board.Core, board.Tuning));
    }

    [Theory]
    [InlineData(
        "monitor_spi = \"/dev/spidev0.1\"",
        "monitor_spi = \"/dev/spidev0.0\"",
        "adc_spi and monitor_spi cannot share /dev/spidev0.0."
    )]
    [InlineData("reject = 25", "reject = 24", "in_magnet and reject cannot share line 24.")]
    public void Two_parts_cannot_share_an_SPI_device_or_a_line(string right, string wrong, string problem)
    {
        var config = _scratch.Write(
            "shared.toml",
            File.ReadAllText(Path.Join(Repository.Root, "deploy", "nmr-edge.toml")).Replace(right, wrong)
        );
        Assert.Contains(
            problem,
            Assert
                .Throws<Formats.InputException>(() =>
                    new ServiceSettings(ServiceParts.All, RunCommand.Create(ServiceParts.All).Parse(["--config", config]))
                )
                .Message
        );
    }

    [Fact]
    public async Task Results_of_a_folder_without_a_journal_says_so_and_makes_nothing()
    {
        using var run = await Product.Run("results", "--data", _scratch["none"]);
        Assert.Equal((2, false), (run.ExitCode, Directory.Exists(_scratch["none"])));
        Assert.Contains("no journal", run.Errors);
    }
}
