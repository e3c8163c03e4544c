using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tecmag;

/// <summary>Finds the echo time and the delays in the pulse sequence, where they stand under names that its author chose.</summary>
/// <remarks>The section's layout is not published, so it is searched for strings: a 32-bit length, then that many ASCII bytes.</remarks>
internal sealed class TecmagSequence(ReadOnlyMemory<byte> section)
{
    private const int LongestName = 64;
    private static readonly string[] EchoTimeNames = ["Echo_Time", "EchoTime", "Echo Time", "tE", "tEcho", "t_echo"];
    private static readonly SearchValues<byte> Printable = SearchValues.Create([
        .. "\t\r\n"u8,
        .. Enumerable.Range(' ', 95).Select(c => (byte)c),
    ]);

    /// <summary>A variable is its name, a zero, then the value in use. The name recurs without the zero, before a stale value.</summary>
    public double? EchoTime() =>
        Names()
            .Where(name =>
                EchoTimeNames.Contains(name.Text, StringComparer.OrdinalIgnoreCase) && section.Span[name.End..] is [0, 0, 0, 0, ..]
            )
            .Select(name => Seconds(StringAt(name.End + 4, LongestName)))
            .FirstOrDefault(seconds => seconds > 0);

    /// <summary>A table is its name, then one string of entries. Unused tables stay in the file; the event grid names the one in use again.</summary>
    public double[] Delays(string source, int records, string? asked)
    {
        var names = Names().ToList();
        var uses = names.CountBy(name => name.Text).ToDictionary();
        var tables = names
            .Select(name => (Name: name.Text, Entries: Entries(StringAt(name.End, int.MaxValue))))
            .Where(table => table.Entries.Length >= records)
            .ToList();
        if (tables.Where(table => asked is null ? uses[table.Name] > 1 : table.Name == asked).ToList() is [var chosen])
        {
            return chosen.Entries[..records];
        }

        var listing = string.Join(", ", tables.Take(20).Select(table => table.Name));
        throw new InputException(
            source,
            tables.Count == 0
                ? $"the sequence has no table of {records} delays. The file may be cut short, or is not a recovery series."
                : $"I cannot tell which table holds the delays of the {records} records. Pick one with --delay-table: {listing}."
        );
    }

    /// <summary>The entries, or none unless all are times. Tables of phases have no suffixes at all.</summary>
    private static double[] Entries(string? text)
    {
        var entries = text?.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) ?? [];
        double[] seconds = [.. entries.Select(Seconds).OfType<double>()];
        return seconds.Length == entries.Length && entries.Any(entry => char.IsLetter(entry[^1])) ? seconds : [];
    }

    /// <summary>Tecmag writes 200u for 200 µs. A formula gives null.</summary>
    private static double? Seconds(string? text) =>
        text is not null && Duration.TryParse(text.TrimEnd() is [.., 'n' or 'u' or 'm'] ? text.TrimEnd() + "s" : text, out var seconds)
            ? seconds
            : null;

    private IEnumerable<(string Text, int End)> Names()
    {
        for (var at = 0; at < section.Length; at++)
        {
            if (StringAt(at, LongestName) is { } text)
            {
                yield return (text, at + 4 + text.Length);
            }
        }
    }

    private string? StringAt(int at, int longest)
    {
        var rest = section.Span[at..];
        return
            BinaryPrimitives.TryReadInt32LittleEndian(rest, out var length)
            && length > 0
            && length <= Math.Min(longest, rest.Length - 4)
            && !rest.Slice(4, length).ContainsAnyExcept(Printable)
            ? Encoding.ASCII.GetString(rest.Slice(4, length))
            : null;
    }
}
