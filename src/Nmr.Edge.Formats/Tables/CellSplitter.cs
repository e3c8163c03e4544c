namespace Nmr.Edge.Formats.Tables;

/// <summary>Splits one line of delimited text into cells, as ranges of the whole text.</summary>
internal static class CellSplitter
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const char Blanks = ' ';

    /// <summary>Matches nothing within a line, for a table of one column.</summary>
    public const char None = '\n';

    /// <summary>Fills <paramref name="cells"/>, without their padding and quotes, and without empty cells at the line's end.</summary>
    public static void Split(string text, Range line, char delimiter, List<Range> cells)
    {
        cells.Clear();
        var end = line.End.Value;
        for (var at = line.Start.Value; at < end && cells.Count <= InputLimits.TableColumns; at++)
        {
            // Most cells are a few characters with no padding or quotes, which a plain loop ends sooner than a search starts.
            var plain = at;
            while (plain < end && text[plain] is > '"' and <= '~' and var letter && letter != delimiter)
            {
                plain++;
            }

            if (plain > at && (plain == end || text[plain] == delimiter || (delimiter == Blanks && text[plain] == '\t')))
            {
                cells.Add(at..plain);
                at = plain;
                continue;
            }

            while (at < end && char.IsWhiteSpace(text[at]) && (text[at] != delimiter || delimiter == Blanks))
            {
                at++;
            }

            var closing = at < end && text[at] == '"' ? ClosingQuote(text, at + 1, end) : -1;
            var from = Math.Max(at, closing);
            var rest = text.AsSpan(from, end - from);
            var found = delimiter == Blanks ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(delimiter);
            var next = found < 0 ? end : from + found;
            var cell = Trim(text, at..next);
            cells.Add(closing == cell.End.Value - 1 && closing > at ? Trim(text, (at + 1)..closing) : cell);
            at = next;
        }

        while (cells.Count > 0 && cells[^1].Start.Equals(cells[^1].End))
        {
            cells.RemoveAt(cells.Count - 1);
        }
    }

    private static int ClosingQuote(string text, int from, int end)
    {
        for (var i = from; i < end; i++)
        {
            // A doubled quote is a quote within the cell.
            if (text[i] == '"' && (++i == end || text[i] != '"'))
            {
                return i - 1;
            }
        }

        return -1;
    }

    private static Range Trim(string text, Range cell)
    {
        var rest = text.AsSpan(cell).TrimStart();
        var start = cell.End.Value - rest.Length;
        return start..(start + rest.TrimEnd().Length);
    }
}
