using System.IO.Compression;
using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Released;

/// <summary>A copy of the files that a user of a release has, in which the program runs.</summary>
internal sealed class UserFolder : IDisposable
{
    public UserFolder(Release release)
    {
        foreach (var file in Directory.GetFiles(release["user"], "*", SearchOption.AllDirectories))
        {
            var (name, packed) = (Path.GetRelativePath(release["user"], file), Path.GetExtension(file) == ".gz");
            Scratch.Folder(Path.GetDirectoryName(name)!);
            using Stream source = packed ? new GZipStream(File.OpenRead(file), CompressionMode.Decompress) : File.OpenRead(file);
            using var copy = File.Create(Scratch[packed ? Path.ChangeExtension(name, null) : name]);
            source.CopyTo(copy);
        }
    }

    public Scratch Scratch { get; } = new();

    /// <param name="arguments">As they are typed in a shell.</param>
    public ChildProcess Start(string arguments, Dictionary<string, string>? environment = null) =>
        new(
            Needs.Program("sh"),
            ["-c", $"cd \"$0\" && exec \"$1\" \"$2\" {arguments}", Scratch.Root, Product.Command[0], Release.Program],
            new Dictionary<string, string>(environment ?? [])
            {
                ["PUBLISHED"] = Repository.Published(""),
                ["XDG_DATA_HOME"] = Scratch.Root,
            }
        );

    /// <summary>Runs a command that must succeed.</summary>
    public async Task<List<JsonElement>> Json(string arguments)
    {
        using var run = await Start($"{arguments} --json").Exited();
        Assert.True(run.ExitCode == 0, $"nmr-edge {arguments}\n{string.Join('\n', run.Lines)}\n{run.Errors}");
        return Product.Json(run.Lines);
    }

    /// <summary>What the release printed when it had made these files.</summary>
    public List<JsonElement> Printed(string name) => Product.Json(File.ReadLines(Scratch[$"printed/{name}.jsonl"]));

    public void Dispose() => Scratch.Dispose();
}
