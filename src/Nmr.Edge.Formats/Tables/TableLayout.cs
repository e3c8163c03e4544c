using System.Text.RegularExpressions;

namespace Nmr.Edge.Formats.Tables;

/// <summary>What a table's rows of numbers look like.</summary>
/// <param name="Width">Cells in a usual row.</param>
/// <param name="KeyColumn">The first cell that holds a number in a usual row.</param>
internal sealed partial record TableLayout(char Delimiter, int Width, int KeyColumn)
{
    private const int LinesSampled = 60;

    /// <summary>In order of preference. The comma is last because it may be the decimal mark.</summary>
    private static readonly char[] Delimiters = ['\t', ';', '|', CellSplitter.Blanks, ',', CellSplitter.None];

    public static char[] DelimitersOf(TableText text) => text.IsSheet ? ['\t', CellSplitter.None] : Delimiters;

    /// <summary>Picks the delimiter that turns most of the last lines into numbers, since titles and headers come first.</summary>
    public static TableLayout? Detect(TableText text, bool? decimalComma)
    {
        var sample = text.Tail(LinesSampled);
        TableLayout? best = null;
        var bestCount = 0;
        List<Range> cells = [];
        foreach (var delimiter in DelimitersOf(text))
        {
            List<TableLayout> rows = [];
            foreach (var line in sample)
            {
                text.Split(line, delimiter, cells);
                var numbers = cells.Take(LinesSampled).Count(text.IsNumber);
                var splitsNumbers = delimiter == ',' && decimalComma == true && !text[line].Contains('"');
                var endsInComma = delimiter == CellSplitter.Blanks && cells.Count > 1 && text.Text.AsSpan(cells[0]).EndsWith(',');
                if (numbers >= (delimiter == CellSplitter.None ? 1 : 2) && !splitsNumbers && !endsInComma)
                {
                    rows.Add(new TableLayout(delimiter, cells.Count, cells.FindIndex(text.IsNumber)));
                }
            }

            // A few bad rows must not hand the table to a less likely delimiter.
            if (rows.Count > 1.5 * bestCount)
            {
                (best, bestCount) = (rows.CountBy(row => row).MaxBy(group => group.Value).Key, rows.Count);
            }
        }

        return best;
    }

    /// <summary>A spreadsheet's error value starts like a comment, but stands where a number should.</summary>
    public static bool IsComment(ReadOnlySpan<char> line) =>
        line.TrimStart() is ['#' or '%' or '!', ..] or ['/', '/', ..] or ['`', '`', '`', ..] && !SpreadsheetError().IsMatch(line);

    [GeneratedRegex("^#(N/[AD]|[A-Z/0]+[!?])")]
    private static partial Regex SpreadsheetError();
}
