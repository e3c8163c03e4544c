using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Asks each chip of a mass spectrometer who it is, and reads the gauges. It switches nothing on.</summary>
public static class MassChipCheck
{
    public static IReadOnlyList<Finding> Run(MassWires wires, SpectrometerSettings settings)
    {
        List<Finding> findings = [];
        findings.TryDac("scan-dac", wires.ScanDac);
        findings.TryDac("energy-dac", wires.EnergyDac);
        findings.TryDac("multiplier-dac", wires.MultiplierDac);
        findings.TryDac("flow-dac", wires.FlowDac);
        findings.TryThermometer(wires.Thermometer, wires.Clock);

        if (wires.HallAdc is { } hall)
        {
            // Channel 7 is the pair's common point, which is above ground only while they have their current.
            findings.Try("hall-adc", () =>
                new Ads1115Converter(hall, wires.Clock).Read(7).Value > 0.1
                    ? "ADS1115, and the Hall pair has its current."
                    : throw new BoardException("The Hall pair has no current. Check its supply and its wires.")
            );
        }

        // A DAC that stops the whole board has its own finding already.
        findings.Try("adc", ReadGauges, unless: error => error is BoardException { Chip: "dac" });
        return findings;

        string ReadGauges()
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
        }
    }
}
