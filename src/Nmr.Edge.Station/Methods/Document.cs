using System.Security.Cryptography;
using System.Text;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Station.Methods;

/// <summary>The text of a method, calibration or model. Results name it by its hash, and the journal keeps a copy.</summary>
internal sealed class Document(string name, InputFile file)
{
    public string Name => name;

    public InputFile File => file;

    public string Sha256 { get; } = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(file.Text)));

    /// <summary>Finds a file by its path, else by name in the data folder, else among those that ship inside the program.</summary>
    /// <param name="kind">The folder's name: <c>methods</c>, <c>calibrations</c> or <c>models</c>.</param>
    /// <param name="baseFolder">Where a relative path starts, if not in the working folder.</param>
    public static Document? Find(string kind, string nameOrPath, string dataFolder, string? baseFolder = null)
    {
        var path = Path.Combine(baseFolder ?? "", nameOrPath);
        if (nameOrPath.EndsWith(Extension(kind), StringComparison.OrdinalIgnoreCase) || Path.GetFileName(nameOrPath) != nameOrPath)
        {
            return new Document(Path.GetFileNameWithoutExtension(nameOrPath), InputFile.Load(path));
        }

        if (Path.Join(dataFolder, kind, nameOrPath + Extension(kind)) is var own && System.IO.File.Exists(own))
        {
            return new Document(nameOrPath, InputFile.Load(own));
        }

        return Shipped(kind, nameOrPath)
            ?? (System.IO.File.Exists(path) ? new Document(Path.GetFileNameWithoutExtension(nameOrPath), InputFile.Load(path)) : null);
    }

    public static Document? Shipped(string kind, string name)
    {
        using var shipped = typeof(Document).Assembly.GetManifestResourceStream($"{kind}/{name}");
        if (shipped is null)
        {
            return null;
        }

        var content = new byte[shipped.Length];
        shipped.ReadExactly(content);
        return new Document(name, new InputFile($"the shipped {name}{Extension(kind)}", content));
    }

    /// <summary>Every name that <see cref="Find"/> knows.</summary>
    public static IEnumerable<string> Names(string kind, string dataFolder)
    {
        var folder = Path.Join(dataFolder, kind);
        var shipped = typeof(Document)
            .Assembly.GetManifestResourceNames()
            .Where(resource => resource.StartsWith(kind + "/", StringComparison.Ordinal));
        return shipped
            .Concat(Directory.Exists(folder) ? Directory.GetFiles(folder, "*" + Extension(kind)) : [])
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Distinct()
            .Order();
    }

    private static string Extension(string kind) => kind == "models" ? ".json" : ".toml";
}
