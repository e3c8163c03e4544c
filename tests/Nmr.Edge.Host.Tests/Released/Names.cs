using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Released;

/// <summary>Names that a user can rely on, each in its place. As text, a line is a place, a colon and its names.</summary>
internal sealed class Names
{
    private readonly HashSet<(string Place, string Name)> _names = [];

    public bool IsEmpty => _names.Count == 0;

    public static Names Parse(IEnumerable<string> lines)
    {
        Names names = new();
        foreach (var parts in lines.Select(line => line.Split(": ", 2)))
        {
            names.Add(parts[0], parts[1].Split(' '));
        }

        return names;
    }

    public void Add(string place, params IEnumerable<string> names) =>
        _names.UnionWith(names.Select(name => (place, name.Replace(' ', '+'))));

    /// <summary>Adds the fields at every depth.</summary>
    public void AddFields(string place, JsonElement json, string path = "")
    {
        if (json.ValueKind == JsonValueKind.Array)
        {
            foreach (var item in json.EnumerateArray())
            {
                AddFields(place, item, $"{path}[]");
            }
        }
        else if (json.ValueKind == JsonValueKind.Object)
        {
            foreach (var field in json.EnumerateObject())
            {
                Add($"{place} {path}".TrimEnd(), field.Name);
                AddFields(place, field.Value, $"{path}.{field.Name}");
            }
        }
    }

    public IEnumerable<string> In(string place) => _names.Where(each => each.Place == place).Select(each => each.Name);

    public Names Without(Names others) => Where((place, name) => !others._names.Contains((place, name)));

    public Names Where(Func<string, string, bool> wanted)
    {
        Names some = new();
        some._names.UnionWith(_names.Where(each => wanted(each.Place, each.Name)));
        return some;
    }

    public override string ToString() =>
        string.Concat(
            _names
                .GroupBy(each => each.Place, each => each.Name)
                .OrderBy(place => place.Key, StringComparer.Ordinal)
                .Select(place => $"{place.Key}: {string.Join(' ', place.Order(StringComparer.Ordinal))}\n")
        );
}
