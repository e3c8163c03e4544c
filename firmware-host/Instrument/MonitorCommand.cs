using System.CommandLine;
using Nmr.Edge.Host.Cli;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge monitor</c></summary>
internal static class MonitorCommand
{
    private const int Width = 31;

    private static readonly Setting Interval = new("interval", "DURATION", "The time between readings. Default: 200ms.");
    private static readonly Setting Samples = new("samples", "N", "Stop after N readings. Default: run until Ctrl-C.");

    public static Command Create()
    {
        var command = Commands.Create(
            "monitor",
            "Show one channel of a converter live, as a strip chart.",
            "--converter discrete --channel 2 --gain 4",
            [.. InputSettings.All, Interval, Samples, .. InstrumentCommands.Settings]
        );
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var own = InstrumentCommands.OwnFlags(flags);
        var (input, interval, count) = (
            InputSettings.From(own),
            own.Seconds(Interval, "200ms") ?? 0.2,
            own.Count(Samples, least: 1) ?? long.MaxValue
        );
        return InstrumentCommands.WithCore(new HardwareSettings(ServiceSettings.ValuesOf(flags)), (core, cancellation) =>
        {
            var (start, least, most) = (core.Health.Time, double.MaxValue, double.MinValue);
            for (long done = 0; done < count; done++)
            {
                core.Wait(Math.Max(0, start + done * interval - core.Health.Time), cancellation);
                var (reading, time) = (core.Read(input, cancellation), Math.Round(core.Health.Time - start, 6));
                (least, most) = (Math.Min(least, reading.Value - 3 * reading.U), Math.Max(most, reading.Value + 3 * reading.U));
                if (flags.GetValue(Commands.Json))
                {
                    InstrumentCommands.PrintJson(json =>
                    {
                        json.WriteNumber("time", time);
                        InputSettings.Write(json, reading, input);
                    });
                    continue;
                }

                // The strip spans what has been seen so far.
                var place = most > least ? (int)Math.Round((reading.Value - least) / (most - least) * (Width - 1)) : Width / 2;
                Console.WriteLine(
                    FormattableString
                        .Invariant($"{time,9:F2} s  |{"*".PadLeft(place + 1),-Width}|{InputSettings.Describe(reading, input)}")
                        .TrimEnd()
                );
            }
        });
    }
}
