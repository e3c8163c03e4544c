using System.Globalization;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Writes CSV: exactly one header row, numbers that read back exactly, and text that a spreadsheet will not run.</summary>
/// <example><c>csv.Text("peanut").Number(0.097).EndRow();</c></example>
public sealed class CsvWriter
{
    private readonly TextWriter _output;
    private readonly int _columns;
    private int _cells;

    /// <summary>Writes the header at once.</summary>
    public CsvWriter(TextWriter output, IEnumerable<string> header)
    {
        _output = output;
        foreach (var name in header)
        {
            Text(name);
        }

        _columns = _cells;
        EndRow();
    }

    /// <summary>Writes a file of columns of numbers, all of one length, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Save(string path, IReadOnlyList<(string Name, ReadOnlyMemory<double> Values)> columns) =>
        OutputFile.WriteText(path, output => Write(output, columns));

    internal static void Write(TextWriter output, IReadOnlyList<(string Name, ReadOnlyMemory<double> Values)> columns)
    {
        var csv = new CsvWriter(output, columns.Select(column => column.Name));
        for (var row = 0; row < columns[0].Values.Length; row++)
        {
            foreach (var (_, values) in columns)
            {
                csv.Number(values.Span[row]);
            }

            csv.EndRow();
        }
    }

    /// <summary>A number that is missing or not finite leaves its cell empty.</summary>
    public CsvWriter Number(double? value) =>
        Cell(value is { } number && double.IsFinite(number) ? number.ToString(CultureInfo.InvariantCulture) : "");

    /// <summary>A leading apostrophe keeps a spreadsheet from running the text as a formula. A plain number needs none.</summary>
    public CsvWriter Text(string? text)
    {
        text = string.Concat((text ?? "").Select(c => char.IsControl(c) ? ' ' : c));
        if (
            text.TrimStart() is ['=' or '+' or '-' or '@', ..]
            && !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        )
        {
            text = "'" + text;
        }

        var quoted = text.AsSpan().ContainsAny(",;\"") || (_cells == 0 && TableLayout.IsComment(text));
        return Cell(quoted ? $"\"{text.Replace("\"", "\"\"")}\"" : text);
    }

    public void EndRow()
    {
        if (_cells != _columns)
        {
            throw new InvalidOperationException($"A row has {_cells} cells under a header of {_columns}.");
        }

        _output.WriteLine();
        _cells = 0;
    }

    private CsvWriter Cell(string text)
    {
        if (_cells++ > 0)
        {
            _output.Write(',');
        }

        _output.Write(text);
        return this;
    }
}
