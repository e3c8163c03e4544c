using System.Text.Json;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware.Boards;
using static Nmr.Edge.Station.Instruments.SharedSettings;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>A <c>[board]</c> that names an analyser, and <c>[spectrometer]</c>, which says what its voltages mean.</summary>
internal static class MassBoardSection
{
    private static readonly MassOutput[] ChromatographLines =
    [
        MassOutput.SplitValve,
        MassOutput.PurgeValve,
        MassOutput.OvenHeater,
        MassOutput.InjectorHeater,
        MassOutput.SeparatorHeater,
        MassOutput.OvenVent,
    ];

    public static MassBoardSetup Read(TomlSection? root, SharedSettings shared, bool twin)
    {
        var settings = ReadScales(root?.Section("spectrometer")) with { Field = shared.Core.Field };
        if (twin || root?.Section("board") is not { } board)
        {
            return new MassBoardSetup(shared, settings, Devices: null);
        }

        var sector = board.Choice("analyser", "quadrupole", "sector") == "sector";
        var devices = ReadDevices(board, sector);
        settings = settings with
        {
            Analyser = sector ? Analyser.Sector : Analyser.Quadrupole,
            HasChromatograph = devices.FlowSpi is not null,
            SetsEnergy = devices.EnergySpi is not null,
            SetsMultiplier = devices.MultiplierSpi is not null,
        };
        return new MassBoardSetup(shared, settings, devices);
    }

    private static SpectrometerSettings ReadScales(TomlSection? section)
    {
        section?.Allow(
            "mass_per_v",
            "magnet_t_per_v",
            "ev_per_v",
            "multiplier_per_v",
            "flow_per_v",
            "gauge_mbar_at_zero",
            "gauge_v_per_decade",
            "max_mbar",
            "max_zone_celsius"
        );
        var usual = new SpectrometerSettings();
        return new SpectrometerSettings
        {
            MassPerVolt = Sized("mass_per_v", 1, 1000) ?? usual.MassPerVolt,
            TeslaPerVolt = Sized("magnet_t_per_v", 1e-3, 1) ?? usual.TeslaPerVolt,
            ElectronVoltsPerVolt = Sized("ev_per_v", 1, 1000) ?? usual.ElectronVoltsPerVolt,
            MultiplierPerVolt = Sized("multiplier_per_v", 10, 10_000) ?? usual.MultiplierPerVolt,
            FlowPerVolt = Positive(section, "flow_per_v") ?? usual.FlowPerVolt,
            GaugeMillibar = Positive(section, "gauge_mbar_at_zero") ?? usual.GaugeMillibar,
            GaugeVoltsPerDecade = (Positive(section, "gauge_v_per_decade") ?? usual.GaugeVoltsPerDecade) is >= 0.1 and var decade
                ? decade
                : throw section!.Error("gauge_v_per_decade", "gauge_v_per_decade must be at least 0.1."),
            MostMillibar = Positive(section, "max_mbar") ?? usual.MostMillibar,
            MostZoneCelsius = (Positive(section, "max_zone_celsius") ?? usual.MostZoneCelsius) is <= 420 and var most
                ? most
                : throw section!.Error("max_zone_celsius", "max_zone_celsius must be at most 420, near the end of a transmitter's range."),
        };

        double? Sized(string key, double least, double most) =>
            section?.Number(key, value => Math.Abs(value) >= least && Math.Abs(value) <= most, $"from {least} to {most}, with either sign");
    }

    private static MassDevices ReadDevices(TomlSection section, bool sector)
    {
        section.Allow(
            "analyser",
            "adc_spi",
            "scan_spi",
            "energy_spi",
            "multiplier_spi",
            "flow_spi",
            "hall_i2c",
            "thermometer_spi",
            "code_reader",
            "code_reader_baud",
            "code_reader_trigger",
            "gpio_chip",
            "pins"
        );
        var usual = new MassDevices();
        var devices = new MassDevices
        {
            AdcSpi = section.Text("adc_spi") ?? usual.AdcSpi,
            ScanSpi = section.Text("scan_spi") ?? usual.ScanSpi,
            EnergySpi = section.Text("energy_spi"),
            MultiplierSpi = section.Text("multiplier_spi"),
            FlowSpi = section.Text("flow_spi"),
            HallI2c = section.Text("hall_i2c") ?? (sector ? throw section.Missing("hall_i2c") : null),
            ThermometerSpi = section.Text("thermometer_spi"),
            CodeReader = section.Text("code_reader"),
            CodeReaderBaud = section.Count("code_reader_baud", 1, MostBaud) ?? usual.CodeReaderBaud,
            CodeReaderTrigger = section.Text("code_reader_trigger") ?? usual.CodeReaderTrigger,
            GpioChip = section.Count("gpio_chip", 0, HighestPin),
        };
        (string, string?)[] buses =
        [
            ("adc_spi", devices.AdcSpi),
            ("scan_spi", devices.ScanSpi),
            ("energy_spi", devices.EnergySpi),
            ("multiplier_spi", devices.MultiplierSpi),
            ("flow_spi", devices.FlowSpi),
            ("thermometer_spi", devices.ThermometerSpi),
        ];
        RefuseShared(section, buses, path => $"{path}");
        return devices with { Pins = ReadPins(section.Section("pins"), devices.FlowSpi is not null) };
    }

    private static int?[] ReadPins(TomlSection? section, bool hasChromatograph)
    {
        var lines = Enum.GetValues<MassOutput>();
        var keys = Array.ConvertAll(lines, line => JsonNamingPolicy.SnakeCaseLower.ConvertName(line.ToString()));
        section?.Allow(keys);
        int?[] pins =
        [
            .. lines.Select(
                (line, i) =>
                    hasChromatograph || !ChromatographLines.Contains(line)
                        ? section?.Count(keys[i], 0, HighestPin) ?? MassDevices.UsualPins[i]
                        : null
            ),
        ];
        RefuseShared(section, keys.Zip(pins), line => $"line {line}");
        return pins;
    }
}
