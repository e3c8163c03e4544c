namespace Nmr.Edge.Host.Tests.Released;

/// <summary>A folder of tests/Data/released, which the script freeze beside it has recorded.</summary>
internal sealed class Release(string version)
{
    /// <summary>A released nmr-edge.dll. The tests then run that, and write the lists that are missing.</summary>
    private static readonly string? Recording = Environment.GetEnvironmentVariable("NMR_EDGE_RECORD");

    public static TheoryData<string> Versions =>
        [.. Directory.GetDirectories(Repository.Published("released")).Select(folder => Path.GetFileName(folder))];

    public static string Program => Recording ?? Product.Command[1];

    public string this[string name] => Repository.Published($"released/{version}/{name}");

    public IEnumerable<string> Script(string name) => File.ReadLines(this[name]).Where(line => line is [not '#', ..]);

    /// <summary>What the release had. Only a recording uses what was found now.</summary>
    public Names Recorded(string list, Names found)
    {
        var path = this[$"recorded/{list}"];
        if (Recording is not null && !File.Exists(path))
        {
            Directory.CreateDirectory(this["recorded"]);
            File.WriteAllText(path, found.ToString());
        }

        return Names.Parse(File.ReadLines(path));
    }

    public void AssertKept(string list, Names found)
    {
        var recorded = Recorded(list, found);
        Assert.False(recorded.IsEmpty, $"{list} is empty.");
        var missing = recorded.Without(found);
        Assert.True(missing.IsEmpty, $"Release {version} had these, and they are gone:\n{missing}");
    }
}
