using System.Text.RegularExpressions;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Formats.Studies;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Samples;

/// <summary>A table with a row for each sample and a column for each variable.</summary>
internal sealed partial class SampleTable
{
    /// <summary>With this many columns named by a number, those are the spectrum, and the rest describe the samples.</summary>
    private const int FewestNumbered = 10;

    /// <summary>The columns that are named by a number, with that number.</summary>
    private readonly OrderedDictionary<int, double> _numbered = [];

    /// <param name="read">Reads the table, given whether its first row is certainly a header.</param>
    /// <param name="hasHeader">The first row is names, even if they are all numbers. Otherwise it is only if it looks like an axis.</param>
    public SampleTable(Func<bool, DataTable> read, bool hasHeader)
    {
        Table = read(hasHeader);
        if (Table.Header is null && StartsWithAxis(Table))
        {
            Table = read(true);
        }

        for (var column = 0; column < Table.Columns; column++)
        {
            if (Table.HeaderNumber(column) is { } number)
            {
                _numbered[column] = number;
            }
        }
    }

    public DataTable Table { get; }

    /// <summary>The samples, with every column of numbers that is not the target, a name or ignored as a variable.</summary>
    /// <param name="unit">That of the numbers in the header, where the user gives it.</param>
    public IReadOnlyList<MeasuredSample> ForTraining(int? target, IEnumerable<string> ignored, string? unit, Action<string> warn)
    {
        StudyTables.RefuseSummaryRow(Table);
        var names = Table.NameColumn(target);
        HashSet<int?> spokenFor =
        [
            target,
            names,
            Table.Find("id"),
            Table.Find("index"),
            Table.Find("row"),
            .. ignored.Select(Table.Column),
        ];
        int[] offered = [.. Enumerable.Range(0, Table.Columns).Where(column => !spokenFor.Contains(column) && Table.Header?[column] != "")];
        var isSpectrum = offered.Count(_numbered.ContainsKey) >= Math.Min(FewestNumbered, offered.Length);
        int[] columns = [.. offered.Where(column => isSpectrum ? _numbered.ContainsKey(column) : Table.HoldsNumbers(column))];
        if (columns.Length == 0)
        {
            throw new InputException(Table.Source, "the table has no columns of numbers to learn from, besides the target.");
        }

        if (columns.CountBy(Table.NameOf).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new InputException(Table.Source, $"two columns are both called {InputException.Quote(repeated)}. Rename one.");
        }

        if (offered.Except(columns).Select(Table.NameOf).ToList() is [_, ..] unused)
        {
            warn($"{Table.Source}: these columns are not taken as variables: {string.Join(", ", unused.Take(10))}.");
        }

        string[] headings = [.. columns.Select(Table.NameOf)];
        var axis = isSpectrum ? AxisOf(columns, unit) : new VariableAxis([.. columns.Select((_, i) => i + 1.0)], null);
        return Samples(axis with { Names = headings }, columns, names);
    }

    /// <summary>The samples, with the columns that a model was trained on, in whatever order they stand.</summary>
    public IReadOnlyList<MeasuredSample> ForModel(VariableAxis wanted, string target)
    {
        var names = Table.NameColumn(target.Length > 0 ? Table.Find(target) : null);
        var given = _numbered.Count > 0 ? AxisOf([.. _numbered.Keys], wanted.Unit) : null;
        if (wanted.Names is null)
        {
            return Samples(given ?? throw WrongAxis("no column is named by its position"), [.. _numbered.Keys], names);
        }

        var byName = Enumerable.Range(0, Table.Columns).ToLookup(Table.NameOf);
        var byPosition = _numbered.Keys.Index().ToLookup(each => (float)given!.Positions[each.Index], each => each.Item);
        int[] columns = [.. wanted.Names.Select(Column)];
        return Table.Header is null && Table.Columns > columns.Length + 1
            ? throw WrongAxis($"it has {Table.Columns} columns and no header")
            : Samples(wanted, columns, names);

        int Column(string name, int variable) =>
            (
                byName.Contains(name) || given?.Unit != wanted.Unit ? byName[name] : byPosition[(float)wanted.Positions[variable]]
            ).ToList() switch
            {
                [var only] => only,
                [] => (wanted.Unit is null ? Table.Find(name) : null) ?? throw WrongAxis($"it has no column {InputException.Quote(name)}"),
                _ => throw new InputException(Table.Source, $"two columns are both called {InputException.Quote(name)}. Rename one."),
            };

        InputException WrongAxis(string cause) =>
            new(
                Table.Source,
                $"the table is on the wrong axis for this model: {cause}. The model needs {wanted}, "
                    + $"and the table has {given?.ToString() ?? $"{Table.Columns} columns"}."
            );
    }

    /// <summary>An axis runs steadily one way. A sample's row seldom does, and if it does, so does the next.</summary>
    private static bool StartsWithAxis(DataTable table)
    {
        var first = Steps(0);
        var isEven = first.Count > 1 && first.TrueForAll(step => Math.Abs(step / first[0] - 1) < 0.02);
        return table.Rows > 1 && (isEven || (IsSteady(first) && !IsSteady(Steps(1))));

        static bool IsSteady(List<double> steps) => steps.Count >= FewestNumbered && steps.TrueForAll(step => step * steps[0] > 0);

        List<double> Steps(int row)
        {
            List<double> numbers =
            [
                .. Enumerable
                    .Range(0, table.Columns)
                    .Where(column => table.IsNumber(row, column))
                    .Select(column => table.Number(row, column)),
            ];
            return [.. numbers.Zip(numbers.Skip(1), (a, b) => b - a)];
        }
    }

    [GeneratedRegex(@"(\p{L}+|cm-1|1/cm|m/z)[)\]]?$")]
    private static partial Regex UnitAtEnd();

    /// <param name="assumed">The unit of bare numbers.</param>
    private VariableAxis AxisOf(int[] columns, string? assumed)
    {
        var unit = UnitAtEnd().Match(Table.NameOf(columns[0])) is { Success: true } written ? written.Groups[1].Value : assumed ?? "";
        var perSecond = Duration.UnitsPerSecond(unit);
        return new VariableAxis(
            [.. columns.Select(column => _numbered[column] / (perSecond ?? 1))],
            perSecond is null ? unit.ToLowerInvariant() : VariableAxis.Seconds
        );
    }

    private MeasuredSample[] Samples(VariableAxis axis, int[] columns, int? names) =>
        [
            .. Enumerable
                .Range(0, Table.Rows)
                .Select(row => new MeasuredSample(
                    names is { } at && Table.Text(row, at) is { Length: > 0 } name ? name : null,
                    $"{Table.Source}, line {Table.LineOf(row)}",
                    () => [new Trace(axis, Array.ConvertAll(columns, column => Cell(row, column)))]
                )),
        ];

    private double Cell(int row, int column) =>
        Table.OptionalNumber(row, column)
        ?? throw Table.Error(
            row,
            $"the cell of {InputException.Quote(Table.NameOf(column))} is empty. Fill it or remove the row, or train with --ignore for that column."
        );
}
