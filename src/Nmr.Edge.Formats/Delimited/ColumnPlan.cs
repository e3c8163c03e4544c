using System.Globalization;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Delimited;

/// <summary>Which column of a table is the time, and which the signal.</summary>
internal sealed class ColumnPlan
{
    private readonly Table _table;
    private readonly ColumnName[] _names;

    /// <summary>The columns of numbers, less the time.</summary>
    private readonly List<int> _others;

    public ColumnPlan(Table table, ReadOptions options)
    {
        _table = table;
        _names = [.. Enumerable.Range(0, table.Columns).Select(i => ColumnName.Parse(table.Header?[i] ?? ""))];

        // A named part of a complex signal stays in even if it holds only text, so that the text is reported.
        _others =
        [
            .. Enumerable.Range(0, table.Columns).Where(i => table.HoldsNumbers(i) || Role(i) is ColumnRole.Real or ColumnRole.Imaginary),
        ];

        // Where a word names the time and none names the signal, "Ms" or "s" is the signal's symbol.
        if (!HasNamedSignal && With(ColumnRole.Time).Any(column => !_names[column].IsBareUnit))
        {
            _names = Array.ConvertAll(_names, name => name.IsBareUnit ? new ColumnName(ColumnRole.Unknown, null) : name);
        }

        Time = FindTime(options.Curves);
        _others.Remove(Time ?? -1);

        // Data frames are saved with their row numbers in front, under no name.
        if (table.Header is ["", ..])
        {
            _others.Remove(0);
        }
    }

    /// <summary>Null where the table holds signal alone.</summary>
    public int? Time { get; }

    public double? TimeUnitsPerSecond => Time is { } time ? UnitsPerSecond(time) : null;

    /// <summary>Another column named as a time, such as the delays of a T1-T2 series.</summary>
    public int? SecondTime => With(ColumnRole.Time) is [var second] ? second : null;

    /// <summary>Every column that can be a curve of its own.</summary>
    public IReadOnlyList<int> Curves => _others.Count > 0 ? _others : throw NoSignal();

    /// <summary>Whether only their order makes two columns the real and the imaginary part.</summary>
    public bool IsUnnamedPair => _others.Count == 2 && With(ColumnRole.Unknown).Length == 2 && Called("y") is null;

    private bool HasNamedSignal => With(ColumnRole.Signal).Length + With(ColumnRole.Real).Length > 0;

    /// <summary>Whether a third column only repeats a complex signal as its magnitude.</summary>
    public static bool IsMagnitudeOf(double[] real, double[] imaginary, double[] size)
    {
        var tolerance = 0.01 * size.Max();
        return Enumerable.Range(0, size.Length).All(i => Math.Abs(double.Hypot(real[i], imaginary[i]) - size[i]) <= tolerance);
    }

    public string NameOf(int column) => _table.Header?[column] is { Length: > 0 } name ? name : $"column {column + 1}";

    public double? UnitsPerSecond(int column) => _names[column].UnitsPerSecond;

    public bool IsMagnitude(int column) => Role(column) == ColumnRole.Magnitude;

    /// <summary>The columns of the table's one curve.</summary>
    /// <param name="asked">The user's choice, by name or number.</param>
    public (int Real, int? Imaginary) Signal(string? asked)
    {
        if (asked is not null)
        {
            return (Find(asked), null);
        }

        if (Curves.Count == 1)
        {
            return (Curves[0], null);
        }

        if ((Called("x"), Called("y")) is ({ } x, { } y))
        {
            return (x, y);
        }

        foreach (var role in (ColumnRole[])[ColumnRole.Real, ColumnRole.Signal, ColumnRole.Magnitude])
        {
            switch (With(role), With(ColumnRole.Imaginary))
            {
                case ([var real], [var imaginary]) when role != ColumnRole.Magnitude:
                    return (real, imaginary);
                case ([var real], []):
                    return (real, null);
                case ([_, ..], _):
                    throw Ambiguous();
            }
        }

        return (With(ColumnRole.Unknown), _names.All(name => name.Role == ColumnRole.Unknown) && !HasSampleNames()) switch
        {
            ([var only], _) => (only, null),
            ([var real, var imaginary], true) => (real, imaginary),
            ([var real, var imaginary, var last], true)
                when IsMagnitudeOf(_table.Numbers(real), _table.Numbers(imaginary), _table.Numbers(last)) => (real, imaginary),
            _ => throw Ambiguous(),
        };
    }

    private ColumnRole Role(int column) => _names[column].Role;

    private int[] With(ColumnRole role) => [.. _others.Where(column => Role(column) == role)];

    /// <summary>A header of unknown words over a third column does not make that column the imaginary part.</summary>
    private bool HasSampleNames() => _table.Header is not null && !TableLayout.IsComment(_table.Preamble[^1]);

    private int? FindTime(bool curves)
    {
        var named = With(ColumnRole.Time);

        // Curves have any names, "t" among them, so only a unit takes the time away from the first column.
        if (curves && _table.Header is [not "", ..] && _others is [0, ..] && Role(0) == ColumnRole.Unknown)
        {
            return named.FirstOrDefault(column => _names[column].UnitsPerSecond is not null, 0);
        }

        if (named.Length > 0)
        {
            return curves ? named[0] : named.FirstOrDefault(column => _names[column].UnitsPerSecond is not null, named[0]);
        }

        if (Called("x") is { } x)
        {
            return x;
        }

        // Failing a name, the time comes first, or is the one column left beside a named signal.
        return _others is [var first, _, ..] && Role(first) == ColumnRole.Unknown ? first
            : HasNamedSignal && With(ColumnRole.Unknown) is [var left] ? left
            : null;
    }

    private int? Called(string name) =>
        _others.FindIndex(column => string.Equals(NameOf(column), name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var found
            ? _others[found]
            : null;

    private int Find(string asked)
    {
        return Called(asked) is { } column ? column
            : int.TryParse(asked, CultureInfo.InvariantCulture, out var number) && _others.Contains(number - 1) ? number - 1
            : throw new InputException(
                _table.Source,
                $"--column {InputException.Quote(asked)} is none of the signal columns: {Listing()}."
            );
    }

    private string Listing() =>
        string.Join(", ", _others.Take(6).Select(i => InputException.Quote(NameOf(i)))) + (_others.Count > 6 ? " and more" : "");

    private InputException NoSignal() => new(_table.Source, "the table has times but no column of signal.");

    private InputException Ambiguous() =>
        new(_table.Source, $"I cannot tell which is the signal among {Listing()}. Pick one with --column, or fit them all with --curves.");
}
