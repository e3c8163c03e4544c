using Nmr.Edge.Plots;

namespace Nmr.Edge.Cli.Shell;

/// <summary>A report's sections for the terminal.</summary>
internal static class SectionText
{
    private const int LongestTable = 200;

    public static void Write(TextWriter output, IReadOnlyList<ReportSection> sections)
    {
        var tables = sections.Select(section => section.Table).Where(table => table.Count > 0).ToList();
        foreach (var table in tables)
        {
            Columns(output, [.. table.Take(LongestTable + 1)]);
            output.WriteLine(table.Count > LongestTable + 1 ? $"and {table.Count - LongestTable - 1} more rows\n" : "");
        }

        // The figures come last, where a long table cannot push them off the screen.
        Columns(
            output,
            [.. sections.SelectMany(section => section.Facts).Select(fact => new[] { fact.Name, fact.Value })],
            flushLeft: true
        );
    }

    /// <summary>Lines up cells: the first column to the left and, unless told otherwise, the rest to the right.</summary>
    public static void Columns(TextWriter output, IReadOnlyList<IReadOnlyList<string>> rows, bool flushLeft = false)
    {
        int[] widths = [.. Enumerable.Range(0, rows.Count == 0 ? 0 : rows[0].Count).Select(column => rows.Max(row => row[column].Length))];
        foreach (var row in rows)
        {
            var cells = row.Select(
                (cell, column) => column == 0 || flushLeft ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column])
            );
            output.WriteLine(Terminal.Plain(string.Join("  ", cells).TrimEnd()));
        }
    }
}
