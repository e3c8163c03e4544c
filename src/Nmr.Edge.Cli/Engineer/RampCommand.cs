using System.CommandLine;
using Nmr.Edge.Acquisition.Ramps;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Cli.Engineer;

/// <summary><c>nmr-edge ramp</c></summary>
internal static class RampCommand
{
    private static readonly string[] Shapes = ["linear", "stepped", "exponential", "table", "degauss"];
    private static readonly Argument<string> Shape = new Argument<string>("SHAPE")
    {
        Description = string.Join(", ", Shapes),
    }.AcceptOnlyFromAmong(Shapes);
    private static readonly Setting From = new("from", "VOLTS", "The first voltage. Default: 0 or, for degauss, the coil's limit.");
    private static readonly Setting To = new("to", "VOLTS", "The last voltage.");
    private static readonly Setting Points = new(
        "points",
        "N",
        "Of a linear or exponential ramp, or a degauss cycle's swings. Default: 41."
    );
    private static readonly Setting Step = new("step", "VOLTS", "Of a stepped ramp.");
    private static readonly Setting Table = new("table", "FILE", "A table with a column named volts, or one column with no header.");
    private static readonly Setting Settling = new("settling", "DURATION", "The wait between a step and its reading. Default: 500ms.");
    private static readonly Setting Dwell = new("dwell", "DURATION", "The least time from one point to the next.");
    private static readonly Setting Out = new("out", "FILE.csv", "Also write the points to this file.");

    public static Command Create(Composition host) =>
        Commands.Create(
            "ramp",
            "Take the coil's DAC through a ramp or a degauss cycle, and read a converter at each point. The coil then returns to zero.",
            "linear --from=-5 --to 5 --points 21 --out curve.csv",
            [From, To, Points, Step, Table, Settling, Dwell, Out, .. InputSettings.All, Installation.Config, .. host.RigSettings]
        ).With(Shape).Runs(flags => Run(host, flags));

    private static int Run(Composition host, ParseResult flags)
    {
        var (own, rig) = (SettingValues.OfFlags(flags), host.RigOf(host.Installation.ValuesOf(flags), null));
        var input = InputSettings.From(own, rig.Bench.Converter);
        var ramp = Shaped(flags.GetRequiredValue(Shape), own, rig.Setup.Shared.Core.Field.CoilLimitVolts) with
        {
            Settling = own.Seconds(Settling, "500ms") ?? 0.5,
            Dwell = own.Seconds(Dwell, "1s") ?? 0,
        };
        return InstrumentCommands.WithCore(rig, (core, cancellation) =>
        {
            var points = core.RunRamp(ramp, input, cancellation);
            foreach (var (time, volts, reading) in points)
            {
                var text = $"{time,9:F3} s {volts,9:F4} V {InputSettings.Describe(reading)}";
                flags.Print(new ReadingLine(time, volts, reading), EngineerJson.Default.ReadingLine, text.TrimEnd());
            }

            if (own.Text(Out) is { } path)
            {
                var unit = points[0].Reading.Unit;
                CsvWriter.Save(
                    path,
                    [
                        ("time (s)", Column(point => point.Time)),
                        ("volts", Column(point => point.Volts)),
                        ($"reading ({unit})", Column(point => point.Reading.Value)),
                        ($"u ({unit})", Column(point => point.Reading.U)),
                        ("clipped", Column(point => point.Reading.Clipped ? 1 : 0)),
                    ]
                );
            }

            double[] Column(Func<RampPoint, double> pick) => [.. points.Select(pick)];
        });
    }

    private static Ramp Shaped(string shape, SettingValues own, double limit)
    {
        var (from, points) = (Volts(From), own.Count(Points, least: 2) ?? 41);
        try
        {
            return shape switch
            {
                "linear" => Ramp.Linear(from ?? 0, Needed(To), points),
                "stepped" => Ramp.Stepped(from ?? 0, Needed(To), Needed(Step)),
                "exponential" => Ramp.Exponential(Needed(From), Needed(To), points),
                "degauss" => Ramp.Degauss(from ?? limit, Math.Min(points, Ramp.MostPoints) - 1),
                _ => Tabulated(own.Text(Table) ?? throw new UsageException("This ramp needs --table.")),
            };
        }
        catch (ArgumentException error)
        {
            throw new UsageException(error.Message);
        }

        double? Volts(Setting setting) => own.Value(setting, SettingValues.ParseNumber, "a number of volts");

        double Needed(Setting setting) => Volts(setting) ?? throw new UsageException($"This ramp needs {setting.Option.Name}.");
    }

    private static Ramp Tabulated(string path)
    {
        var table = DataTable.Read(InputFile.Load(path));
        var column = table.Find("volts", "voltage", "tensão")
            ?? (table is { Columns: 1, Header: null } ? 0 : throw new InputException(path, "it needs a column named volts."));
        return table.UnitOf(column) is not (null or "" or "V" or "v")
                ? throw new InputException(path, $"the voltages must be in V, not {table.UnitOf(column)}.")
            : table.Rows is 0 or > Ramp.MostPoints ? throw new InputException(path, $"a ramp has from 1 to {Ramp.MostPoints} points.")
            : new Ramp(table.Numbers(column));
    }
}
