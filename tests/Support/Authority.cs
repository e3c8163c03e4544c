using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Nmr.Edge.Testing;

/// <summary>A private certificate authority, made afresh for a test.</summary>
public sealed class Authority
{
    private readonly Scratch _scratch;

    public Authority(Scratch scratch, string name = "ca")
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        Certificate = request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
        (_scratch, File) = (scratch, scratch.Write($"certs/{name}.pem", Certificate.ExportCertificatePem()));
    }

    public X509Certificate2 Certificate { get; }

    public string File { get; }

    /// <summary>Writes certs/NAME.pem and certs/NAME.key, good for 127.0.0.1.</summary>
    public (string Certificate, string Key) Issue(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, names) = (new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256), new SubjectAlternativeNameBuilder());
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(
            Certificate,
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1),
            Guid.NewGuid().ToByteArray()
        );
        return (
            _scratch.Write($"certs/{name}.pem", issued.ExportCertificatePem()),
            _scratch.Write($"certs/{name}.key", key.ExportPkcs8PrivateKeyPem())
        );
    }
}
