using Nmr.Edge.Acquisition;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Ad9959;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Host.Service;

/// <summary>The configuration's <c>[board]</c>, <c>[probe]</c> and <c>[balance]</c>.</summary>
internal sealed class BoardSettings
{
    public static readonly string[] Sections = ["board", "probe", "balance"];

    private const int MostBaud = 4_000_000,
        HighestPin = 1023;

    public BoardSettings(TomlSection? root)
    {
        Devices = root?.Section("board") is { } board ? ReadDevices(board) : null;
        Probe = root?.Section("probe") is { } probe ? ReadProbe(probe) : new ProbeSettings();
        if (root?.Section("balance") is { } balance)
        {
            balance.Allow("uncertainty_g");
            WeighingUncertainty = (balance.Number("uncertainty_g") ?? WeighingUncertainty) is > 0 and var grams
                ? grams
                : throw balance.Error("uncertainty_g", "uncertainty_g must be above zero.");
        }
    }

    /// <summary>Null where no board is configured, which means the simulator.</summary>
    public BoardDevices? Devices { get; }

    public ProbeSettings Probe { get; }

    /// <summary>The standard uncertainty of one weighing, in grams.</summary>
    public double WeighingUncertainty { get; } = 0.0002;

    private static ProbeSettings ReadProbe(TomlSection section)
    {
        section.Allow("frequency_mhz", "pulse_90", "dead_time", "adc_range");
        var usual = new ProbeSettings();
        var probe = new ProbeSettings
        {
            FrequencyHz = section.Number("frequency_mhz") * 1e6 ?? usual.FrequencyHz,
            Pulse90 = section.Seconds("pulse_90") ?? usual.Pulse90,
            DeadTime = section.Seconds("dead_time") ?? usual.DeadTime,
            RangeVolts = section.Number("adc_range") ?? usual.RangeVolts,
        };
        return probe.FrequencyHz is <= 0 or > Ad9959Synthesiser.MaxFrequencyHz
                ? throw section.Error(
                    "frequency_mhz",
                    $"frequency_mhz must be above 0 and at most {Ad9959Synthesiser.MaxFrequencyHz / 1e6}."
                )
            : !Ad7606C.Ranges.Contains(probe.RangeVolts)
                ? throw section.Error("adc_range", $"adc_range must be one of {string.Join(", ", Ad7606C.Ranges)} volts.")
            : probe;
    }

    private static BoardDevices ReadDevices(TomlSection section)
    {
        section.Allow(
            "pulse_programmer",
            "balance",
            "balance_baud",
            "code_reader",
            "code_reader_baud",
            "code_reader_trigger",
            "adc_spi",
            "synthesiser_spi",
            "gpio_chip",
            "pins"
        );
        var devices = new BoardDevices
        {
            PulseProgrammer = Required("pulse_programmer"),
            Balance = Required("balance"),
            CodeReader = Required("code_reader"),
        };
        return devices with
        {
            BalanceBaud = section.Count("balance_baud", 1, MostBaud) ?? devices.BalanceBaud,
            CodeReaderBaud = section.Count("code_reader_baud", 1, MostBaud) ?? devices.CodeReaderBaud,
            CodeReaderTrigger = section.Text("code_reader_trigger") ?? devices.CodeReaderTrigger,
            AdcSpi = section.Text("adc_spi") ?? devices.AdcSpi,
            SynthesiserSpi = section.Text("synthesiser_spi") ?? devices.SynthesiserSpi,
            GpioChip = section.Count("gpio_chip", 0, HighestPin),
            Pins = section.Section("pins") is { } pins ? ReadPins(pins) : devices.Pins,
        };

        string Required(string key) => section.Text(key) ?? throw section.Missing(key);
    }

    private static BoardPins ReadPins(TomlSection section)
    {
        Dictionary<string, int> taken = [];
        var usual = new BoardPins();
        var pins = new BoardPins
        {
            AdcReset = Pin("adc_reset", usual.AdcReset),
            SampleReady = Pin("sample_ready", usual.SampleReady),
            SynthesiserReset = Pin("synthesiser_reset", usual.SynthesiserReset),
            SynthesiserUpdate = Pin("synthesiser_update", usual.SynthesiserUpdate),
            FeederStep = Pin("feeder_step", usual.FeederStep),
            AtBalance = Pin("at_balance", usual.AtBalance),
            InMagnet = Pin("in_magnet", usual.InMagnet),
            Reject = Pin("reject", usual.Reject),
        };
        section.Allow(taken.Keys);
        return taken.GroupBy(entry => entry.Value, entry => entry.Key).FirstOrDefault(keys => keys.Count() > 1) is { } shared
            ? throw section.Error(shared.Last(), $"{string.Join(" and ", shared)} cannot share line {shared.Key}.")
            : pins;

        int Pin(string key, int fallback) => taken[key] = section.Count(key, 0, HighestPin) ?? fallback;
    }
}
