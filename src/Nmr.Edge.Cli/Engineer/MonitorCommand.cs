using System.CommandLine;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Cli.Engineer;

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

    public static Command Create(Composition host) =>
        Commands.Create(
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
                Installation.Config, .. host.RigSettings,
            ],
            Calibrant
        ).Runs(flags => Run(host, flags));

    private static int Run(Composition host, ParseResult flags)
    {
        var own = SettingValues.OfFlags(flags);
        var values = host.Installation.ValuesOf(flags);
        var data = Installation.DataFolderOf(values);
        var method = Installation.MethodOf(values) is { } name ? Method.Load(name, data) : null;
        var (rig, mass) = (host.RigOf(values, method), own.Positive(Mass));
        var stay = mass is null || method is null ? null : rig.Bench.StayAt(mass.Value, flags.GetValue(Calibrant));
        if (mass is null ? flags.GetValue(Calibrant) : stay is null)
        {
            throw new UsageException(
                mass is null ? "--calibrant needs --mz." : "--mz needs a mass spectrometer's method, such as --method gas-scan."
            );
        }

        var (input, interval, count) = (
            InputSettings.From(own, rig.Bench.Converter),
            own.Seconds(Interval, "200ms") ?? 0.2,
            own.Count(Samples, least: 1) ?? long.MaxValue
        );
        return InstrumentCommands.WithCore(rig, (core, cancellation) =>
        {
            var instrument = stay is null ? null : rig.Setup.Open(new(method!, core, data, new AlarmPanel("", TimeProvider.System)));
            stay?.Invoke(instrument!, cancellation);
            var (start, least, most) = (core.Health.Time, double.MaxValue, double.MinValue);
            for (long done = 0; done < count; done++)
            {
                core.Wait(Math.Max(0, start + done * interval - core.Health.Time), cancellation);
                stay?.Invoke(instrument!, cancellation);
                var (reading, time) = (core.Read(input, cancellation), Math.Round(core.Health.Time - start, 6));
                (least, most) = (Math.Min(least, reading.Value - 3 * reading.U), Math.Max(most, reading.Value + 3 * reading.U));

                // The strip spans what has been seen so far.
                var place = most > least ? (int)Math.Round((reading.Value - least) / (most - least) * (Width - 1)) : Width / 2;
                var text = $"{time,9:F2} s  |{"*".PadLeft(place + 1),-Width}|{InputSettings.Describe(reading)}";
                flags.Print(new ReadingLine(time, null, reading), EngineerJson.Default.ReadingLine, text.TrimEnd());
            }
        });
    }
}
