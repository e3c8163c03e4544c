using System.Buffers.Binary;
using System.IO.Compression;
using System.Security.Cryptography;

namespace Nmr.Edge.Updates;

/// <summary>Makes a signed bundle from the folder of a published build.</summary>
/// <param name="KeyFile">The private key.</param>
public sealed record BundlePacker(string Folder, string KeyFile)
{
    /// <summary>Null takes it from the folder's <c>version</c> file.</summary>
    public string? Version { get; init; }

    /// <summary>Null takes it from the program's ELF header.</summary>
    public string? Architecture { get; init; }

    /// <summary>Public key files.</summary>
    public IReadOnlyList<string> Trust { get; init; } = [];

    /// <summary>Key ids, or public key files.</summary>
    public IReadOnlyList<string> Revoke { get; init; } = [];

    /// <param name="output">Null names the bundle for its version and architecture, in the current folder.</param>
    public (string Path, Manifest Manifest) Pack(string? output = null)
    {
        if (!File.Exists(Path.Join(Folder, Bundle.Program)))
        {
            throw new UpdateException($"{Folder} holds no {Bundle.Program}. Pack the folder that deploy/package or `dotnet publish` made.");
        }

        var files = Directory.GetFiles(Folder, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal).ToList();
        if (files.Select(Path.GetFullPath).Contains(Path.GetFullPath(KeyFile)))
        {
            throw new UpdateException($"{Folder} holds the private key, which would go to every instrument. Move it out.");
        }

        var manifest = new Manifest
        {
            Format = Manifest.NewestFormat,
            Version = Version ?? VersionInFolder(),
            Architecture = ArchitectureOfProgram(),
            Files = [.. files.Select(Describe)],
            Trust = [.. Trust.Select(path => WithKey(path, key => key.ExportSubjectPublicKeyInfoPem()))],
            Revoke = [.. Revoke.Select(text => SigningKeys.IsId(text) ? text : WithKey(text, SigningKeys.IdOf))],
        };
        Bundle.Check(Folder, manifest);
        var bytes = manifest.ToBytes();
        var signature = WithKey(KeyFile, key => Sign(key, bytes));
        output ??= $"nmr-edge-{manifest.Version}-{manifest.Architecture}{Bundle.Extension}";
        using (var zip = new ZipArchive(File.Create(output + ".part"), ZipArchiveMode.Create))
        {
            Add(zip, Manifest.FileName, bytes);
            Add(zip, Bundle.SignatureName, signature);
            foreach (var file in manifest.Files)
            {
                zip.CreateEntryFromFile(Path.Join(Folder, file.Path), Bundle.FilesFolder + file.Path);
            }
        }

        File.Move(output + ".part", output, overwrite: true);
        return (output, manifest);
    }

    private static void Add(ZipArchive zip, string name, byte[] content)
    {
        using var entry = zip.CreateEntry(name).Open();
        entry.Write(content);
    }

    private static T WithKey<T>(string path, Func<ECDsa, T> use)
    {
        using var key = SigningKeys.Load(path);
        return use(key);
    }

    private byte[] Sign(ECDsa key, byte[] manifest)
    {
        try
        {
            return key.SignData(manifest, HashAlgorithmName.SHA256, DSASignatureFormat.Rfc3279DerSequence);
        }
        catch (CryptographicException error)
        {
            throw new UpdateException($"{KeyFile} cannot sign. Give the private .key file, not the .pub.", error);
        }
    }

    private BundledFile Describe(string path)
    {
        using var stream = File.OpenRead(path);
        var name = Path.GetRelativePath(Folder, path).Replace(Path.DirectorySeparatorChar, '/');
        var executable =
            name == Bundle.Program || (!OperatingSystem.IsWindows() && File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute));
        return new BundledFile(name, stream.Length, Convert.ToHexStringLower(SHA256.HashData(stream)), executable);
    }

    private string VersionInFolder() =>
        Path.Join(Folder, "version") is var path && File.Exists(path)
            ? File.ReadAllText(path).Trim()
            : throw new UpdateException($"{Folder} has no file named version. Give the version with --version, such as --version 1.4.0.");

    private string ArchitectureOfProgram()
    {
        const ushort X64 = 62,
            Arm64 = 183;
        var header = new byte[20];
        using var program = File.OpenRead(Path.Join(Folder, Bundle.Program));
        program.ReadAtLeast(header, header.Length, throwOnEndOfStream: false);
        var found = (
            header is [0x7F, (byte)'E', (byte)'L', (byte)'F', ..],
            BinaryPrimitives.ReadUInt16LittleEndian(header.AsSpan(18))
        ) switch
        {
            (true, X64) => "linux-x64",
            (true, Arm64) => "linux-arm64",
            _ => null,
        };
        return (Architecture ?? found) switch
        {
            not ("linux-x64" or "linux-arm64") => throw new UpdateException(
                "Give the architecture: --arch linux-arm64 or --arch linux-x64."
            ),
            var given when found is not null && given != found => throw new UpdateException($"{program.Name} is for {found}, not {given}."),
            var given => given,
        };
    }
}
