using System.IO.Enumeration;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Station.Calibrating;

/// <summary>Names of samples, each of which may hold <c>*</c> and <c>?</c>, to be matched with the samples that were measured.</summary>
public sealed class SampleNames
{
    private readonly string _source;
    private readonly ILookup<string, int> _exact;
    private readonly (int Row, string Pattern)[] _patterns;

    /// <param name="source">Names the list in messages.</param>
    public SampleNames(string source, IReadOnlyList<string> names)
    {
        (_source, Names) = (source, names);
        _exact = names.Index().ToLookup(each => each.Item.Trim(), each => each.Index, StringComparer.OrdinalIgnoreCase);
        _patterns = [.. names.Index().Where(each => each.Item.AsSpan().ContainsAny('*', '?'))];
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>A table's column of names: the one so headed, else the first that holds text.</summary>
    public static int? ColumnOf(DataTable table, int? except) => table.NameColumn(except);

    /// <summary>A name without a file's extension. The end of <c>blend-4.5</c> is none.</summary>
    public static string Stem(string name) => Path.GetExtension(name).Any(char.IsLetter) ? Path.GetFileNameWithoutExtension(name) : name;

    /// <summary>The row for a sample: the one with its name, with or without a file's extension, else the pattern that fits.</summary>
    /// <param name="meaning">What a row says. Rows that say the same do not conflict.</param>
    /// <exception cref="InputException">Two rows that differ both match.</exception>
    public int? Find<T>(string sample, Func<int, T> meaning)
    {
        IEnumerable<int>[] candidates =
        [
            _exact[sample],
            _exact[Path.GetFileName(sample)],
            _exact[Stem(sample)],
            _patterns.Where(each => FileSystemName.MatchesSimpleExpression(each.Pattern, sample)).Select(each => each.Row),
        ];
        return candidates.Select(rows => rows.DistinctBy(meaning).ToList()).FirstOrDefault(rows => rows.Count > 0) switch
        {
            null => null,
            [var only] => only,
            var rows => throw new InputException(
                _source,
                $"the sample \"{sample}\" has two different values, as \"{Names[rows[0]]}\" and \"{Names[rows[1]]}\". Keep one row."
            ),
        };
    }
}
