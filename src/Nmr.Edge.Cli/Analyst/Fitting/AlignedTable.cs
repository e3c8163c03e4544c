using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>Columns for people, with each flag that they mention explained once below them.</summary>
internal sealed class AlignedTable(params string[] header)
{
    private readonly List<string[]> _lines = [header];
    private readonly Dictionary<string, Flag> _flags = [];

    public void Add(string[] cells) => _lines.Add(cells);

    /// <returns>The cell that lists the flags.</returns>
    public string Note(IReadOnlyList<Flag> flags)
    {
        foreach (var flag in flags)
        {
            _flags.TryAdd(flag.Name, flag);
        }

        return (flags.Any(flag => flag.Invalidates) ? "INVALID: " : "") + string.Join(", ", flags.Select(flag => flag.Name));
    }

    public void Print(TextWriter output)
    {
        if (_lines.Count == 1)
        {
            return;
        }

        SectionText.Columns(output, _lines, flushLeft: true);
        foreach (var (index, flag) in _flags.Values.Index())
        {
            output.WriteLine($"{(index == 0 ? "\n" : "")}{flag.Name}: {flag.Message}");
        }
    }
}
