using Nmr.Edge.Formats.Prospa;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Any table of time and signal. A header decides what the columns are; with none, their order does.</summary>
internal static class DelimitedReader
{
    private static readonly Flag MagnitudeOnly = Flag.Warning(
        "magnitude-data",
        "The signal is a magnitude, whose noise is not zero-mean, so long time constants read high unless its floor is fitted."
    );

    public static IReadOnlyList<Signal> Read(Table table, ReadOptions options)
    {
        var plan = new ColumnPlan(table, options);
        if (plan.Time is null && options.EchoTime is null)
        {
            throw new InputException(
                table.Source,
                "I find no column of times. Name one \"time\", or give --echo-time, such as --echo-time 200us."
            );
        }

        var timed = new TimedColumns(table, plan.Time, plan.TimeUnitsPerSecond, options);
        if (options.Curves)
        {
            return [.. plan.Curves.Select(column => timed.Train(column, null) with { Name = plan.NameOf(column) })];
        }

        var (real, imaginary) = plan.Signal(options.Column);
        if (
            plan is { Time: not null, SecondTime: { } second }
            && timed.TrySeries(new TimedColumns(table, second, plan.UnitsPerSecond(second), options), real, imaginary) is { } series
        )
        {
            return [series];
        }

        var train = timed.Train(real, imaginary);

        // Prospa, which leaves a parameter file, writes the two parts with no header.
        if (plan.IsUnnamedPair && ParameterFile.Beside(table.Source).Experiment is "")
        {
            train = train with { Flags = [.. train.Flags, .. TwoCurves.Check(train)] };
        }

        return [plan.IsMagnitude(real) ? train with { Flags = [.. train.Flags, MagnitudeOnly] } : train];
    }
}
