using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats.Samples;

/// <summary>A table's column of what the laboratory found, to be joined to the samples.</summary>
/// <param name="isOwn">The column is in the samples' own table.</param>
/// <param name="match">Given the table's source and its names, gives what finds a sample among them.</param>
internal sealed class LaboratoryValues(DataTable table, int column, bool isOwn, Func<string, string[], LaboratoryValues.RowFinder> match)
{
    /// <param name="meaning">What a row says. Rows that say the same do not conflict.</param>
    public delegate int? RowFinder(string sample, Func<int, string> meaning);

    public int Column => column;

    public string? Unit => table.UnitOf(column);

    /// <summary>The column's name without its unit.</summary>
    public string Name =>
        table.NameOf(column) is var name && Unit is not null && name.LastIndexOfAny(['(', '[']) is > 0 and var end
            ? name[..end].Trim()
            : name;

    /// <summary>The samples that have a value. A warning counts the rest.</summary>
    public List<(MeasuredSample, TrainingSample)> Join(IReadOnlyList<MeasuredSample> samples, bool asClasses, Action<string> warn)
    {
        if (!asClasses && Enumerable.Range(0, table.Rows).Any(row => !table.IsEmpty(row, column)) && !table.HoldsNumbers(column))
        {
            throw new InputException(
                table.Source,
                $"the column \"{Name}\" holds text, which a regression cannot predict. Use --method spa-lda for classes."
            );
        }

        var rows = Rows(samples);
        var spellings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        List<(MeasuredSample, TrainingSample)> joined = [];
        foreach (var (place, sample) in samples.Index())
        {
            if (rows[place] is { } row && !table.IsEmpty(row, column))
            {
                var (known, text) = (new TrainingSample(sample.Name ?? $"row {place + 1}", sample.Read()), table.Text(row, column));
                spellings.TryAdd(text, text);
                joined.Add((sample, asClasses ? known with { Class = spellings[text] } : known with { Value = table.Number(row, column) }));
            }
        }

        if (joined.Count == 0)
        {
            throw new InputException(
                table.Source,
                Array.Exists(rows, row => row is not null)
                    ? $"the column \"{Name}\" is empty for every sample."
                    : $"none of its names is a sample's. Those are like \"{samples.Select(sample => sample.Name).FirstOrDefault()}\"."
            );
        }

        if (joined.Count < samples.Count)
        {
            warn(
                $"{table.Source}: {Name} is missing or empty for {samples.Count - joined.Count} of the {samples.Count} samples, which are left out."
            );
        }

        return joined;
    }

    private int?[] Rows(IReadOnlyList<MeasuredSample> samples)
    {
        var areNamed = samples.Count == 0 || samples.Any(sample => sample.Name is not null);
        if (!isOwn && areNamed && table.NameColumn(column) is { } at)
        {
            var find = match(table.Source, [.. Enumerable.Range(0, table.Rows).Select(row => table.Text(row, at))]);
            return [.. samples.Select(sample => sample.Name is { } name ? find(name, row => table.Text(row, column)) : null)];
        }

        // Only a table has an order that its author chose. That of files or results is no ground for a join.
        return samples.Count == table.Rows && (isOwn || !areNamed)
            ? [.. Enumerable.Range(0, table.Rows).Cast<int?>()]
            : throw new InputException(
                table.Source,
                areNamed
                    ? "it needs a column \"sample\" with the samples' names."
                    : $"it has {table.Rows} rows, and there are {samples.Count} samples with no names. Give both tables a column \"sample\"."
            );
    }
}
