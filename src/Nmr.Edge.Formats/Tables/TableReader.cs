using System.Text.RegularExpressions;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tables;

/// <summary>The one reader of delimited text. It finds the delimiter, the header and the first row of numbers by itself.</summary>
internal static partial class TableReader
{
    /// <summary>Reads a table that is mostly numbers, such as a signal. Any count of settings may stand above it.</summary>
    public static Table Read(InputFile file, TableOptions options)
    {
        var text = new TableText(file, options);
        var layout = TableLayout.Detect(text, options.DecimalComma)
            ?? throw CellUnits.Find(text)
                ?? new InputException(
                    file.Path,
                    "the file has no rows of numbers. I expect columns such as time and signal, and no gaps in either."
                );
        var first = FirstDataLine(text, layout);
        var header = FindHeader(LinesAbove(text, first), layout);

        // The other columns would be read without their times, and one of them perhaps as the time.
        return CellUnits.Find(text, IsTheTime) is { } error ? throw error : Fill(text, first, layout, header, options, text.IsComment);

        bool IsTheTime(int column, string unit) =>
            Duration.UnitsPerSecond(unit) is not null
            && (
                header is null
                    ? column == 0
                    : column == Math.Max(0, Array.FindIndex(header, name => ColumnName.Parse(name).Role == ColumnRole.Time))
            );
    }

    /// <summary>Reads a table whose rows may be mostly text or empty cells.</summary>
    public static Table ReadRecords(InputFile file, TableOptions options)
    {
        var text = new TableText(file, options);
        var records = RecordLayout.Detect(text, options.DecimalComma)
            ?? throw CellUnits.Find(text) ?? new InputException(file.Path, "the file has no rows of numbers.");
        var layout = new TableLayout(records.Delimiter, records.Width, 0);
        var first = records.FirstDataLine();

        // Dashes for "no unit" look like a row of missing values.
        first += first > 0 && first + 1 < text.Count && IsUnits(SplitNames(text[first].ToString(), layout)) ? 1 : 0;
        var header = FindHeader(LinesAbove(text, first), layout);
        if (header is null && options.HeaderIsCertain)
        {
            header = SplitNames(text[first++].ToString(), layout);
        }

        // With no header to go by, a row may fill cells that most leave empty, unless the comma may have split a number.
        List<Range> cells = [];
        for (var line = first; header is null && layout.Delimiter is '\t' or ';' && line < text.Count; line++)
        {
            text.Split(line, layout.Delimiter, cells);
            layout = layout with { Width = Math.Max(layout.Width, cells.Count) };
        }

        return Fill(text, first, layout, header, options, records.IsComment);
    }

    private static List<string> LinesAbove(TableText text, int first) =>
        [.. Enumerable.Range(0, first).Select(line => text[line].ToString())];

    private static Table Fill(
        TableText text,
        int first,
        TableLayout layout,
        string[]? header,
        TableOptions options,
        Func<int, bool> isComment
    )
    {
        var columns = Math.Max(layout.Width, header?.Length ?? 0);
        header = header is null ? null : [.. header, .. Enumerable.Repeat("", columns - header.Length)];
        var table = new Table(text, LinesAbove(text, first), header, columns, options.DecimalComma) { Delimiter = layout.Delimiter };
        List<Range> row = [];
        for (var line = first; line < text.Count; line++)
        {
            if (!isComment(line))
            {
                text.Split(line, layout.Delimiter, row);
                table.AddRow(text.NumberOf(line), row);
            }
        }

        if (table.Rows == 0)
        {
            throw new InputException(text.Source, "the table has a header but no rows.");
        }

        table.RefuseIfCutShort();
        return table;
    }

