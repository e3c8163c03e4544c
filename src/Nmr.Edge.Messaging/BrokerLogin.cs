using System.Security.Cryptography.X509Certificates;

namespace Nmr.Edge.Messaging;

/// <summary>How a client and its broker know each other. It is no record, so that nothing prints its secrets.</summary>
public sealed class BrokerLogin
{
    public string? User { get; init; }

    public string? Password { internal get; init; }

    /// <summary>The only authorities to trust. Null trusts the system's.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>The client's own certificate with its key, then any that link it to its authority.</summary>
    public X509Certificate2Collection? Certificates { get; init; }

    /// <summary>For the embedded broker, whose certificate need not name the loopback address: the one certificate to accept.</summary>
    internal X509Certificate2? Pinned { get; init; }
}
