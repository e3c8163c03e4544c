using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>One header row, then one row a result. The columns are the same whatever a result holds.</summary>
internal sealed class CsvPrinter<T> : RowPrinter<T>
{
    private readonly List<CsvColumn<T>> _columns;
    private readonly bool _timing;
    private readonly CsvWriter _csv;

    public CsvPrinter(TextWriter output, bool timing, IEnumerable<CsvColumn<T>> columns)
    {
        (_columns, _timing) = ([.. columns], timing);
        _csv = new CsvWriter(
            output,
            ["file", "curve", .. _columns.Select(column => column.Name), .. timing ? ["elapsed_us"] : Array.Empty<string>()]
        );
    }

    public override void Add(Row<T> row)
    {
        _csv.Text(row.File).Text(row.Curve);
        _columns.ForEach(column => column.Write(_csv, row.Result));
        (_timing ? _csv.Number(row.ElapsedMicroseconds) : _csv).EndRow();
    }
}

internal sealed record CsvColumn<T>(string Name, Action<CsvWriter, T> Write)
{
    public static CsvColumn<T> Text(string name, Func<T, string> pick) => new(name, (csv, result) => csv.Text(pick(result)));

    public static CsvColumn<T> Number(string name, Func<T, double?> pick) => new(name, (csv, result) => csv.Number(pick(result)));

    /// <param name="unit">The end of each column's name.</param>
    public static CsvColumn<T>[] Quantity(string name, string unit, Func<T, Quantity?> pick) =>
        [
            Number($"{name}{unit}", result => pick(result)?.Value),
            Number($"{name}_u{unit}", result => pick(result)?.U),
            Number($"{name}_u95{unit}", result => pick(result)?.U95),
        ];

    public static CsvColumn<T>[] Flags(Func<T, IReadOnlyList<Flag>> pick) =>
        [
            Text("valid", result => pick(result).Any(flag => flag.Invalidates) ? "false" : "true"),
            Text("flags", result => string.Join(' ', pick(result).Select(flag => flag.Name))),
        ];
}
