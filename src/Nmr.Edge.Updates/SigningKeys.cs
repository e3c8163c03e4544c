using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Updates;

/// <summary>ECDSA P-256 keys in the PEM files that OpenSSL also reads and writes.</summary>
public static partial class SigningKeys
{
    private const int LongestFile = 16 * 1024;

    /// <summary>Writes <c>name.key</c>, which only its owner can read, and <c>name.pub</c>. It overwrites neither.</summary>
    /// <returns>The key's id.</returns>
    public static string Generate(string name)
    {
        if (new[] { name + ".key", name + ".pub" }.FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new UpdateException($"{taken} exists already, and instruments may depend on it. Choose another name.");
        }

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(name)) ?? ".");
        using (var secret = Disk.Create(name + ".key", UnixFileMode.UserRead | UnixFileMode.UserWrite))
        {
            secret.Write(Encoding.ASCII.GetBytes(key.ExportPkcs8PrivateKeyPem() + "\n"));
        }

        File.WriteAllText(name + ".pub", key.ExportSubjectPublicKeyInfoPem() + "\n");
        return IdOf(key);
    }

    internal static bool IsId(string text) => Id().IsMatch(text);

    internal static string IdOf(ECDsa key) => Convert.ToHexStringLower(SHA256.HashData(key.ExportSubjectPublicKeyInfo()), 0, 8);

    internal static ECDsa Load(string path) =>
        !File.Exists(path)
            ? throw new UpdateException($"There is no key file {path}. `nmr-edge update keygen` makes a pair.")
            : (new FileInfo(path).Length <= LongestFile ? Parse(File.ReadAllText(path)) : null)
                ?? throw new UpdateException(
                    $"{path} is not a P-256 key in PEM without a password. `nmr-edge update keygen` makes a pair."
                );

    internal static ECDsa? Parse(string pem)
    {
        var key = ECDsa.Create();
        try
        {
            key.ImportFromPem(pem);
            if (key.KeySize == 256)
            {
                return key;
            }
        }
        catch (Exception error) when (error is ArgumentException or CryptographicException)
        {
            // The caller says which file it was.
        }

        key.Dispose();
        return null;
    }

    [GeneratedRegex(@"\A[0-9a-f]{16}\z")]
    private static partial Regex Id();
}
