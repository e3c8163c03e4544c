using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Shell;

/// <summary>Reads passwords and certificates from their files. No error repeats what a file holds.</summary>
internal static class Credentials
{
    /// <summary>The file's one line, without its line end.</summary>
    public static string Password(string path) =>
        InputFile.Load(path).Text.TrimEnd('\n') is { Length: > 0 } password && !password.Contains('\n')
            ? password
            : throw new InputException(path, "a password's file must hold one line, with only the password on it.");

    /// <returns>Null if the setting is not given.</returns>
    public static X509Certificate2Collection? Certificates(SettingValues values, Setting setting)
    {
        if (values.Path(setting) is not { } path)
        {
            return null;
        }

        try
        {
            X509Certificate2Collection certificates = [];
            certificates.ImportFromPem(InputFile.Load(path).Text);
            return certificates.Count > 0 ? certificates : throw new CryptographicException();
        }
        catch (CryptographicException)
        {
            throw values.Wrong(setting, $"names {path}, which holds no certificate in PEM form. `openssl x509 -inform der` converts one.");
        }
    }

    /// <summary>A certificate with its key, then any that link it to its authority. The key may be in the certificate's file.</summary>
    /// <returns>Null if neither setting is given.</returns>
    public static X509Certificate2Collection? Identity(SettingValues values, Setting certificate, Setting key)
    {
        if (Certificates(values, certificate) is not { } chain)
        {
            return values.Path(key) is null ? null : throw values.Wrong(key, $"needs {certificate.Option.Name} too.");
        }

        var path = values.Path(key) ?? values.Path(certificate)!;
        try
        {
            using var paired = X509Certificate2.CreateFromPem(chain[0].ExportCertificatePem(), InputFile.Load(path).Text);

            // Windows cannot use a key for TLS until it has been through a store.
            chain[0] = X509CertificateLoader.LoadPkcs12(paired.Export(X509ContentType.Pkcs12), password: null);
            return chain;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new UsageException(
                $"{path} does not hold the certificate's key, in PEM form and without a passphrase. Give it with {key.Option.Name}."
            );
        }
    }
}
