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

        var analyser = program.Analyser.ToString().ToLowerInvariant();
        if (asJson)
        {
            var scans = program.Run?.Scans.Count() ?? program.Scans * program.Energies.Count;
            Study.WriteJson(new ScheduleLine(name, analyser, program.Seconds, scans, Events(program)), EngineerJson.Default.ScheduleLine);
            return ExitStatus.Done;
        }

        Console.WriteLine(Terminal.Plain($"{name}: {Summary(program)}"));
        Console.WriteLine($"  {analyser}, {string.Join(", ", program.Energies)} eV, multiplier at {program.MultiplierVolts} V");
        Console.WriteLine(
            program.Run is { Zones: var zones, Interval: var interval }
                ? $"  flow {zones.Flow} mL/min, injector {zones.Injector} °C, separator {zones.Separator} °C, a scan every {Duration.Format(interval)}\n"
                : ""
        );
        foreach (var (_, time, what) in Events(program))
        {
            Console.WriteLine(program.Run is null ? $"  {time,7:F1} s  {what}" : $"  {time / 60,6:F2} min  {what}");
        }

        return ExitStatus.Done;
    }

    private static IEnumerable<ScheduleEvent> Events(MassProgram program)
    {
        if (program.Run is { Schedule: var schedule } run)
        {
            ScheduleEvent[] timed =
            [
                .. schedule.Oven.Zip(schedule.Oven.Skip(1), (from, to) => new ScheduleEvent("oven", from.Time, Describe(from, to))),
                .. schedule.Events.Select(change =>
                    new ScheduleEvent(change.Switch == RunSwitch.Filament ? "filament" : "valve", change.Time, $"{change}")
                ),
                .. run.Segments.Select(segment => new ScheduleEvent("scan", segment.Start, $"{segment.Scan}")),
                new("end", schedule.Seconds, "end"),
            ];
            return timed.OrderBy(next => next.Time);
        }

        var pass = program.Energies.Count * program.Accumulate * program.Scan.Seconds(program.Analyser);
        var opened = program.Background ? pass : 0;
        var closed = opened + program.Flush + program.Scans * pass;
        var each = $"{program.Accumulate} scan{(program.Accumulate > 1 ? "s" : "")}";
        ScheduleEvent[] events =
        [
            new("background", 0, "background"),
            new("valve", opened, "inlet open"),
            new("scan", opened + program.Flush, $"{program.Scan}: {program.Scans * program.Energies.Count} spectra, each of {each}"),
            new("valve", closed, "inlet closed"),
            new("background", closed + program.Flush, "background"),
            new("end", program.Seconds, "end"),
        ];
        return events.Where(next => program.Background || next.Kind != "background");
    }

    private static string Describe(OvenPoint from, OvenPoint to) =>
        from.Celsius == to.Celsius
            ? $"oven holds {from.Celsius} °C"
            : $"oven ramps to {to.Celsius} °C at {60 * Math.Abs(to.Celsius - from.Celsius) / (to.Time - from.Time):G4} °C/min";
}
