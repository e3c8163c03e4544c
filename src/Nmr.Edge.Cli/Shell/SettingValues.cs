using System.CommandLine;
using System.Globalization;
using System.Net;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Looks a setting up in the flags, then the environment, then the configuration. An error names the one that gave it.</summary>
internal sealed class SettingValues(ParseResult flags)
{
    private bool UseEnvironment { get; init; } = true;

    /// <summary>The configuration, with the folder in which its relative paths start.</summary>
    public (TomlSection Root, string Folder)? Configuration { get; init; }

    /// <summary>Ignores the environment, for what must depend on the command line alone.</summary>
    public static SettingValues OfFlags(ParseResult flags) => new(flags) { UseEnvironment = false };

    /// <summary>A number with a decimal point, small enough that its square is finite.</summary>
    public static double? ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e100 ? number : null;

    public static IPEndPoint? ParseEndpoint(string text) =>
        text.Contains(':') && IPEndPoint.TryParse(text.Replace("localhost:", "127.0.0.1:"), out var endpoint) ? endpoint : null;

    public string? Text(Setting setting) => Given(setting) is { Length: 0 } ? throw Wrong(setting, "cannot be empty.") : Given(setting);

    public IReadOnlyList<string> List(Setting setting) =>
        (Overriding(setting) ?? string.Join(',', Configuration?.Root.Items(setting.Key) ?? [])).Split(
            ',',
            StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries
        );

    public string? Path(Setting setting) =>
        Text(setting) is not { } path ? null
        : Overriding(setting) is null && Configuration is var (_, folder) ? System.IO.Path.Combine(folder, path)
        : path;

    /// <param name="parse">Gives null for text that it does not accept.</param>
    /// <param name="expected">Completes "must be".</param>
    public T? Value<T>(Setting setting, Func<string, T?> parse, string expected)
        where T : struct =>
        Text(setting) is { } text
            ? parse(text.Trim().ToLowerInvariant()) ?? throw Wrong(setting, $"must be {expected}, not \"{text}\".")
            : null;

    /// <param name="expected">Completes "must be".</param>
    public double? Number(Setting setting, double least, double most, string expected) =>
        Value<double>(setting, text => ParseNumber(text) is { } number && number >= least && number <= most ? number : null, expected);

    /// <summary>One of an enumeration's members, by its name in lower case.</summary>
    public T? Choice<T>(Setting setting)
        where T : struct, Enum =>
        Value<T>(
            setting,
            text => text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var choice) ? choice : null,
            "one of " + string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()
        );

    /// <summary>One of these lower-case words. For any other, the error suggests the nearest.</summary>
    public string? Word(Setting setting, IReadOnlyCollection<string> words) =>
        Text(setting)?.Trim().ToLowerInvariant() is { } word ? Among(setting, word, words) : null;

    public string Among(Setting setting, string word, IReadOnlyCollection<string> words) =>
        words.Contains(word) ? word : throw Wrong(setting, $"cannot be \"{word}\". {Spelling.Suggest(word, words)}");

    public int? Count(Setting setting, int least) =>
        Value<int>(
            setting,
            text => int.TryParse(text, CultureInfo.InvariantCulture, out var count) && count >= least ? count : null,
            least == int.MinValue ? "a whole number" : $"a whole number, {least} or more"
        );

    public double? Seconds(Setting setting, string example) =>
        Value<double>(
            setting,
            text => Duration.TryParse(text, out var seconds) && seconds is > 0 and < 1e7 ? seconds : null,
            $"a duration above zero, such as {example}"
        );

    /// <param name="problem">A sentence without its subject.</param>
    public Exception Wrong(Setting setting, string problem) =>
        Overriding(setting) is null && Configuration is var (root, _) && root.Keys.Contains(setting.Key)
            ? root.Error(setting.Key, $"{setting.Key} {problem}")
            : new UsageException($"{(flags.GetValue(setting.Option) is null ? setting.Variable : setting.Option.Name)} {problem}");

    private string? Given(Setting setting) => Overriding(setting) ?? Configuration?.Root.TextOrNumber(setting.Key);

    private string? Overriding(Setting setting) =>
        flags.GetValue(setting.Option)
        ?? (UseEnvironment && Environment.GetEnvironmentVariable(setting.Variable) is { Length: > 0 } value ? value : null);
}
