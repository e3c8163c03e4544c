using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>Columns for people, with each flag that they mention explained once below them.</summary>
/// <param name="rows">A result's rows, without the first column and the last, which hold its name and its flags.</param>
internal sealed class CurveTable<T>(string[] header, Func<T, IEnumerable<string[]>> rows)
    where T : CurveLine
{
    private readonly List<string[]> _lines = [["File", .. header, "Flags"]];
    private readonly Dictionary<string, Flag> _flags = [];

    public void Add(T line)
    {
        foreach (var flag in line.Notes)
        {
            _flags.TryAdd(flag.Name, flag);
        }

        var note = (line.Notes.Any(flag => flag.Invalidates) ? "INVALID: " : "") + string.Join(", ", line.Notes.Select(flag => flag.Name));
        _lines.AddRange(rows(line).Select(string[] (cells, i) => i == 0 ? [line.Name, .. cells, note] : ["", .. cells, ""]));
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
