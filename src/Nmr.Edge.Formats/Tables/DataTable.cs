using System.Globalization;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Formats.Tables;

/// <summary>A user's table of numbers and text, from delimited text or a workbook. Rows and columns count from 0.</summary>
/// <remarks>A cell becomes a number only when it is asked for. Every error is an <see cref="InputException"/> that names its line.</remarks>
public sealed partial class DataTable
{
    private const string Accented = "áàâãäçéèêëíìîïñóòôõöúùûü";
    private const string Unaccented = "aaaaaceeeeiiiinooooouuuu";
    private readonly Table _table;

    private DataTable(Table table) => _table = table;

    public string Source => _table.Source;

    /// <summary>One name for each column, as written, or null where the table has no header.</summary>
    public IReadOnlyList<string>? Header => _table.Header;

    public int Columns => _table.Columns;

    /// <summary>At least one. The header, comments and blank rows are not counted.</summary>
    public int Rows => _table.Rows;

    public static DataTable Read(InputFile file, TableOptions? options = null) => new(TableReader.ReadRecords(file, options ?? new()));

    /// <summary>The row's line in the file, from 1.</summary>
    public int LineOf(int row) => _table.LineOf(row);

    /// <summary>The column's name or, failing one, "column 3".</summary>
    public string NameOf(int column) => Header?[column] is { Length: > 0 } name ? name : $"column {column + 1}";

    /// <summary>The unit in a name such as <c>Mass (g)</c> or <c>tempo [s]</c>.</summary>
    public string? UnitOf(int column) =>
        Bracketed().Match(Header?[column] ?? "") is { Success: true } unit ? unit.Groups[1].Value.Trim() : null;

    /// <summary>How many of the unit of time that the column's name gives make a second, as in <c>time_ms</c> or <c>RT (min)</c>.</summary>
    public double? UnitsPerSecond(int column) => ColumnName.Parse(Header?[column] ?? "").UnitsPerSecond;

    /// <summary>The number that a column is named for, as in <c>750</c>, <c>5,99 ppm</c> or <c>1100nm</c>.</summary>
    public double? HeaderNumber(int column)
    {
        var text = LeadingNumber().Match(Header?[column] ?? "").Groups[1].ValueSpan;
        var comma = text.Contains(',') && _table.DecimalCommaIfKnown != false;
        return NumberText.TryParse(text, comma, out var number) || NumberText.TryParse(text, !comma, out number) ? number : null;
    }

    /// <summary>The column with one of the names, the earlier names first, whatever its case, accents, punctuation and bracketed unit.</summary>
    public int? Find(params ReadOnlySpan<string> names)
    {
        foreach (var name in names)
        {
            var loose = Loose(name);
            var found = Only(header => header == name)
                ?? Only(header => loose.Length > 0 && Loose(header) == loose)
                ?? Only(header => loose.Length > 0 && Loose(Bracketed().Replace(header, "")) == loose);
            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    /// <summary>The column that a user asked for, by name or by number from 1.</summary>
    public int Column(string asked)
    {
        return Find(asked) is { } column ? column
            : int.TryParse(asked, CultureInfo.InvariantCulture, out var number) && number >= 1 && number <= Columns ? number - 1
            : throw new InputException(Source, $"the table has no column {InputException.Quote(asked)}. {Choices()}");

        string Choices() =>
            Header is null
                ? $"It has no header: give a number from 1 to {Columns}."
                : "Its columns are "
                    + string.Join(", ", Header.Take(12).Select(name => InputException.Quote(name)))
                    + (Columns > 12 ? " and more." : ".");
    }

    /// <summary>Whether at least half of the column's filled cells are numbers, so that one slip does not make it text.</summary>
    public bool HoldsNumbers(int column)
    {
        var filled = Enumerable.Range(0, Rows).Where(row => !IsEmpty(row, column)).Take(200).ToList();
        return filled.Count > 0 && 2 * filled.Count(row => IsNumber(row, column)) >= filled.Count;
    }

    public bool IsNumber(int row, int column) => NumberText.IsNumber(_table.Cell(row, column));

    /// <summary>Whether the cell is blank, or holds a mark for a missing value: NA, N/A, NaN, #N/A, null or a dash.</summary>
    public bool IsEmpty(int row, int column) => NumberText.IsMissing(_table.Cell(row, column));

    /// <summary>The cell without its padding and quotes. A no-break space, which looks like any other, becomes a plain one.</summary>
    public string Text(int row, int column) => _table.Cell(row, column).ToString().Replace("\"\"", "\"").Replace('\u00A0', ' ');

    public double Number(int row, int column) => _table.Number(row, column);

    /// <summary>Null where the cell <see cref="IsEmpty"/>.</summary>
    public double? OptionalNumber(int row, int column) => IsEmpty(row, column) ? null : Number(row, column);

    public double[] Numbers(int column) => _table.Numbers(column);

    /// <summary>The error for a table with too few columns of numbers. It names a column typed with its unit, where that is the cause.</summary>
    public InputException TooFewNumbers(string problem) => _table.UnitsInCells() ?? new(Source, problem);

    /// <summary>An error about a row, for the caller to throw.</summary>
    public InputException Error(int row, string problem) => new(Source, LineOf(row), problem);

    /// <summary>The column of the samples' names: the one so headed, else the first that holds text.</summary>
    internal int? NameColumn(int? except) =>
        Find("sample", "sample name", "sample id", "name", "id", "file", "standard", "amostra") is { } named && named != except
            ? named
            : Enumerable
                .Range(0, Columns)
                .Cast<int?>()
                .FirstOrDefault(column => column != except && !IsEmpty(0, column!.Value) && !HoldsNumbers(column.Value));

    private static string Loose(string name) =>
        string.Concat(
            name.ToLowerInvariant()
                .Where((c, i) => char.IsLetterOrDigit(c) || (c is '.' or '-' && i + 1 < name.Length && char.IsDigit(name[i + 1])))
                .Select(c => Accented.IndexOf(c) is >= 0 and var at ? Unaccented[at] : c)
        );

    private int? Only(Func<string, bool> matches) =>
        Enumerable.Range(0, Header?.Count ?? 0).Where(column => matches(Header![column])).Take(2).ToList() switch
        {
            [var first, var second] => throw new InputException(
                Source,
                $"columns {first + 1} and {second + 1} are both called {InputException.Quote(NameOf(first))}. Rename one."
            ),
            [var only] => only,
            _ => null,
        };

    [GeneratedRegex(@"[(\[]([^()\[\]]*)[)\]]\s*$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"^([-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?)(?:[\s_]*[(\[]?(?:\p{L}+|cm-1|1/cm|m/z)[)\]]?)?$")]
    private static partial Regex LeadingNumber();
}
