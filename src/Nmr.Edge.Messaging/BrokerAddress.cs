namespace Nmr.Edge.Messaging;

/// <summary>Where a broker listens.</summary>
public sealed record BrokerAddress(string Host, int Port, bool Tls)
{
    public const int DefaultPort = 1883;
    private const int DefaultTlsPort = 8883;

    public BrokerLogin? Login { get; init; }

    /// <summary>Reads <c>mqtt://HOST:PORT</c> or <c>mqtts://HOST:PORT</c>. The scheme and the port may be left out.</summary>
    /// <returns>Null for anything else, a user name or a path included.</returns>
    public static BrokerAddress? Parse(string text) =>
        Uri.TryCreate(text.Contains("://", StringComparison.Ordinal) ? text : "mqtt://" + text, UriKind.Absolute, out var uri)
        && uri is { Scheme: "mqtt" or "mqtts", Host.Length: > 0, Port: not 0, UserInfo: "", PathAndQuery: "/" or "" }
            ? new BrokerAddress(
                uri.DnsSafeHost,
                uri.Port > 0 ? uri.Port
                    : uri.Scheme == "mqtts" ? DefaultTlsPort
                    : DefaultPort,
                uri.Scheme == "mqtts"
            )
            : null;

    public override string ToString() => $"{(Tls ? "mqtts" : "mqtt")}://{(Host.Contains(':') ? $"[{Host}]" : Host)}:{Port}";
}
