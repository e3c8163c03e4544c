using System.Text.Json;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Updates;

/// <summary>What a bundle holds. The signature covers this, and this holds the hash of every file.</summary>
public sealed record Manifest
{
    internal const string FileName = "manifest.json";
    internal const int NewestFormat = 1;

    public required int Format { get; init; }

    public required string Version { get; init; }

    /// <summary>Such as <c>linux-arm64</c>.</summary>
    public required string Architecture { get; init; }

    public required IReadOnlyList<BundledFile> Files { get; init; }

    /// <summary>Public keys, as PEM, that the instrument trusts once this version has passed its trial.</summary>
    public required IReadOnlyList<string> Trust { get; init; }

    /// <summary>The ids of keys that it then trusts no more.</summary>
    public required IReadOnlyList<string> Revoke { get; init; }

    /// <returns>Null if the bytes are not a manifest of this format.</returns>
    internal static Manifest? Parse(byte[] json)
    {
        try
        {
            return JsonSerializer.Deserialize(json, UpdateJson.Default.Manifest) is { Format: NewestFormat } manifest ? manifest : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    internal byte[] ToBytes() => JsonSerializer.SerializeToUtf8Bytes(this, UpdateJson.Default.Manifest);
}

public sealed record BundledFile(string Path, long Size, [property: JsonPropertyName("sha256")] string Sha256, bool Executable);
