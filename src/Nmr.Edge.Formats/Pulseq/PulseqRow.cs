using System.Globalization;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>A line of the file that is not empty, without its comment.</summary>
internal readonly record struct PulseqRow(string Path, int Line, ReadOnlyMemory<char> Text)
{
    /// <summary>The fix for whatever no program writes.</summary>
    public const string WriteAgain = "Write the file again with the program that made it.";

    /// <summary>The first word.</summary>
    public ReadOnlySpan<char> Key => Text.Span.IndexOfAny(' ', '\t') is >= 0 and var end ? Text.Span[..end] : Text.Span;

    /// <summary>All that follows the first word.</summary>
    public ReadOnlySpan<char> Value => Text.Span[Key.Length..].Trim();

    public InputException Error(string problem) => new(Path, Line, problem);

    /// <param name="names">What each field holds.</param>
    public PulseqFields Split(string[] names)
    {
        if (Text.Length > PulseqLimits.LineCharacters)
        {
            throw Error($"the line has more than {PulseqLimits.LineCharacters} characters. {WriteAgain}");
        }

        var words = Text.ToString().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        return words.Length == names.Length
            ? new PulseqFields(this, names, words)
            : throw Error(
                $"{InputException.Quote(Text.Span)} has {words.Length} fields, but needs {names.Length}: {string.Join(", ", names)}. "
                    + $"The file is damaged, or its [VERSION] is wrong. {WriteAgain}"
            );
    }

    public double Number(ReadOnlySpan<char> text, string name, double least, double most) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Error($"{name} is {InputException.Quote(text)}, but must be a number from {least:G3} to {most:G3}. {WriteAgain}");

    public long Whole(ReadOnlySpan<char> text, string name, long least, long most) =>
        long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw Error($"{name} is {InputException.Quote(text)}, but must be a whole number from {least} to {most:N0}. {WriteAgain}");

    /// <summary>Puts what this line defines into its table.</summary>
    public void Define<T>(Dictionary<int, T> table, string thing, int id, T value)
    {
        if (table.Count == PulseqLimits.Rows)
        {
            throw Error($"{thing} {id} is over the limit of {PulseqLimits.Rows:N0} of its kind. Use a shorter sequence.");
        }

        if (!table.TryAdd(id, value))
        {
            throw Error($"{thing} {id} is defined twice. Give each one its own id.");
        }
    }

    /// <summary>The error for an id on this line that no table has.</summary>
    public InputException Dangling(string user, string thing, int id) =>
        Error($"{user} uses {thing} {id}, which the file does not define. The file may be cut short. {WriteAgain}");
}

/// <summary>The fields of one row of a table, by name. A field that the file's version does not have is 0.</summary>
internal sealed class PulseqFields(PulseqRow row, string[] names, string[] words)
{
    public int Id => (int)Whole("id", 1, int.MaxValue);

    public string? Text(string name) => Array.IndexOf(names, name) is >= 0 and var index ? words[index] : null;

    /// <summary>An id of another table, or 0 for none.</summary>
    public int Reference(string name) => (int)Whole(name, 0, int.MaxValue);

    public long Whole(string name, long least, long most) => Text(name) is { } text ? row.Whole(text, name, least, most) : 0;

    public double Number(string name, double least, double most) => Text(name) is { } text ? row.Number(text, name, least, most) : 0;

    public double Signed(string name, double most) => Number(name, -most, most);

    /// <returns>In seconds.</returns>
    public decimal Microseconds(string name) => (decimal)Number(name, 0, PulseqLimits.Microseconds) / 1_000_000;
}
