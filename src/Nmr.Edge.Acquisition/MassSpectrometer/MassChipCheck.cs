using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Ad5761;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Asks each chip of a mass spectrometer who it is, and reads the gauges. It switches nothing on.</summary>
public static class MassChipCheck
{
    public static IReadOnlyList<Finding> Run(MassWires wires, SpectrometerSettings settings)
    {
        List<Finding> findings = [];
        foreach (
            var (name, spi) in new[]
            {
                ("scan", wires.ScanDac),
                ("energy", wires.EnergyDac),
                ("multiplier", wires.MultiplierDac),
                ("flow", wires.FlowDac),
            }
        )
        {
            if (spi is not null)
            {
                Try($"{name}-dac", () => $"AD5761R at {new Ad5761R(spi).Volts:F3} V.");
            }
        }

        if (wires.Thermometer is { } thermometer)
        {
            Try("thermometer", () => $"MAX31865 at {new Max31865Thermometer(thermometer, wires.Clock).Read(0).Value:F2} °C.");
        }

        if (wires.HallAdc is { } hall)
        {
            // Channel 7 is the pair's common point, which is above ground only while they have their current.
            Try("hall-adc", () =>
                new Ads1115Converter(hall, wires.Clock).Read(7).Value > 0.1
                    ? "ADS1115, and the Hall pair has its current."
                    : throw new BoardException("The Hall pair has no current. Check its supply and its wires.")
            );
        }

        Try("adc", () =>
        {
            using var supervisor = new Supervisor(wires with { Thermometer = null }, settings);
            var gauges = supervisor.Gauges;
            findings.Add(
                new Finding(
                    "interlocks",
                    supervisor.Fault is null,
                    supervisor.Fault?.Message ?? $"The pressure is {gauges.Millibar:0.0e0} mbar."
                )
            );
            if (gauges.Zones is { } zones && supervisor.Fault is null)
            {
                findings.Add(
                    new Finding(
                        "chromatograph",
                        Passed: true,
                        $"Oven {zones.Oven:F0} °C, injector {zones.Injector:F0} °C, separator {zones.Separator:F0} °C, flow {Math.Max(0, zones.Flow):F2} mL/min."
                    )
                );
            }

            var detector = supervisor.Board.Read(0, oversampling: 16);
            return detector.Clipped
                ? throw new BoardException("The detector is at an end of its range with the filament off. Check the electrometer.")
                : $"AD7606C-16, with {detector.Value * 1e3:F1} mV from the detector.";
        });
        return findings;

        void Try(string check, Func<string> ask)
        {
            try
            {
                findings.Add(new Finding(check, Passed: true, ask()));
            }
            catch (Exception error) when (error is BoardException or IOException)
            {
                // A DAC that stops the whole board has its own finding already.
                if (check != "adc" || error is not BoardException { Chip: "dac" })
                {
                    findings.Add(new Finding(check, Passed: false, error.Message));
                }
            }
        }
    }
}
