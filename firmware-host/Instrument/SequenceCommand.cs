using System.CommandLine;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge sequence</c></summary>
internal static class SequenceCommand
{
    private const int Listed = 12,
        Columns = 6;

    private static readonly Argument<string> MethodName = new("METHOD") { Description = "A method's name or TOML file." };
    private static readonly Setting Plot = new("plot", "FILE.svg", "Draw the diagram to scale.");

    public static Command Create()
    {
        var command = Commands.Create(
            "sequence",
            "Check a method's pulse sequence, scans or GC run against the board, print its timing and draw it. It touches no hardware.",
            "oilseed --plot cpmg.svg",
            [Plot, Installation.Data, Installation.Config]
        );
        command.Add(MethodName);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var values = ServiceSettings.Installation.ValuesOf(flags);
        var (board, data) = (new BoardSettings(values.Configuration?.Root), Installation.DataFolderOf(values));
        var method = Method.Load(flags.GetRequiredValue(MethodName), data);
        if (board.SpectrometerFor(method) is { } spectrometer)
        {
            return ScheduleListing.Show(
                method.Name,
                method.Compile(spectrometer),
                flags.GetValue(Commands.Json),
                InstrumentCommands.OwnFlags(flags).Text(Plot)
            );
        }

        var probe = new TuningFile(data, board.Probe, simulated: board.Devices is null).Read()?.Probe ?? board.Probe;
        var timing = BoardSettings.BlameProbe(() => method.Compile(probe)).Timing();
        if (flags.GetValue(Commands.Json))
        {
            PrintJson(method, timing);
        }
        else
        {
            Print(method, timing, probe.Pulse90);
        }

        if (InstrumentCommands.OwnFlags(flags).Text(Plot) is { } path)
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

    private static void Print(Method method, SequenceTiming timing, double pulse90)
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
        Console.WriteLine($"  instructions  {timing.Instructions} of {PulseProgrammer.Capacity}\n");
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

    private static void PrintJson(Method method, SequenceTiming timing) =>
        InstrumentCommands.PrintJson(json =>
        {
            json.WriteString("method", method.Name);
            json.WriteString("sequence", method.Sequence.Name);
            json.WriteNumber("duration", timing.Seconds);
            json.WriteNumber("shots", timing.Shots);
            json.WriteNumber("instructions", timing.Instructions);
            json.WriteNumber("duty_cycle", timing.DutyCycle);
            json.WriteStartArray("events");
            foreach (var next in timing.Events)
            {
                json.WriteStartObject();
                json.WriteString("kind", next.Length > 0 ? "pulse" : "sample");
                json.WriteNumber("time", next.Time);
                json.WriteNumber("length", next.Length);
                json.WriteStartArray("phases");
                foreach (var phase in next.Phases)
                {
                    json.WriteNumberValue(phase);
                }

                json.WriteEndArray();
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
}
