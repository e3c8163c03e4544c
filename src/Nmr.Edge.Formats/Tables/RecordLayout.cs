namespace Nmr.Edge.Formats.Tables;

/// <summary>Finds the rows of a table that may be mostly text or empty cells, by the columns that do hold numbers.</summary>
internal sealed class RecordLayout
{
    private const int LinesSampled = 60;
    private const int LongestPreamble = 200;
    private readonly TableText _text;
    private readonly List<Range> _cells = [];
    private readonly List<int> _sample;

    /// <summary>For each column, its numbers less its words.</summary>
    private readonly List<int> _votes = [];

    private RecordLayout(TableText text, char delimiter, List<int> sample)
    {
        (_text, Delimiter, _sample) = (text, delimiter, sample);
        List<int> widths = [];
        foreach (var line in sample)
        {
            text.Split(line, delimiter, _cells);
            widths.Add(_cells.Count);
            _votes.AddRange(new int[Math.Max(0, _cells.Count - _votes.Count)]);
            for (var i = 0; i < _cells.Count; i++)
            {
                _votes[i] +=
                    text.IsNumber(_cells[i]) ? 2
                    : NumberText.IsMissing(Cell(i)) ? 0
                    : -1;
            }
        }

        Width = widths.CountBy(width => width).MaxBy(group => group.Value).Key;
    }

    public char Delimiter { get; }

    /// <summary>Cells in a usual row.</summary>
    public int Width { get; }

    public static RecordLayout? Detect(TableText text, bool? decimalComma)
    {
        var tail = text.Tail(LinesSampled);
        List<Range> cells = [];
        (char Delimiter, List<int> Rows) best = (default, []);
        foreach (var delimiter in TableLayout.DelimitersOf(text))
        {
            var rows = tail.FindAll(line => IsRow(line, delimiter));

            // "Day 1,18" splits well at its space too, but the header over it does not.
            var headerPrefers =
                delimiter == ',' && best.Delimiter == CellSplitter.Blanks && rows.Count >= best.Rows.Count && HeaderHasCommas();
            if (rows.Count > 1.5 * best.Rows.Count || headerPrefers)
            {
                best = (delimiter, rows);
            }
        }

        return best.Rows.Count == 0 ? null : new RecordLayout(text, best.Delimiter, best.Rows);

        bool IsRow(int line, char delimiter)
        {
            text.Split(line, delimiter, cells);
            return (cells.Count > 1 || delimiter == CellSplitter.None)
                && cells.Exists(text.IsNumber)
                && !(delimiter == ',' && decimalComma == true && !text[line].Contains('"'))
                && !(delimiter == CellSplitter.Blanks && cells.Exists(HoldsSeparator));
        }

        bool HoldsSeparator(Range cell) =>
            text.Text.AsSpan(cell) is var word && (word.EndsWith(',') || (word.Contains(',') && !text.IsNumber(cell)));

        bool HeaderHasCommas()
        {
            var commas = text[best.Rows[0]].Count(',');
            return Enumerable
                .Range(0, Math.Min(text.Count, LongestPreamble))
                .Where(line => !text.IsComment(line) && !IsRow(line, ','))
                .Select(line => text[line].Count(',') == commas)
                .LastOrDefault();
        }
    }

    /// <summary>The first row of data. A row with a mistyped number counts, so that it is reported and not skipped as a title.</summary>
    public int FirstDataLine()
    {
        int? first = null;
        var underHeader = false;
        for (var line = 0; line < _text.Count && !(line > first + LongestPreamble); line++)
        {
            if (IsComment(line))
            {
                continue;
            }

            _text.Split(line, Delimiter, _cells);
            var (numbers, words, slips) = Tally();
            var isNames = numbers == 0 && slips == 0 && words > 0 && !(underHeader && RepeatsALabel(line));
            if (first is not null)
            {
                // Settings such as "scans,16" look like rows, but a gap or their width parts them from the header.
                if (isNames && _cells.Count >= Width && line < _sample[0] && AreSettings(first.Value, line))
                {
                    (first, underHeader) = (null, true);
                }
            }
            else if (isNames || (!underHeader && IsHeaderOfNumbers(words)))
            {
                underHeader |= _cells.Count >= Width && line < _sample[0];
            }
            else if (underHeader || (numbers + slips > 0 && (words == 0 || _cells.Count == Width)))
            {
                first = line;
                if (underHeader && _cells.Count >= Width)
                {
                    break;
                }
            }
        }

        return first ?? _sample[0];
    }

    /// <summary>"#3" starts like a comment, but is a sample's name where a whole row follows it.</summary>
    public bool IsComment(int line)
    {
        if (!_text.IsComment(line))
        {
            return false;
        }

        _text.Split(line, Delimiter, _cells);
        return !(_text[line] is ['#', >= '0' and <= '9', ..] && _votes[0] <= 0 && _cells.Count == Width && Tally() is ( > 0, 0, 0));
    }

    private ReadOnlySpan<char> Cell(int column) => _text.Text.AsSpan(_cells[column]);

    /// <summary>What stands in the columns of numbers. A slip is neither a number nor a word, such as "1.2.3" or "NaN".</summary>
    private (int Numbers, int Words, int Slips) Tally()
    {
        var (numbers, words, slips) = (0, 0, 0);
        for (var i = 0; i < Math.Min(_cells.Count, _votes.Count); i++)
        {
            if (_votes[i] <= 0 || Cell(i).IsEmpty)
            {
                continue;
            }

            var isWord = !NumberText.IsMissing(Cell(i)) && (Cell(i).ToString().Any(char.IsLetter) || Cell(i) is "%" or "(%)" or "#");
            _ =
                _text.IsNumber(_cells[i]) ? numbers++
                : isWord ? words++
                : slips++;
        }

        return (numbers, words, slips);
    }

    /// <summary>Such as "ppm, 1, 2" or "name, oil, 750, 752": the first column of numbers has a name.</summary>
    private bool IsHeaderOfNumbers(int words) =>
        words > 0
        && _votes.FindIndex(vote => vote > 0) is var key
        && key < _cells.Count
        && Cell(key) is [var start, ..]
        && char.IsLetter(start)
        && !NumberText.IsMissing(Cell(key));

    private bool AreSettings(int first, int header)
    {
        List<Range> above = [];
        return header - first < (_text.Count - header) + 10
            && (
                _text.NumberOf(header) - _text.NumberOf(header - 1) > 1
                || _text.IsComment(header - 1)
                || Enumerable.Range(first, header - first).All(IsNarrow)
            );

        bool IsNarrow(int line)
        {
            _text.Split(line, Delimiter, above);
            return above.Count < Width;
        }
    }

    /// <summary>Whether a cell of text recurs in the rows below, as a group's name does and a header's does not.</summary>
    private bool RepeatsALabel(int line)
    {
        List<Range> other = [];
        return Enumerable
            .Range(line + 1, Math.Min(LinesSampled, _text.Count - line - 1))
            .Any(below =>
            {
                _text.Split(below, Delimiter, other);
                return other.Exists(_text.IsNumber)
                    && Enumerable
                        .Range(0, Math.Min(other.Count, _cells.Count))
                        .Any(i => !Cell(i).IsEmpty && Cell(i).SequenceEqual(_text.Text.AsSpan(other[i])));
            });
    }
}
