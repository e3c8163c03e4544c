using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Signals;
using static Nmr.Edge.Station.Samples.MassConditions;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>How a sample was measured, as text that goes with its run into the journal, its report and any file.</summary>
internal static class RunDescription
{
    public static Dictionary<string, string> Of(string method, string? sample, MassInstrument instrument, Health health, bool simulated)
    {
        var program = instrument.Program;
        Dictionary<string, string> conditions = new()
        {
            [RunConditions.Title] = sample ?? method,
            [RunConditions.Instrument] = simulated ? Simulator : "nmr-edge",
            [RunConditions.Analyser] = program.Analyser == Analyser.Sector ? "Magnetic Sector" : "Quadrupole",
            [RunConditions.Ionization] = "Electron Impact",
            [RunConditions.Polarity] = "Positive Polarity",
            [RunConditions.Detector] = "Electron Multiplier",
            [RunConditions.ElectronEnergy] = string.Join(", ", program.Energies),
            ["method"] = method,
            [Multiplier] = $"{instrument.MultiplierVolts} V",
            ["pressure"] = $"{health.Gauges?.Millibar:0.0e0} mbar",
            ["scans"] = program.Run is { } timed
                ? string.Join("; ", timed.Segments.Select(segment => $"from {segment.Start} s, {segment.Scan}"))
                : $"{program.Scan}",
        };
        if (program.Run is { } run)
        {
            conditions["flow"] = $"{run.Zones.Flow} mL/min";
            conditions["injector"] = $"{run.Zones.Injector} C";
            conditions["separator"] = $"{run.Zones.Separator} C";
            conditions["oven"] = string.Join(", ", run.Schedule.Oven.Select(point => $"{point.Celsius} C at {point.Time:0.#} s"));
            conditions["valves"] = string.Join(
                ", ",
                run.Schedule.Events.Where(change => change.Switch is RunSwitch.Split or RunSwitch.Purge)
                    .Select(change => $"{change} at {change.Time:0.#} s")
                    .DefaultIfEmpty("closed")
            );
        }

        return conditions;
    }
}
