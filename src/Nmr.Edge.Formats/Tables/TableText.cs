namespace Nmr.Edge.Formats.Tables;

/// <summary>The lines of a text file, or of a sheet written out with tabs.</summary>
internal sealed class TableText
{
    private const int LongestQuotedCell = 400;
    private readonly List<(Range Span, int Number)> _lines = [];

    public TableText(InputFile file, TableOptions options)
    {
        Source = file.Path;
        IsSheet = Workbook.Recognises(file);
        Text = IsSheet ? Workbook.SheetAsText(file, options) : file.Text;
        if (string.IsNullOrWhiteSpace(Text) || Text.Contains('\0'))
        {
            throw new InputException(
                Source,
                Text.Contains('\0') ? "the file is binary, in no format I know. Export it as text or .xlsx." : "the file is empty."
            );
        }

        _lines.Capacity = Math.Min(Text.AsSpan().Count('\n') + 1, InputLimits.TableRows);
        var hasQuotes = Text.Contains('"');
        for (int start = 0, number = 1; start < Text.Length; number++)
        {
            var end = EndOfLine(start);
            var whole = hasQuotes && EndOfQuotedCell(start, end) is { } closed ? EndOfLine(closed) : end;
            if (char.IsAsciiDigit(Text[start]) || !Text.AsSpan(start..whole).Trim(" \t,;\"").IsEmpty)
            {
                InputLimits.Require(Source, _lines.Count + 1, InputLimits.TableRows, "rows or more");
                _lines.Add((start..whole, number));
            }

            number += whole == end ? 0 : Text.AsSpan(end..whole).Count('\n');
            start = whole + 1;
        }
    }

    public string Source { get; }

    public string Text { get; }

    public bool IsSheet { get; }

    /// <summary>How many lines are not blank. The other members count those alone.</summary>
    public int Count => _lines.Count;

    public ReadOnlySpan<char> this[int line] => Text.AsSpan(_lines[line].Span);

    /// <summary>The line's number in the file, from 1.</summary>
    public int NumberOf(int line) => _lines[line].Number;

    public bool IsComment(int line) => !char.IsAsciiDigit(Text[_lines[line].Span.Start]) && TableLayout.IsComment(this[line]);

    public void Split(int line, char delimiter, List<Range> cells)
    {
        CellSplitter.Split(Text, _lines[line].Span, delimiter, cells);
        InputLimits.Require(Source, cells.Count, InputLimits.TableColumns, "columns or more");
    }

    public bool IsNumber(Range cell) => NumberText.IsNumber(Text.AsSpan(cell));

    /// <summary>The last lines that are not comments, since titles and headers come first.</summary>
    public List<int> Tail(int count) => [.. Enumerable.Range(0, Count).Reverse().Where(line => !IsComment(line)).Take(count)];

    private int EndOfLine(int from) => Text.IndexOf('\n', from) is >= 0 and var end ? end : Text.Length;

    /// <summary>Where a quoted cell that holds a line break closes, as a spreadsheet saves a header of two lines.</summary>
    private int? EndOfQuotedCell(int start, int end)
    {
        var line = Text.AsSpan(start..end);
        if (line.Count('"') % 2 == 0 || line[..line.LastIndexOf('"')] is not ([] or [.., ',' or ';' or '\t']))
        {
            return null;
        }

        var rest = Text.AsSpan(end, Math.Min(LongestQuotedCell, Text.Length - end));
        var closing = rest.IndexOf('"');
        return closing > 0 && rest[..closing].Count('\n') <= 3 && rest[(closing + 1)..] is [] or [',' or ';' or '\t' or '\n', ..]
            ? end + closing
            : null;
    }
}
