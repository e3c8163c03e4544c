using Nmr.Edge.Formats;

namespace Nmr.Edge.Host.Tests;

/// <summary>The built program on its simulated mass spectrometers, each with the core in a process of its own.</summary>
public sealed class SpectrometerCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string[] Simulator => ["--data", _scratch["data"], "--sim-speed", "max", "--sim-seed", "5"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task From_an_empty_folder_gcms_shows_its_length_calibrates_and_gives_the_true_amounts()
    {
        using var run = await Product.Run([
            "run",
            "--method",
            "gcms",
            "--samples",
            "1",
            "--json",
            "--mqtt-listen",
            "off",
            "--http",
            "off",
            "--sim-truth",
            _scratch["truth"],
            .. Simulator,
        ]);
        var (result, truth) = (Assert.Single(Product.Json(run.Lines)), Product.Json(File.ReadLines(_scratch["truth"]))[0]);

        Assert.Contains("A run takes 4.00 min", run.Errors);
        Assert.Equal(truth.Text("sample"), result.Text("sample"));
        Assert.All(truth.At("values").EnumerateObject(), amount =>
            Assert.Equal(1, result.Number($"values.{amount.Name}.value") / amount.Value.GetDouble(), 0.05)
        );
        Assert.Contains("C9F20N+", File.ReadAllText(_scratch["data/tune-report.html"]));
    }

    [Fact]
    public async Task A_tune_is_stored_only_when_it_is_accepted_and_then_serves_a_scan()
    {
        var axis = _scratch["data/mass-axis-simulated-quadrupole.toml"];
        using var bent = await Product.Run(["tune", "--method", "gas-scan", "--degree", "1", "--json", .. Simulator]);
        Assert.Equal((1, "False"), (bent.ExitCode, Product.Json(bent.Lines)[0].Text("accepted")));
        Assert.False(File.Exists(axis));

        var edits = _scratch.Write("edits", "degree 1\naccept\ndegree 4\ndrop 614\naccept\n");
        using var reviewed = await new ChildProcess(
            "sh",
            ["-c", "exec \"$@\" < \"$0\"", edits, .. Product.Command, "tune", "--method", "gas-scan", "--review", "--json", .. Simulator]
        ).Exited();
        Assert.Equal((0, 23), (reviewed.ExitCode, Product.Json(reviewed.Lines)[0].At("peaks").GetArrayLength()));
        Assert.Equal(4, MassAxisFile.Read(InputFile.Load(axis)).Degree);

        using var scan = await Product.Run(["ms", "scan", "--energy", "13.2,70", "--out", _scratch["series.msp"], .. Simulator]);
        Assert.Equal(["13.2 eV", "70 eV"], MassSpectrumFiles.Read(InputFile.Load(_scratch["series.msp"])).Scans.Select(each => each.Name));
        Assert.Equal(4, MassAxisFile.Read(InputFile.Load(axis)).Degree);
    }

    [Fact]
    public async Task Sequence_gives_the_schedule_and_doctor_finds_a_dead_hall_pair()
    {
        using var schedule = await Product.Run("sequence", "gcms", "--json", "--data", _scratch["data"], "--plot", _scratch["oven.svg"]);
        Assert.Equal(240, Product.Json(schedule.Lines)[0].Number("duration"));
        Assert.Contains("split open", File.ReadAllText(_scratch["oven.svg"]));

        using var doctor = await Product.Run([
            "doctor",
            "--method",
            "sector-scan",
            "--sim-fault",
            "dead-hall",
            "--json",
            "--mqtt-listen",
            "off",
            "--http",
            "off",
            .. Simulator,
        ]);
        Assert.Equal(
            ["hall-adc"],
            Product.Json(doctor.Lines).Where(line => line.Text("status") == "fail").Select(line => line.Text("check"))
        );
    }

    [Theory]
    [InlineData("gas-scan", "analyser = \"quadrupole\"\nadc_spi = \"/dev/spidev999.0\"", "Cannot open the ADC at /dev/spidev999.0")]
    [InlineData("oilseed", "analyser = \"quadrupole\"", "is for an NMR")]
    [InlineData("sector-scan", "analyser = \"sector\"", "hall_i2c")]
    [InlineData("gas-scan", "analyser = \"quadrupole\"\n[board.pins]\nfilament = 4", "watchdog and filament cannot share line 4")]
    public async Task A_configured_board_needs_no_NMR_part_and_never_falls_back_to_the_simulator(
        string method,
        string board,
        string problem
    )
    {
        var config = _scratch.Write("board.toml", $"[board]\ngpio_chip = 999\nscan_spi = \"/dev/spidev999.1\"\n{board}\n");
        using var run = await Product.Run(
            "run",
            "--method",
            method,
            "--config",
            config,
            "--data",
            _scratch["data"],
            "--mqtt-listen",
            "off",
            "--http",
            "off"
        );

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(problem, run.Errors);
    }
}
