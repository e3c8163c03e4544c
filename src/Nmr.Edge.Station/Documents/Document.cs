using System.Security.Cryptography;
using System.Text;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Station.Documents;

/// <summary>The text of a method, calibration or model. Results name it by its hash, and the journal keeps a copy.</summary>
internal sealed class Document(string name, InputFile file)
{
    public string Name => name;

    public InputFile File => file;

    public string Sha256 { get; } = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(file.Text)));

    /// <summary>The console on whose twin this stands in for the shipped calibration of its name. Null for any other document.</summary>
    public string? Console { get; private init; }

    /// <summary>Those that stand in for this one. A user's own file has none.</summary>
    public IReadOnlyList<Document> Variants { get; private init; } = [];

    public Document For(string? console) => Variants.FirstOrDefault(variant => variant.Console == console) ?? this;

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
        var variants = Resources($"consoles/{name}/").Where(_ => kind == "calibrations");
        return Embedded($"{kind}/{name}") is { } file
            ? new Document(name, file)
            {
                Variants =
                [
                    .. variants.Select(resource => new Document(name, Embedded(resource)!) { Console = Path.GetFileName(resource) }),
                ],
            }
            : null;

        InputFile? Embedded(string resource)
        {
            using var shipped = typeof(Document).Assembly.GetManifestResourceStream(resource);
            var content = new byte[shipped?.Length ?? 0];
            shipped?.ReadExactly(content);
            return shipped is null ? null : new InputFile($"the shipped {name}{Extension(kind)}", content);
        }
    }

    /// <summary>Every name that <see cref="Find"/> knows.</summary>
    public static IEnumerable<string> Names(string kind, string dataFolder)
    {
        var folder = Path.Join(dataFolder, kind);
        return Resources(kind + "/")
            .Concat(Directory.Exists(folder) ? Directory.GetFiles(folder, "*" + Extension(kind)) : [])
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Distinct()
            .Order();
    }

    private static IEnumerable<string> Resources(string prefix) =>
        typeof(Document).Assembly.GetManifestResourceNames().Where(resource => resource.StartsWith(prefix, StringComparison.Ordinal));

    private static string Extension(string kind) => kind == "models" ? ".json" : ".toml";
}
