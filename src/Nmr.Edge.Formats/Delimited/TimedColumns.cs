using Nmr.Edge.Formats.Prospa;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Puts columns of signal on a table's time axis, in seconds.</summary>
internal sealed class TimedColumns
{
    private static readonly Flag UnitAssumed = Flag.Warning(
        "time-unit-assumed",
        "Nothing gives the unit of time, so I took seconds. Set it with --time-unit s, ms or us."
    );

    private readonly Table _table;
    private readonly ReadOptions _options;
    private readonly double[]? _seconds;
    private readonly bool _unitKnown;

    /// <param name="unitsPerSecond">The unit that the header or the format gives, if either does.</param>
    public TimedColumns(Table table, int? timeColumn, double? unitsPerSecond, ReadOptions options)
    {
        _table = table;
        _options = options;
        if (timeColumn is not { } column)
        {
            return;
        }

        var times = table.Numbers(column);
        if (Array.FindIndex(times, time => time < 0) is >= 0 and var row)
        {
            throw new InputException(
                table.Source,
                table.LineOf(row),
                $"the time in column {column + 1} is negative. I expect one row an echo, timed from the excitation."
            );
        }

        var unit = options.TimeUnitsPerSecond ?? unitsPerSecond ?? ParameterFile.UnitsPerSecond(table.Source, times);
        _unitKnown = unit is not null;
        _seconds = Array.ConvertAll(times, time => time / (unit ?? 1));
    }

    public EchoTrain Train(int realColumn, int? imaginaryColumn)
    {
        var real = _table.Numbers(realColumn);
        var imaginary = imaginaryColumn is { } column ? _table.Numbers(column) : [];
        var width = _options.EchoPoints ?? EchoWindows.WidthFromPadding(real, imaginary) ?? 1;
        if (_seconds is not null && width == 1 && _options.EchoTime is null)
        {
            return new EchoTrain(_seconds, real, imaginary) { Flags = _unitKnown ? [] : [UnitAssumed] };
        }

        // Beside raw points the time column may count dwells, so it says nothing of the echo time.
        double? stored =
            _seconds is { Length: > 1 } && width == 1 && _unitKnown ? (_seconds[^1] - _seconds[0]) / (_seconds.Length - 1) : null;
        return EchoWindows.Cut(_table.Source, real, imaginary, width, stored, _options);
    }
}
