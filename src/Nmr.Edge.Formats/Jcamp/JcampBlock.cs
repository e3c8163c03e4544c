using System.Globalization;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>One <c>##LABEL= value</c>.</summary>
/// <param name="Label">As <see cref="JcampFile.Normalise"/> gives it.</param>
/// <param name="Value">Without comments. It keeps its line ends, so that an error can name the line.</param>
internal sealed record JcampRecord(string Source, int Line, string Label, string Value)
{
    /// <summary>The first line, normalised. For a table that is its form, such as <c>(X++(Y..Y))</c> or <c>(XY..XY),PEAKS</c>.</summary>
    public string Form => JcampFile.Normalise(Value.AsSpan(0, Value.IndexOf('\n') is >= 0 and var end ? end : Value.Length));

    /// <summary>The entries of a comma-separated list, which some writers put in parentheses.</summary>
    public string[] Entries => Value.Trim().TrimStart('(').TrimEnd(')').Split(',', StringSplitOptions.TrimEntries);

    public InputException Error(string problem) => new(Source, Line, problem);

    /// <summary>The whole value, or a piece of it, as a number. Null if it is blank.</summary>
    public double? Number(string? piece = null) =>
        (piece ?? Value).Split((char[]?)null, 2, StringSplitOptions.RemoveEmptyEntries) is not [var word, ..] ? null
        : double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) ? number
        : throw Error($"{InputException.Quote(word)} in ##{Label} is not a number.");
}

/// <summary>The records from a <c>##TITLE</c> to its <c>##END</c>, or those of one page. Labels may be asked for in any spelling.</summary>
internal sealed class JcampBlock(string source, IReadOnlyList<JcampRecord> records)
{
    public string Source => source;

    /// <summary>In the file's order. A label may occur more than once.</summary>
    public IReadOnlyList<JcampRecord> Records => records;

    /// <summary>The pages of an NTUPLES block, each from its <c>##PAGE</c> to the next.</summary>
    public IReadOnlyList<JcampBlock> Pages => SplitAt("PAGE");

    public JcampRecord? Find(string label)
    {
        var wanted = JcampFile.Normalise(label);
        return records.FirstOrDefault(record => record.Label == wanted);
    }

    /// <summary>Null if absent or blank. Bruker's angle brackets are removed.</summary>
    public string? Text(string label) => Find(label)?.Value.Trim().TrimStart('<').TrimEnd('>').Trim() is { Length: > 0 } text ? text : null;

    /// <summary>The value as a normalised keyword, such as <c>NMRSPECTRUM</c>; empty if absent.</summary>
    public string Keyword(string label) => JcampFile.Normalise(Text(label));

    /// <summary>Null if absent or blank.</summary>
    /// <exception cref="InputException">It is something else than a number.</exception>
    public double? Number(string label) => Find(label)?.Number();

    /// <summary>A number that the data do not depend on: null, and no error, if it cannot be read.</summary>
    public double? Advisory(string label) =>
        double.TryParse(Text(label), NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;

    public double Required(string label) => Number(label) ?? throw Missing(label);

    public InputException Missing(string label) => new(source, $"##{label} is missing. The file is incomplete; export it again.");

    /// <summary>A variable's entry in one of the NTUPLES lists, such as <c>UNITS</c>. Null where the list has none.</summary>
    /// <param name="symbol">As in <c>##SYMBOL</c>, such as <c>X</c>.</param>
    public string? Attribute(string label, string symbol) =>
        Array.FindIndex(Find("SYMBOL")?.Entries ?? [], entry => entry.Equals(symbol, StringComparison.OrdinalIgnoreCase))
            is >= 0
                and var column
        && Find(label)?.Entries.ElementAtOrDefault(column) is { Length: > 0 } text
            ? text
            : null;

    /// <summary>A variable's number in one of the NTUPLES lists, such as <c>FACTOR</c>.</summary>
    public double? AttributeNumber(string label, string symbol) => Attribute(label, symbol) is { } text ? Find(label)?.Number(text) : null;

    /// <summary>Cuts the block before each record with this label, and leaves out what comes before the first.</summary>
    public IReadOnlyList<JcampBlock> SplitAt(string label)
    {
        var wanted = JcampFile.Normalise(label);
        List<List<JcampRecord>> parts = [];
        foreach (var record in records)
        {
            if (record.Label == wanted)
            {
                parts.Add([]);
            }

            parts.LastOrDefault()?.Add(record);
        }

        return [.. parts.Select(part => new JcampBlock(source, part))];
    }
}
