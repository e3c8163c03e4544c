using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Rows of cells. A column becomes numbers only when it is asked for, so a column of notes does no harm.</summary>
internal sealed class Table(TableText text, IReadOnlyList<string> preamble, IReadOnlyList<string>? header, int columns, bool? decimalComma)
{
    private readonly string _text = text.Text;

    /// <summary>Sized for full rows, but a cell takes two characters at least.</summary>
    private readonly List<Range> _cells = new((int)Math.Min((long)text.Count * columns, text.Text.Length / 2));

    private readonly List<(int Line, int FirstCell, int Width)> _rows = new(text.Count);
    private bool? _decimalComma = decimalComma;

    public string Source => text.Source;

    /// <summary>The lines above the first row of numbers that are not blank, the header among them.</summary>
    public IReadOnlyList<string> Preamble => preamble;

    public IReadOnlyList<string>? Header => header;

    public required char Delimiter { get; init; }

    /// <summary>Null until a number has been read, unless the user said.</summary>
    public bool? DecimalCommaIfKnown => _decimalComma;

    public int Columns => columns;

    public int Rows => _rows.Count;

    public void AddRow(int line, List<Range> cells)
    {
        if (cells.Count == 0)
        {
            return;
        }

        if (cells.Count > columns)
        {
            throw new InputException(Source, line, $"this row has {cells.Count} cells where the others have {columns}.");
        }

        _rows.Add((line, _cells.Count, cells.Count));
        _cells.AddRange(CollectionsMarshal.AsSpan(cells));
    }

    /// <summary>Refuses a file that stops, with no line end, in a number shorter than the fixed format of those above it.</summary>
    public void RefuseIfCutShort()
    {
        const int rowsCompared = 20;
        var column = _rows[^1].Width - 1;
        if (Rows <= rowsCompared || _cells[^1].End.Value < _text.Length)
        {
            return;
        }

        var usual = Decimals(Rows - 2);
        if (Decimals(Rows - 1) < usual && Enumerable.Range(Rows - 1 - rowsCompared, rowsCompared).All(row => Decimals(row) == usual))
        {
            throw new InputException(
                Source,
                LineOf(Rows - 1),
                "the file is cut short: it ends in mid-number. If it is whole, end its last line."
            );
        }

        int Decimals(int row) => Cell(row, column).LastIndexOfAny('.', ',') is >= 0 and var mark ? Cell(row, column).Length - mark : 0;
    }

    public InputException? UnitsInCells() => CellUnits.Find(text);

    public int LineOf(int row) => _rows[row].Line;

    /// <summary>Whether any of a column's first cells is a number.</summary>
    public bool HoldsNumbers(int column) => Enumerable.Range(0, Math.Min(Rows, 20)).Any(row => NumberText.IsNumber(Cell(row, column)));

    /// <exception cref="InputException">A cell is missing or is no number.</exception>
    public double[] Numbers(int column)
    {
        var numbers = GC.AllocateUninitializedArray<double>(Rows);
        var mark = (_decimalComma ??= FindDecimalMark()) ? ',' : '.';
        for (var row = 0; row < numbers.Length; row++)
        {
            numbers[row] = ShortDecimal.TryParse(Cell(row, column), mark, out var number) ? number : Number(row, column);
        }

        return numbers;
    }

    /// <exception cref="InputException">The cell is missing or is no number.</exception>
    public double Number(int row, int column)
    {
        var comma = _decimalComma ??= FindDecimalMark();
        return NumberText.TryParse(Cell(row, column), comma, out var number)
            ? number
            : throw new InputException(Source, LineOf(row), Complaint(row, column, comma));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<char> Cell(int row, int column) =>
        _rows[row] is var (_, first, width) && column < width ? _text.AsSpan(_cells[first + column]) : [];

    private string Complaint(int row, int column, bool comma)
    {
        var cell = Cell(row, column);
        if (cell.IsEmpty)
        {
            return $"column {column + 1} is empty."
                + (row == Rows - 1 ? " The file may be cut short." : " Fill in the cell or remove the row.");
        }

        var style = NumberText.IsNumber(cell) ? $" with a decimal {(comma ? "comma" : "point")}, as the others are" : "";
        return CellUnits.Complaint(cell, column) ?? $"{InputException.Quote(cell)} in column {column + 1} is not a number{style}.";
    }

    /// <summary>Numbers that can be read in only one way vote. "1,234" can be read in both, and is never guessed at.</summary>
    private bool FindDecimalMark()
    {
        const int decisive = 100;
        int points = 0,
            commas = 0;
        (int Row, int Column)? doubtful = null;
        for (var row = 0; row < Rows && points + commas < decisive; row++)
        {
            for (var column = 0; column < _rows[row].Width; column++)
            {
                var cell = Cell(row, column);
                var asPoint = NumberText.TryParse(cell, decimalComma: false, out _);
                var asComma = NumberText.TryParse(cell, decimalComma: true, out _);
                points += asPoint && !asComma ? 1 : 0;
                commas += asComma && !asPoint ? 1 : 0;
                doubtful ??= asPoint && asComma && cell.Contains(',') ? (row, column) : null;
            }
        }

        return points + commas == 0 && doubtful is var (r, c)
            ? throw new InputException(
                Source,
                LineOf(r),
                $"{InputException.Quote(Cell(r, c))} may have a decimal comma or a thousands mark. Say which with --decimal comma or --decimal point."
            )
            : commas > points;
    }
}
