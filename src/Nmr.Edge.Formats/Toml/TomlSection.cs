using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Toml;

/// <summary>One table of a TOML file. A getter gives null for an absent key, and names the line of a wrong one.</summary>
public sealed class TomlSection
{
    private readonly OrderedDictionary<string, (object? Value, int Line)> _entries = [];
    private readonly string _source;
    private readonly string _name;
    private readonly int _line;

    internal TomlSection(string source, string name, int line) => (_source, _name, _line) = (source, name, line);

    /// <summary>In the file's order.</summary>
    public IReadOnlyList<string> Keys => _entries.Keys;

    /// <summary>Parses a file. Its <c>format</c> key, 1 when absent, must not be newer than the caller understands.</summary>
    /// <exception cref="InputException">It is not TOML, or is too new.</exception>
    public static TomlSection Parse(InputFile file, int newestFormat)
    {
        var root = TomlTree.Build(file);
        if (root.Count("format", 1, int.MaxValue) is { } format && format > newestFormat)
        {
            throw root.Error("format", $"the file has format {format}, and this nmr-edge reads up to {newestFormat}. Update nmr-edge.");
        }

        root._entries.Remove("format");
        return root;
    }

    /// <summary>Refuses every other key, so that a mistyped one cannot silently leave a default in force.</summary>
    public void Allow(params IReadOnlyCollection<string> keys)
    {
        if (Keys.FirstOrDefault(key => !keys.Contains(key)) is { } unknown)
        {
            throw Error(unknown, $"{InputException.Quote(unknown)} is not a key{Place}. {Spelling.Suggest(unknown, keys)}");
        }
    }

    public bool IsText(string key) => Get(key) is string;

    public bool IsSection(string key) => Get(key) is TomlSection;

    /// <summary>An array of texts and numbers, or one by itself, as each would be typed on a command line; empty when absent.</summary>
    public IReadOnlyList<string> Items(string key) =>
        [
            .. (Get(key) is { } value ? value as List<object?> ?? [value] : []).Select(item =>
                item as string
                ?? (item as double?)?.ToString("R", CultureInfo.InvariantCulture)
                ?? throw Wrong(key, "text, a number, or a list of them")
            ),
        ];

    public string? Text(string key) => Get(key) is { } value ? value as string ?? throw Wrong(key, "text in quotes") : null;

    /// <summary>Text, or a number as it would be typed on a command line.</summary>
    public string? TextOrNumber(string key) => Get(key) is double number ? number.ToString("R", CultureInfo.InvariantCulture) : Text(key);

    public string? Choice(string key, params IReadOnlyCollection<string> choices) =>
        Text(key) is not { } text
            ? null
            : choices.FirstOrDefault(choice => string.Equals(choice, text.Trim(), StringComparison.OrdinalIgnoreCase))
                ?? throw Error(key, $"{key} cannot be {InputException.Quote(text)}. {Spelling.Suggest(text, choices)}");

    public bool? Switch(string key) => Get(key) is { } value ? value as bool? ?? throw Wrong(key, "true or false") : null;

    public double? Number(string key) =>
        Get(key) switch
        {
            null => null,
            double number when double.IsFinite(number) => number,
            _ => throw Wrong(key, "a number, without quotes"),
        };

    public int? Count(string key, int least, int most) =>
        Get(key) switch
        {
            null => null,
            double number when double.IsInteger(number) && number >= least && number <= most => (int)number,
            _ => throw Wrong(key, most == int.MaxValue ? $"a whole number, {least} or more" : $"a whole number from {least} to {most}"),
        };

    public double? Seconds(string key) =>
        Get(key) switch
        {
            null => null,
            double seconds when double.IsFinite(seconds) && seconds >= 0 => seconds,
            string text when Duration.TryParse(text, out var seconds) && seconds >= 0 => seconds,
            _ => throw Wrong(key, "a duration, such as \"1.2ms\""),
        };

    /// <summary>An array of durations above zero, each longer than the last; empty when absent.</summary>
    public IReadOnlyList<double> RisingSeconds(string key)
    {
        var items = Get(key) is { } value ? value as List<object?> ?? [value] : [];
        double[] times =
        [
            0,
            .. items.Select(item => item is string text && Duration.TryParse(text, out var seconds) ? seconds : item as double? ?? 0),
        ];
        return times.Zip(times.Skip(1)).All(pair => pair.Second > pair.First) && double.IsFinite(times[^1])
            ? times[1..]
            : throw Wrong(key, "a list of rising durations, such as [\"3ms\", \"33ms\"]");
    }

    public TomlSection? Section(string key) => Get(key) is { } value ? value as TomlSection ?? throw Wrong(key, "a table") : null;

    /// <summary>An array of tables; empty when absent.</summary>
    public IReadOnlyList<TomlSection> Sections(string key) =>
        Get(key) switch
        {
            null => [],
            List<object?> items when items.All(item => item is TomlSection) => [.. items.OfType<TomlSection>()],
            _ => throw Wrong(key, $"a list of tables, such as [[{key}]]"),
        };

    /// <summary>Every key and every text, at any depth.</summary>
    public IEnumerable<string> Words()
    {
        return _entries.SelectMany(entry => WordsIn(entry.Value.Value).Prepend(entry.Key));

        static IEnumerable<string> WordsIn(object? value) =>
            value switch
            {
                string text => [text],
                TomlSection section => section.Words(),
                List<object?> items => items.SelectMany(WordsIn),
                _ => [],
            };
    }

    /// <summary>An error at the key's line or, if it is absent, at the section's.</summary>
    public InputException Error(string key, string problem) =>
        new(_source, _entries.TryGetValue(key, out var entry) ? entry.Line : _line, problem);

    public InputException Missing(string key) => Error(key, $"the key \"{key}\"{Place} is missing.");

    /// <summary>A number that passes a test.</summary>
    /// <param name="expected">Completes "must be".</param>
    internal double? Number(string key, Func<double, bool> fits, string expected) =>
        Number(key) is not { } value ? null
        : fits(value) ? value
        : throw Wrong(key, expected);

    /// <inheritdoc cref="Number(string, Func{double, bool}, string)"/>
    internal double? Seconds(string key, Func<double, bool> fits, string expected) =>
        Seconds(key) is not { } value ? null
        : fits(value) ? value
        : throw Wrong(key, expected);

    internal void Set(string key, object? value, int line) =>
        _entries[key] = _entries.ContainsKey(key)
            ? throw new InputException(_source, line, $"{InputException.Quote(key)} is given twice.")
            : (value, line);

    internal TomlSection NewSection(string key, int line) => new(_source, _name.Length == 0 ? key : $"{_name}.{key}", line);

    /// <summary>The table under a key, made if need be. Under an array of tables that is the latest.</summary>
    internal TomlSection Child(string key, int line)
    {
        if ((Get(key) as TomlSection ?? (Get(key) as List<object?>)?.LastOrDefault() as TomlSection) is not { } child)
        {
            Set(key, child = NewSection(key, line), line);
        }

        return child;
    }

    internal TomlSection Append(string key, int line)
    {
        if (Get(key) is not List<object?> items)
        {
            Set(key, items = [], line);
        }

        var section = NewSection(key, line);
        items.Add(section);
        return section;
    }

    private string Place => _name.Length == 0 ? "" : $" of [{_name}]";

    private object? Get(string key) => _entries.GetValueOrDefault(key).Value;

    private InputException Wrong(string key, string expected) => Error(key, $"{key} must be {expected}.");
}
