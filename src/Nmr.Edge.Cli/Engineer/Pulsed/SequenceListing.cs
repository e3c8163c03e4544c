using System.Text.Json;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Instruments.Pulsed;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer.Pulsed;

/// <summary>What a method has an NMR console do, and how long that takes.</summary>
internal static class SequenceListing
{
    private const int Listed = 12,
        Columns = 6;

    public static int Show(BenchJob job, NmrSetup setup, string? plot)
    {
        var (method, console) = (job.Method, setup.Console);
        var probe = setup.TuningFile(job.DataFolder).Read()?.Probe ?? setup.Shared.Probe;
        var program = Rig.BlameProbe(() => method.Compile(probe, console));
        var timing = program.Timing();
        if (job.Flags.GetValue(Commands.Json))
        {
            var scans = program.DummiesBefore(0).Concat(Enumerable.Range(0, program.Scans));
            PrintJson(method, timing, program.Rows.SelectMany(row => scans.Select(scan => console.Words(program, row, scan))));
        }
        else
        {
            Print(method, timing, probe.Pulse90, console.Limits.MostInstructions);
        }

        Study.Warn(method.SequenceWarnings, method.Name);
        if (plot is { } path)
        {
            OutputFile.WriteText(
                path,
                SequencePlot.Svg(
                    $"{method.Name}: {method.Sequence.Name}",
                    [.. timing.Events.Select(next => (next.Time, next.Length, Label(next)))]
                )
            );
        }

        return ExitStatus.Done;
    }

    private static string Label(TimedEvent next) => next.Length > 0 ? $"{next.Degrees:0.#}°" : "";

    private static void Print(Method method, SequenceTiming timing, double pulse90, int? room)
    {
        var (sequence, events) = (method.Sequence, timing.Events);
        var shown = events.Take(Listed).ToList();
        Console.WriteLine(Terminal.Plain($"{method.Name}: {sequence.Name}, with a 90° pulse of {Duration.Format(pulse90)}"));
        Console.WriteLine(
            $"  shots         {timing.Shots} ({sequence.Scans} scans and {sequence.DummyScans} dummy{(sequence.Delays.Count > 0 ? $", for each of {sequence.Delays.Count} delays" : "")})"
        );
        Console.WriteLine(
            $"  each shot     {events.Count(next => next.Length > 0)} pulses and {events.Count(next => next.Length == 0)} samples, after {Duration.Format(sequence.RecoveryDelay)} of recovery"
        );
        Console.WriteLine($"  in all        {Duration.Format(Math.Round(timing.Seconds, 3))}");
        Console.WriteLine($"  RF duty       {100 * timing.DutyCycle:G3} %");
        Console.WriteLine($"  instructions  {timing.Instructions}{(room is null ? "" : $" of {room}")}\n");
        var more = events.Count > Listed ? " …" : "";
        Console.WriteLine($"       {string.Concat(shown.Select(next => Label(next).PadRight(Columns)))}".TrimEnd());
        Console.WriteLine($"  RF  _{string.Concat(shown.Select(next => next.Length > 0 ? "███___" : "______"))}{more}");
        Console.WriteLine($"  ADC _{string.Concat(shown.Select(next => next.Length > 0 ? "______" : "_|____"))}{more}\n");
        foreach (var next in shown)
        {
            var what =
                next.Length > 0
                    ? $"pulse of {Duration.Format(next.Length)} ({Label(next)}), phases {string.Join(' ', next.Phases)}"
                    : "sample";
            Console.WriteLine($"  {Duration.Format(next.Time),12}  {what}");
        }

        if (events.Count > Listed)
        {
            Console.WriteLine(
                $"  {"…",12}  {events.Count - Listed} more, the last at {Duration.Format(events[^1].Time)}. --json lists them all."
            );
        }
    }

    /// <param name="shots">The words of each, in the order in which they run. Null where the console has none to show.</param>
    private static void PrintJson(Method method, SequenceTiming timing, IEnumerable<uint[]?> shots)
    {
        var line = new SequenceLine(
            method.Name,
            method.Sequence.Name,
            timing.Seconds,
            timing.Shots,
            timing.Instructions,
            timing.DutyCycle,
            timing.Events.Select(next => new SequenceEvent(next.Length > 0 ? "pulse" : "sample", next.Time, next.Length, next.Phases)),
            shots.First() is null ? null : shots.Select(words => string.Join(' ', words!.Select(word => $"{word:x8}")))
        );

        // The words of all the shots may not fit into memory.
        using var output = Console.OpenStandardOutput();
        JsonSerializer.Serialize(output, line, EngineerJson.Default.SequenceLine);
        output.WriteByte((byte)'\n');
    }
}