    /// <summary>The first row of numbers, or the rows with a mistyped number just above it, which must be reported and not skipped as titles.</summary>
    private static int FirstDataLine(TableText lines, TableLayout layout)
    {
        var text = lines.Text;
        List<Range> cells = [];
        int? doubtful = null;
        var underHeader = false;
        for (var i = 0; i < lines.Count; i++)
        {
            lines.Split(i, layout.Delimiter, cells);
            if (cells.Count == 0 || lines.IsComment(i))
            {
                continue;
            }

            var numbers = cells.Count(cell => NumberText.IsNumber(text.AsSpan(cell)));
            var key = cells.Count == layout.Width ? text.AsSpan(cells[layout.KeyColumn]) : [];
            if (numbers >= Math.Min(2, layout.Width) && (NumberText.IsNumber(key) || numbers == cells.Count))
            {
                return doubtful ?? i;
            }

            doubtful = cells.Count == layout.Width && numbers > 0 && !IsHeading(key.ToString()) ? doubtful ?? i : null;
            underHeader = cells.Count == layout.Width && numbers == 0;
        }

        return doubtful ?? lines.Tail(1)[0];

        // Such as "time, 0.5, 1" over curves, or a title like "Sample 7".
        bool IsHeading(string key) =>
            ColumnName.Parse(key).Role == ColumnRole.Time
            || (
                !underHeader
                && key is [var first, ..]
                && char.IsLetter(first)
                && !cells.Any(cell => text.AsSpan(cell).ContainsAny('.', ','))
            );
    }

    /// <summary>The last line above the data that has a name for each column. A line of units under it is joined to it.</summary>
    private static string[]? FindHeader(List<string> preamble, TableLayout layout)
    {
        string[]? units = null;
        foreach (var line in preamble.Where(line => line.Any(char.IsLetter)).Reverse().Take(4))
        {
            var names = SplitNames(line, layout);
            var isComment = TableLayout.IsComment(line);
            if (units is null && !isComment && IsUnits(names) && names.Length <= layout.Width)
            {
                units = names;
            }
            else if (names.Length == layout.Width || (names.Length > layout.Width && !isComment && layout.Delimiter != CellSplitter.Blanks))
            {
                return
                [
                    .. names.Select(
                        (name, i) =>
                            units?.ElementAtOrDefault(i) is { Length: > 0 } unit ? $"{name} ({unit.Trim('(', ')', '[', ']')})" : name
                    ),
                ];
            }
            else if (!isComment)
            {
                break;
            }
        }

        return units?.Length == layout.Width ? units : null;
    }

    private static bool IsUnits(string[] names) =>
        names.Length > 0 && names.All(name => Duration.UnitsPerSecond(name) is not null || UnitLike().IsMatch(name));

    private static string[] SplitNames(string line, TableLayout layout)
    {
        line = line.TrimStart('#', '%', '!', '/', ' ');
        var names = Split(layout.Delimiter);
        if (names.Length == layout.Width || (layout.Delimiter != CellSplitter.Blanks && names.Length > 1))
        {
            return names;
        }

        // A header may start with a label, hold names with single spaces, or be typed with another separator than its rows.
        string[][] others =
        [
            names is [[.., ':'], .. var rest] ? rest : [],
            WideGap().Split(line.Trim()),
            GapBeforeName().Split(line.Trim()),
            Split(','),
            Split(';'),
        ];
        return others.FirstOrDefault(other => other.Length == layout.Width) ?? names;

        string[] Split(char delimiter)
        {
            List<Range> cells = [];
            CellSplitter.Split(line, 0..line.Length, delimiter, cells);
            return [.. cells.Select(cell => line[cell].Replace("\"\"", "\""))];
        }
    }

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();

    [GeneratedRegex(@"(?<![\s/])\s+(?![\s(\[/])")]
    private static partial Regex GapBeforeName();

    [GeneratedRegex(
        @"^(?:[(\[](?![0-9.,]*[)\]]$).*[)\]]|[munµμ]?V|a\.?u\.?|u\.a\.|counts|ppm|[mk]?g/(?:[md]?L|kg|c?m[3³])|%|-|)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex UnitLike();
}
