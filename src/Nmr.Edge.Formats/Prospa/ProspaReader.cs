using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Prospa;

/// <summary>Magritek's Kea, Spinsolve and NMR-MOUSE experiments. The parameter file says what the rows and points are.</summary>
internal static class ProspaReader
{
    public static IReadOnlyList<Signal> Read(InputFile file, ReadOptions options)
    {
        var (array, parameters) = (ProspaArray.Read(file), ParameterFile.Beside(file.Path));
        return array.Rows == 1 ? [OneRow(file.Path, array, parameters, options)] : Rows(file.Path, array, parameters, options);
    }

    /// <summary>Reads a text export with an echo train on each line, real or in interleaved pairs. Null for any other table.</summary>
    public static IReadOnlyList<Signal>? TryRead(Table table, ReadOptions options)
    {
        if (table.Header is not null || table.Columns < 8 || options.Column is not null)
        {
            return null;
        }

        var parameters = ParameterFile.Beside(table.Source);
        if (parameters.Echoes is not { } echoes || (table.Columns != echoes && table.Columns != 2L * echoes))
        {
            return table.Columns >= 64 && table.Columns > 4 * table.Rows && !options.Curves
                ? throw new InputException(
                    table.Source,
                    $"each line has {table.Columns} numbers, as a series of echo trains does. Put its acqu.par beside it, or give --curves if the first column is the time."
                )
                : null;
        }

        var rows =
            table.Rows > 1 && table.Cell(table.Rows - 1, table.Columns - 1).IsEmpty && parameters.HasDelays ? table.Rows - 1 : table.Rows;
        var parts = table.Columns / echoes;
        InputLimits.Require(table.Source, (long)rows * echoes, InputLimits.Points, "points");
        return Rows(table.Source, new ProspaArray(echoes, Part(0), parts == 2 ? Part(1) : [], []), parameters, options);

        double[] Part(int part) => [.. Enumerable.Range(0, rows * echoes).Select(i => table.Number(i / echoes, i % echoes * parts + part))];
    }

    private static EchoTrain OneRow(string source, ProspaArray array, ParameterFile parameters, ReadOptions options)
    {
        var isRecovery = parameters.HasDelays && array.Width <= parameters.Steps && array.Width != parameters.Echoes;
        var width = options.EchoPoints ?? (isRecovery ? 1 : PointsPerEcho(array, parameters));
        var unit = options.TimeUnitsPerSecond ?? parameters.UnitsPerSecond(array.Axis);
        if (options is { EchoTime: null, TimeUnitsPerSecond: null } && IsFid(array, parameters))
        {
            throw new InputException(
                source,
                "this is one FID, not a decay of echoes. Use `nmr-edge spectrum`, or give --echo-time if it is one."
            )
            {
                HoldsSpectrum = true,
            };
        }

        // A stored axis is single precision, so where it only repeats the echo time, the echo time is used.
        var step = unit is null || array.Axis.Length < 2 ? null : (array.Axis[^1] - array.Axis[0]) / (array.Width - 1) / unit;
        var onEchoes = !isRecovery && parameters.EchoTime is not null && step / parameters.EchoTime is null or (> 0.98 and < 1.02);
        if (array.Axis.Length > 0 && options.EchoTime is null && width == 1 && !onEchoes)
        {
            return new EchoTrain(Array.ConvertAll(array.Axis, time => time / (unit ?? 1)), array.Real, array.Imaginary)
            {
                Flags = unit is null ? [ReadFlags.UnitAssumed] : [],
            };
        }

        return isRecovery && options.EchoTime is null
            ? new EchoTrain(parameters.Delays(source, array.Width), array.Real, array.Imaginary)
            {
                Experiment = Stepped(parameters),
                Flags = ReadFlags.IfStopped(array.Width, parameters.Steps),
            }
            : EchoWindows.Cut(source, array.Real, array.Imaginary, width, EchoTime(source, parameters, options), options);
    }

    private static IReadOnlyList<Signal> Rows(string source, ProspaArray array, ParameterFile parameters, ReadOptions options)
    {
        var width = options.EchoPoints ?? PointsPerEcho(array, parameters);
        var rowsAreTrains = parameters.Echoes > 1 && (array.Width == parameters.Echoes || width > 1) && width < array.Width;
        if (parameters.RowTime is { } rowTime)
        {
            var train = EchoWindows.Cut(source, array.Real, array.Imaginary, array.Width, rowTime, options);
            return [train with { WindowsAreFids = true, Flags = [.. train.Flags, .. ReadFlags.IfStopped(array.Rows, parameters.Steps)] }];
        }

        if (parameters.HasDelays)
        {
            var (delays, flags) = (parameters.Delays(source, array.Rows), ReadFlags.IfStopped(array.Rows, parameters.Steps));
            return rowsAreTrains
                ? [EchoWindows.Series(delays, Trains(), flags)]
                : [new EchoTrain(delays, array.Real, array.Imaginary)
                    { WindowsAreFids = true, Experiment = Stepped(parameters), Flags = flags }];
        }

        // Unsummed echoes are saved one to a row. Otherwise each row is a train of its own, such as a depth of a profile.
        var rowsAreEchoes = array.Width == parameters.Points && array.Rows == parameters.Echoes;
        if (rowsAreTrains && !rowsAreEchoes)
        {
            return [.. Trains().Select((train, row) => train with { Name = $"row {row + 1}" })];
        }

        return rowsAreEchoes || options.EchoTime is not null || (parameters.EchoTime is not null && array.Rows < parameters.Echoes)
            ? [EchoWindows.Cut(source, array.Real, array.Imaginary, array.Width, parameters.EchoTime, options)]
            : throw new InputException(
                source,
                $"the file holds {array.Rows} rows of {array.Width} points, and no acqu.par beside it gives their delays or echo time. "
                    + "If each row is an echo, give --echo-time. For plain FIDs use `nmr-edge spectrum`."
            );

        EchoTrain[] Trains() =>
            EchoWindows.CutRows(source, array.Real, array.Imaginary, array.Rows, width, EchoTime(source, parameters, options), options);
    }

    private static Experiment Stepped(ParameterFile parameters) => parameters.IsRecovery ? Experiment.Recovery : Experiment.SteppedDelay;

    private static int PointsPerEcho(ProspaArray array, ParameterFile parameters) =>
        parameters.Points is { } points && (long)points * parameters.Echoes == array.Width ? points : 1;

    private static bool IsFid(ProspaArray array, ParameterFile parameters) =>
        array.Width == parameters.Points && parameters is { Echoes: null, HasDelays: false, RowTime: null, Experiment: not "T2Bulk" };

    private static double? EchoTime(string source, ParameterFile parameters, ReadOptions options) =>
        (parameters.EchoTime ?? parameters.RowTime) is var stored && (stored ?? options.EchoTime) is not null
            ? stored
            : throw new InputException(
                source,
                "no acqu.par beside the file gives its echo time. Put it there, or give --echo-time, such as --echo-time 200us."
            );
}
