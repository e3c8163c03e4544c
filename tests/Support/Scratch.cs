namespace Nmr.Edge.Testing;

/// <summary>A temporary folder that is removed with all that is in it.</summary>
public sealed class Scratch : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("nmr-edge-test-").FullName;

    public string this[string name] => Path.Join(Root, name);

    public string Folder(string name) => Directory.CreateDirectory(this[name]).FullName;

    public string Write(string name, string text)
    {
        Folder(Path.GetDirectoryName(name) ?? "");
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
