namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The file's rows, by the section that they are in.</summary>
internal sealed class PulseqSections
{
    private static readonly string[] Known =
    [
        "[VERSION]",
        "[DEFINITIONS]",
        "[BLOCKS]",
        "[RF]",
        "[GRADIENTS]",
        "[TRAP]",
        "[ADC]",
        "[EXTENSIONS]",
        "[SHAPES]",
        "[SIGNATURE]",
    ];

    private readonly string _path;
    private readonly Dictionary<string, (PulseqRow Heading, List<PulseqRow> Rows)> _sections = [];

    /// <summary>It is reported only later, because another version or a wrong signature explains it better.</summary>
    private InputException? _fault;

    public PulseqSections(InputFile file)
    {
        _path = file.Path;
        InputLimits.Require(_path, file.Content.Length, PulseqLimits.FileBytes, "bytes");
        var (line, count) = (0, 0);
        List<PulseqRow>? rows = null;
        foreach (var range in file.Text.AsSpan().Split('\n'))
        {
            var whole = file.Text.AsMemory(range);
            var row = new PulseqRow(_path, ++line, (whole.Span.IndexOf('#') is >= 0 and var comment ? whole[..comment] : whole).Trim());
            if (row.Text.IsEmpty)
            {
                continue;
            }

            if (++count > PulseqLimits.Lines)
            {
                throw row.Error($"the file is over the limit of {PulseqLimits.Lines:N0} lines. Use a shorter sequence.");
            }

            if (row.Text.Span[0] == '[')
            {
                rows = Open(row);
            }
            else if (rows is null)
            {
                _fault ??= row.Error($"{InputException.Quote(row.Text.Span)} is in no section. Start a comment with #.");
            }
            else
            {
                rows.Add(row);
            }

            // Without a signature, nothing else tells a 300 that was cut to 30 from a 30.
            if (range.End.Value == file.Text.Length && Last != "[SIGNATURE]" && !whole.Span.Contains('#'))
            {
                _fault ??= row.Error("the file ends within a line, so it may be cut short. If it is whole, add a line break at its end.");
            }
        }
    }

    /// <summary>The name of the section that the file ends in.</summary>
    public string? Last { get; private set; }

    public IReadOnlyList<PulseqRow> this[string section] => _sections.TryGetValue(section, out var found) ? found.Rows : [];

    public PulseqRow? Heading(string section) => _sections.TryGetValue(section, out var found) ? found.Heading : null;

    /// <summary>The row of a section of keys and values that has this key.</summary>
    public PulseqRow? Find(string section, string key) =>
        this[section].Where(row => row.Key.SequenceEqual(key)).Take(2).ToArray() switch
        {
            [] => null,
            [var only] => only,
            var both => throw both[1].Error($"{key} is given twice. Remove one of them."),
        };

    public PulseqRow Require(string section, string key, string fix = PulseqRow.WriteAgain) =>
        Find(section, key)
        ?? throw Heading(section)?.Error($"{section} has no {key}. {fix}")
            ?? new InputException(_path, $"the file has no {section} section with {key}. {fix}");

    public void RequireWellFormed()
    {
        if (_fault is not null)
        {
            throw _fault;
        }
    }

    private List<PulseqRow>? Open(PulseqRow heading)
    {
        var name = Array.Find(Known, known => heading.Text.Span.SequenceEqual(known));
        var problem =
            name is null ? "is not a section of Pulseq 1.4 or 1.5"
            : _sections.ContainsKey(name) ? "is there twice"
            : Last == "[SIGNATURE]" ? "comes after the signature, which must be last"
            : null;
        if (problem is not null)
        {
            _fault ??= heading.Error($"{InputException.Quote(heading.Text.Span)} {problem}. {PulseqRow.WriteAgain}");
            return null;
        }

        Last = name;
        return (_sections[name!] = (heading, [])).Rows;
    }
}
