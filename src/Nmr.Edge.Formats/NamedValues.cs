using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Formats;

/// <summary>A header of <c>name: value</c> or <c>name = value</c> lines. The first of a name counts, whatever its case.</summary>
internal sealed class NamedValues
{
    private readonly Dictionary<string, (string Text, int Line)> _entries = new(StringComparer.OrdinalIgnoreCase);
    private readonly string _source;

    public NamedValues(string source, string text, char separator)
    {
        _source = source;
        foreach (var (index, line) in text.Split('\n').Index())
        {
            if (line.Split(separator, 2, StringSplitOptions.TrimEntries) is [var name, { Length: > 0 } value])
            {
                _entries.TryAdd(name, (value.Trim('"'), index + 1));
            }
        }
    }

    public string? Text(string name) => _entries.GetValueOrDefault(name).Text;

    /// <summary>Null if it is absent or no number.</summary>
    /// <remarks>With either decimal mark, since headers follow the PC's locale. Prospa ends a double with a d.</remarks>
    public double? NumberIfAny(string name) =>
        Text(name) is { } text && NumberText.TryParse(text.TrimEnd('d'), text.Contains(','), out var number) ? number : null;

    /// <summary>Null only if it is absent.</summary>
    public double? Number(string name) =>
        _entries.TryGetValue(name, out var entry)
            ? NumberIfAny(name)
                ?? throw new InputException(_source, entry.Line, $"{name} is {InputException.Quote(entry.Text)}, which is not a number.")
            : null;

    public double Required(string name) => Number(name) ?? throw new InputException(_source, $"{name} is missing. Export the data again.");
}
