using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Station.Instruments.Pulsed;

/// <summary>The devices and pins in an NMR instrument's <c>[board]</c>.</summary>
internal static class BoardSection
{
    private static readonly string[] ConsoleKeys = ["pulse_programmer", "adc_spi", "synthesiser_spi"],
        ConsolePins = ["adc_reset", "sample_ready", "synthesiser_reset", "synthesiser_update"],
        FeederPins = ["feeder_step", "at_balance", "in_magnet", "reject"];

    /// <param name="otherConsole">The section of a console that takes the place of the board's own. Null where the board is the console.</param>
    public static BoardDevices Read(TomlSection section, string? otherConsole = null)
    {
        if (otherConsole is not null && section.Keys.Intersect([.. ConsoleKeys, "analyser"]).FirstOrDefault() is { } extra)
        {
            throw section.Error(
                extra,
                $"{extra} cannot stand beside [{otherConsole}], which is the console. There, [board] has only the feeder, the Hall pair, the coil and the like."
            );
        }

        section.Allow([
            .. ConsoleKeys,
            "feeder",
            "balance",
            "balance_baud",
            "code_reader",
            "code_reader_baud",
            "code_reader_trigger",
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
            PulseProgrammer = otherConsole is null ? Required("pulse_programmer") : "",
            Balance = section.Text("balance") ?? "",
            CodeReader = section.Text("code_reader") ?? "",
            LacksFeeder = !(
                section.Switch("feeder")
                ?? (
                    section.Keys.Intersect(["balance", "code_reader"]).Any()
                    || section.Section("pins")?.Keys.Intersect(FeederPins).Any() is true
                )
            ),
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
            BalanceBaud = section.Count("balance_baud", 1, SharedSettings.MostBaud) ?? devices.BalanceBaud,
            CodeReaderBaud = section.Count("code_reader_baud", 1, SharedSettings.MostBaud) ?? devices.CodeReaderBaud,
            CodeReaderTrigger = section.Text("code_reader_trigger") ?? devices.CodeReaderTrigger,
            AdcSpi = section.Text("adc_spi") ?? devices.AdcSpi,
            SynthesiserSpi = section.Text("synthesiser_spi") ?? devices.SynthesiserSpi,
            GpioChip = section.Count("gpio_chip", 0, SharedSettings.HighestPin),
            Pins = section.Section("pins") is { } pins ? ReadPins(pins, devices, isConsole: otherConsole is null) : devices.Pins,
        };
        SharedSettings.RefuseShared(
            section,
            [
                ("adc_spi", otherConsole is null ? devices.AdcSpi : null),
                ("synthesiser_spi", otherConsole is null ? devices.SynthesiserSpi : null),
                .. section
                    .Keys.Where(key => key.EndsWith("_spi", StringComparison.Ordinal))
                    .Except(["adc_spi", "synthesiser_spi"])
                    .Select(key => (key, section.Text(key))),
            ],
            path => $"{path}"
        );
        return devices;

        string Required(string key) => section.Text(key) ?? throw section.Missing(key);
    }

    private static BoardPins ReadPins(TomlSection section, BoardDevices devices, bool isConsole)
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
        var used = taken.Where(entry =>
            ConsolePins.Contains(entry.Key) ? isConsole
            : FeederPins.Contains(entry.Key) ? !devices.LacksFeeder
            : devices.DiscreteAdc
        );
        SharedSettings.RefuseShared(section, used.Select(entry => (entry.Key, entry.Value)), line => $"line {line}");
        return pins;

        int Pin(string key, int fallback) => taken[key] = section.Count(key, 0, SharedSettings.HighestPin) ?? fallback;
    }
}
