using System.Text.Json;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Engineer.MassBoard;

/// <summary>What a method has a mass spectrometer do, and how long that takes.</summary>
internal static class ScheduleListing
{
    public static string Summary(MassProgram program) =>
        program.Run is { } run
            ? $"A run takes {run.Schedule.Seconds / 60:F2} min and has {run.Scans.Count()} scans, after the chromatograph has been ready for {Duration.Format(run.Equilibration)}."
            : $"A sample takes about {program.Seconds:F0} s{(program.MassCheck ? ", between two checks on the calibrant" : "")}.";

    public static int Show(string name, MassProgram program, bool asJson, string? plot)
    {
        if (plot is not null)
        {
            var run = program.Run ?? throw new UsageException($"--plot draws an oven's program, and {name} has none.");
            OutputFile.WriteText(
                plot,
                SchedulePlot.Svg(
                    name,
                    Summary(program),
                    [.. run.Schedule.Oven.Select(point => (point.Time, point.Celsius))],
                    [.. Events(program).Where(next => next.Kind != "oven").Select(next => (next.Time, next.What))]
                )
            );
        }

        if (asJson)
        {
            InstrumentCommands.PrintJson(json => Write(json, name, program));
            return ExitStatus.Done;
        }

        Console.WriteLine(Terminal.Plain($"{name}: {Summary(program)}"));
        Console.WriteLine(
            $"  {program.Analyser.ToString().ToLowerInvariant()}, {string.Join(", ", program.Energies)} eV, multiplier at {program.MultiplierVolts} V"
        );
        Console.WriteLine(
            program.Run is { Zones: var zones, Interval: var interval }
                ? $"  flow {zones.Flow} mL/min, injector {zones.Injector} °C, separator {zones.Separator} °C, a scan every {Duration.Format(interval)}\n"
                : ""
        );
        foreach (var (time, _, what) in Events(program))
        {
            Console.WriteLine(program.Run is null ? $"  {time,7:F1} s  {what}" : $"  {time / 60,6:F2} min  {what}");
        }

        return ExitStatus.Done;
    }

    private static IEnumerable<(double Time, string Kind, string What)> Events(MassProgram program)
    {
        if (program.Run is { } run)
        {
            var oven = run.Schedule.Oven;
            return oven.Zip(oven.Skip(1), (from, to) =>
                    (
                        from.Time,
                        "oven",
                        from.Celsius == to.Celsius
                            ? $"oven holds {from.Celsius} °C"
                            : $"oven ramps to {to.Celsius} °C at {60 * Math.Abs(to.Celsius - from.Celsius) / (to.Time - from.Time):G4} °C/min"
                    )
                )
                .Concat(
                    run.Schedule.Events.Select(change =>
                        (change.Time, change.Switch == RunSwitch.Filament ? "filament" : "valve", $"{change}")
                    )
                )
                .Concat(run.Segments.Select(segment => (Time: segment.Start, "scan", $"{segment.Scan}")))
                .Append((run.Schedule.Seconds, "end", "end"))
                .OrderBy(next => next.Item1);
        }

        var pass = program.Energies.Count * program.Accumulate * program.Scan.Seconds(program.Analyser);
        var opened = program.Background ? pass : 0;
        var closed = opened + program.Flush + program.Scans * pass;
        (double Time, string Kind, string What)[] events =
        [
            (0, "background", "background"),
            (opened, "valve", "inlet open"),
            (
                opened + program.Flush,
                "scan",
                $"{program.Scan}: {program.Scans * program.Energies.Count} spectra, each of {program.Accumulate} scan{(program.Accumulate > 1 ? "s" : "")}"
            ),
            (closed, "valve", "inlet closed"),
            (closed + program.Flush, "background", "background"),
            (program.Seconds, "end", "end"),
        ];
        return events.Where(next => program.Background || next.Kind != "background");
    }

    private static void Write(Utf8JsonWriter json, string name, MassProgram program)
    {
        json.WriteString("method", name);
        json.WriteString("analyser", program.Analyser.ToString().ToLowerInvariant());
        json.WriteNumber("duration", program.Seconds);
        json.WriteNumber("scans", program.Run?.Scans.Count() ?? program.Scans * program.Energies.Count);
        json.WriteStartArray("events");
        foreach (var (time, kind, what) in Events(program))
        {
            json.WriteStartObject();
            json.WriteString("kind", kind);
            json.WriteNumber("time", time);
            json.WriteString("what", what);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }
}
