using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Shell;

/// <summary>The layout of a CSV table: each column's name, with what it takes from a row.</summary>
internal sealed class CsvColumns<T>
{
    private readonly List<(string Name, Action<CsvWriter, T> Write)> _columns = [];

    public IEnumerable<string> Header => _columns.Select(column => column.Name);

    public CsvColumns<T> Text(string name, Func<T, string?> pick) => With(name, (csv, row) => csv.Text(pick(row)));

    public CsvColumns<T> Number(string name, Func<T, double?> pick) => With(name, (csv, row) => csv.Number(pick(row)));

    /// <param name="unit">The end of each column's name.</param>
    public CsvColumns<T> Quantity(string name, string unit, Func<T, Quantity?> pick) =>
        Number($"{name}{unit}", row => pick(row)?.Value)
            .Number($"{name}_u{unit}", row => pick(row)?.U)
            .Number($"{name}_u95{unit}", row => pick(row)?.U95);

    /// <param name="add">Adds the columns for one number, which counts from 1.</param>
    public CsvColumns<T> Repeat(int count, Func<CsvColumns<T>, int, CsvColumns<T>> add) => Enumerable.Range(1, count).Aggregate(this, add);

    /// <summary>Writes the header, and gives what writes each row.</summary>
    public Action<T> Start(TextWriter output)
    {
        var csv = new CsvWriter(output, Header);
        return row =>
        {
            _columns.ForEach(column => column.Write(csv, row));
            csv.EndRow();
        };
    }

    public void Write(TextWriter output, List<T> rows) => rows.ForEach(Start(output));

    private CsvColumns<T> With(string name, Action<CsvWriter, T> write)
    {
        _columns.Add((name, write));
        return this;
    }
}
