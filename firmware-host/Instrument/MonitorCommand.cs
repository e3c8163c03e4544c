using System.CommandLine;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary><c>nmr-edge monitor</c></summary>
internal static class MonitorCommand
{
    private const int Width = 31;

    private static readonly Setting Interval = new("interval", "DURATION", "The time between readings. Default: 200ms.");
    private static readonly Setting Samples = new("samples", "N", "Stop after N readings. Default: run until Ctrl-C.");
    private static readonly Setting Mass = new(
        "mz",
        "M",
        "On a calibrated mass spectrometer: switch the filament on and stay at this mass."
    );
    private static readonly Option<bool> Calibrant = new("--calibrant") { Description = "With --mz: open the calibrant's valve." };

    public static Command Create()
    {
        var command = Commands.Create(
            "monitor",
            "Show one channel of a converter live, as a strip chart.",
            "--converter discrete --channel 2 --gain 4",
            [
                .. InputSettings.All,
                Interval,
                Samples,
                Mass,
                Installation.Method,
                Installation.Data,
                .. InstrumentCommands.Settings,
            ],
            Calibrant
        );
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var own = InstrumentCommands.OwnFlags(flags);
        var values = ServiceSettings.Installation.ValuesOf(flags);
        var (hardware, data) = (new HardwareSettings(values), Installation.DataFolderOf(values));
        var method = Installation.MethodOf(values) is { } name ? Method.Load(name, data) : null;
        var (spectrometer, mass) = (hardware.Board.SpectrometerFor(method), own.Positive(Mass));
        if (mass is null ? flags.GetValue(Calibrant) : spectrometer is null || method is null)
        {
            throw new UsageException(
                mass is null ? "--calibrant needs --mz." : "--mz needs a mass spectrometer's method, such as --method gas-scan."
            );
        }

        var (input, interval, count) = (
            InputSettings.From(own, spectrometer is null ? "hall" : "detector"),
            own.Seconds(Interval, "200ms") ?? 0.2,
            own.Count(Samples, least: 1) ?? long.MaxValue
        );
        return InstrumentCommands.WithCore(hardware, method, (core, cancellation) =>
        {
            var line = mass is null ? null : hardware.Line(method!, spectrometer!, core, data, new AlarmPanel("", TimeProvider.System));
            line?.Calibrate(cancellation);
            line?.Instrument.Dwell(mass!.Value, flags.GetValue(Calibrant), cancellation);
            var (start, least, most) = (core.Health.Time, double.MaxValue, double.MinValue);
            for (long done = 0; done < count; done++)
            {
                core.Wait(Math.Max(0, start + done * interval - core.Health.Time), cancellation);
                line?.Instrument.Dwell(mass!.Value, flags.GetValue(Calibrant), cancellation);
                var (reading, time) = (core.Read(input, cancellation), Math.Round(core.Health.Time - start, 6));
                (least, most) = (Math.Min(least, reading.Value - 3 * reading.U), Math.Max(most, reading.Value + 3 * reading.U));
                if (flags.GetValue(Commands.Json))
                {
                    InstrumentCommands.PrintJson(json =>
                    {
                        json.WriteNumber("time", time);
                        InputSettings.Write(json, reading);
                    });
                    continue;
                }

                // The strip spans what has been seen so far.
                var place = most > least ? (int)Math.Round((reading.Value - least) / (most - least) * (Width - 1)) : Width / 2;
                Console.WriteLine(
                    FormattableString
                        .Invariant($"{time,9:F2} s  |{"*".PadLeft(place + 1),-Width}|{InputSettings.Describe(reading)}")
                        .TrimEnd()
                );
            }
        });
    }
}
