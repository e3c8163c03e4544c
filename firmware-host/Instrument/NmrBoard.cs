using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Host.Instrument;

/// <summary>The devices and pins in an NMR instrument's <c>[board]</c>.</summary>
internal static class NmrBoard
{
    public static BoardDevices Read(TomlSection section)
    {
        section.Allow([
            "pulse_programmer",
            "balance",
            "balance_baud",
            "code_reader",
            "code_reader_baud",
            "code_reader_trigger",
            "adc_spi",
            "synthesiser_spi",
            "coil_spi",
            "hall_i2c",
            "thermometer_spi",
            .. AuxiliaryChip.All.Select(chip => chip.Key),
            "discrete_adc",
            "gpio_chip",
            "pins",
        ]);
        var devices = new BoardDevices
        {
            PulseProgrammer = Required("pulse_programmer"),
            Balance = Required("balance"),
            CodeReader = Required("code_reader"),
            CoilSpi = section.Text("coil_spi"),
            HallI2c = section.Text("hall_i2c"),
            ThermometerSpi = section.Text("thermometer_spi"),
            Auxiliary = AuxiliaryChip
                .All.Where(chip => section.Text(chip.Key) is not null)
                .ToDictionary(chip => chip.Name, chip => Required(chip.Key)),
            DiscreteAdc = section.Switch("discrete_adc") ?? false,
        };
        devices = devices with
        {
            BalanceBaud = section.Count("balance_baud", 1, BoardSettings.MostBaud) ?? devices.BalanceBaud,
            CodeReaderBaud = section.Count("code_reader_baud", 1, BoardSettings.MostBaud) ?? devices.CodeReaderBaud,
            CodeReaderTrigger = section.Text("code_reader_trigger") ?? devices.CodeReaderTrigger,
            AdcSpi = section.Text("adc_spi") ?? devices.AdcSpi,
            SynthesiserSpi = section.Text("synthesiser_spi") ?? devices.SynthesiserSpi,
            GpioChip = section.Count("gpio_chip", 0, BoardSettings.HighestPin),
            Pins = section.Section("pins") is { } pins ? ReadPins(pins, devices.DiscreteAdc) : devices.Pins,
        };
        BoardSettings.RefuseShared(
            section,
            [
                ("adc_spi", devices.AdcSpi),
                ("synthesiser_spi", devices.SynthesiserSpi),
                .. section
                    .Keys.Where(key => key.EndsWith("_spi", StringComparison.Ordinal))
                    .Except(["adc_spi", "synthesiser_spi"])
                    .Select(key => (key, Required(key))),
            ],
            path => path
        );
        return devices;

        string Required(string key) => section.Text(key) ?? throw section.Missing(key);
    }

    private static BoardPins ReadPins(TomlSection section, bool hasDiscrete)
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
            DiscreteStart = Pin("discrete_start", usual.DiscreteStart),
            DiscreteBusy = Pin("discrete_busy", usual.DiscreteBusy),
            DiscreteClock = Pin("discrete_clock", usual.DiscreteClock),
            DiscreteSelect = Pin("discrete_select", usual.DiscreteSelect),
            DiscreteData = Pin("discrete_data", usual.DiscreteData),
        };
        section.Allow(taken.Keys);
        var used = taken.Where(entry => hasDiscrete || !entry.Key.StartsWith("discrete", StringComparison.Ordinal));
        BoardSettings.RefuseShared(section, used.Select(entry => (entry.Key, entry.Value)), line => $"line {line}");
        return pins;

        int Pin(string key, int fallback) => taken[key] = section.Count(key, 0, BoardSettings.HighestPin) ?? fallback;
    }
}
