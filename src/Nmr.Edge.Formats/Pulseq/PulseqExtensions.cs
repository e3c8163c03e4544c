using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Pulseq;

/// <summary>The <c>[EXTENSIONS]</c> section: linked lists that blocks point into, then a table for each extension.</summary>
/// <remarks>Labels only tag the data, and a soft delay's block has its own duration, so nothing here changes what is played.</remarks>
internal sealed class PulseqExtensions
{
    private const string Triggers = "TRIGGERS";

    private static readonly string[] LinkFields = ["id", "type", "reference", "next"],
        HeadingFields = ["extension", "name", "type"];

    private static readonly Dictionary<string, string[]> Known = new()
    {
        ["LABELSET"] = ["id", "value", "label"],
        ["LABELINC"] = ["id", "increment", "label"],
        ["DELAYS"] = ["id", "number", "offset", "factor", "hint"],
        [Triggers] = ["id", "type", "channel", "delay", "duration"],
    };

    private readonly Dictionary<int, (int Type, int Reference, int Next)> _links = [];
    private readonly Dictionary<int, Table> _tables = [];

    /// <summary>The block that first came to each link. No link is followed twice, however many blocks share it.</summary>
    private readonly Dictionary<int, int> _reachedBy = [];

    public PulseqExtensions(PulseqSections sections)
    {
        if (sections.Find("[DEFINITIONS]", "RequiredExtensions") is { } required)
        {
            RequireKnown(required);
        }

        Table? table = null;
        foreach (var row in sections["[EXTENSIONS]"])
        {
            if (row.Key is "extension")
            {
                table = Open(row);
            }
            else if (table is null)
            {
                var fields = row.Split(LinkFields);
                row.Define(
                    _links,
                    "extension",
                    fields.Id,
                    (fields.Reference("type"), fields.Reference("reference"), fields.Reference("next"))
                );
            }
            else if (Known.TryGetValue(table.Name, out var names))
            {
                row.Define(table.Rows, table.Name, row.Split(names).Id, row);
            }
        }
    }

    public List<Flag> Warnings { get; } = [];

    public void RequirePlayable(int first, PulseqBlock block)
    {
        var id = first;
        while (id != 0 && _reachedBy.TryAdd(id, block.Id))
        {
            var (type, reference, next) = _links.TryGetValue(id, out var link) ? link : throw block.Dangling("extension", id);
            var table = _tables.GetValueOrDefault(type) ?? throw block.Dangling("extension type", type);
            if (Known.ContainsKey(table.Name))
            {
                var row = table.Rows.TryGetValue(reference, out var found) ? found : throw block.Dangling(table.Name, reference);
                if (table.Name == Triggers)
                {
                    throw block.Error($"{Describe(row)}, and nmr-edge has no trigger lines. Write the sequence without triggers.");
                }
            }

            id = next;
        }

        if (id != 0 && _reachedBy[id] == block.Id)
        {
            throw block.Error($"has a list of extensions that comes back to extension {id}. {PulseqRow.WriteAgain}");
        }
    }

    private static string Describe(PulseqRow trigger) =>
        trigger.Split(Known[Triggers]).Text("type") switch
        {
            "1" => "gives a trigger pulse",
            "2" => "waits for a trigger pulse",
            _ => "uses a trigger",
        };

    private static void RequireKnown(PulseqRow required)
    {
        var names = required.Value;
        foreach (var range in names.SplitAny(' ', '\t'))
        {
            if (names[range] is [_, ..] name && !Known.ContainsKey(name.ToString()))
            {
                throw required.Error(
                    $"the sequence requires the extension {InputException.Quote(name)}, which nmr-edge does not have. "
                        + "Write the sequence without it."
                );
            }
        }
    }

    private Table Open(PulseqRow heading)
    {
        var fields = heading.Split(HeadingFields);
        var table = new Table(fields.Text("name")!, []);
        heading.Define(_tables, "extension type", fields.Reference("type"), table);
        if (_tables.Count > PulseqLimits.ExtensionTables)
        {
            throw heading.Error($"the file is over the limit of {PulseqLimits.ExtensionTables} extension types. {PulseqRow.WriteAgain}");
        }

        if (!Known.ContainsKey(table.Name))
        {
            Warnings.Add(
                Flag.Warning(
                    "unknown-extension",
                    $"The Pulseq extension {InputException.Quote(table.Name)} on line {heading.Line} is not known and was left out. "
                        + "Check that the sequence works without it."
                )
            );
        }

        return table;
    }

    private sealed record Table(string Name, Dictionary<int, PulseqRow> Rows);
}
