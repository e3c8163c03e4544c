using System.Text.RegularExpressions;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Numbers typed with their unit, such as "1.2 ms". They are refused by name, since "10 ms" may as well be a label.</summary>
internal static partial class CellUnits
{
    private const int LinesSampled = 20;

    /// <summary>What is wrong with the cell and how to mend it, or null if it is no number with a unit.</summary>
    public static string? Complaint(ReadOnlySpan<char> cell, int column) =>
        UnitOf(cell) is { } unit
            ? $"{InputException.Quote(cell)} in column {column + 1} has its unit in the cell. "
                + $"Keep only numbers there, and put the unit in the header, as in \"name ({unit})\"."
            : null;

    /// <summary>The error for a column that is mostly such cells, which would otherwise be passed over as text.</summary>
    /// <param name="matters">Given a column and its unit, whether that is an error. By default it always is.</param>
    public static InputException? Find(TableText text, Func<int, string, bool>? matters = null)
    {
        var tail = text.Tail(LinesSampled);
        List<Range> cells = [];
        foreach (var delimiter in TableLayout.DelimitersOf(text).Where(delimiter => delimiter != CellSplitter.Blanks))
        {
            if (
                tail.CountBy(line => ColumnIn(line, delimiter)).FirstOrDefault(group => group.Key >= 0 && 2 * group.Value > tail.Count) is
                (var column, > 0)
            )
            {
                var first = Enumerable.Range(0, text.Count).First(line => !text.IsComment(line) && ColumnIn(line, delimiter) == column);
                return new InputException(text.Source, text.NumberOf(first), Complaint(text.Text.AsSpan(cells[column]), column)!);
            }
        }

        return null;

        int ColumnIn(int line, char delimiter)
        {
            text.Split(line, delimiter, cells);
            return Enumerable
                .Range(0, Math.Min(cells.Count, LinesSampled))
                .FirstOrDefault(
                    column => UnitOf(text.Text.AsSpan(cells[column])) is { } unit && matters?.Invoke(column, unit) != false,
                    -1
                );
        }
    }

    private static string? UnitOf(ReadOnlySpan<char> cell) =>
        cell.Length < 40 && WithUnit().Match(cell.ToString()) is { Success: true } match && NumberText.IsNumber(match.Groups[1].ValueSpan)
            ? match.Groups[2].Value
            : null;

    [GeneratedRegex(@"^([-+−]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?)\s?(%|°?\p{L}{1,4}(?:/\p{L}{1,4}[23²³]?)?)$")]
    private static partial Regex WithUnit();
}
