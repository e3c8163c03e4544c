using System.Net;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Server;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging;

/// <summary>A broker inside the service, for a few subscribers nearby.</summary>
public sealed class EmbeddedBroker : IAsyncDisposable
{
    /// <summary>What a slow or absent subscriber may have waiting before it loses the oldest.</summary>
    private const int PendingPerClient = 10_000;

    private static readonly TimeSpan FlushPoll = TimeSpan.FromMilliseconds(50);
    private const int FlushPolls = 40;

    private readonly MqttServer _server;

    private EmbeddedBroker(MqttServer server, BrokerAddress address) => (_server, Address) = (server, address);

    /// <summary>How the service itself reaches it, with its own login.</summary>
    public BrokerAddress Address { get; }

    /// <exception cref="SocketException">The address cannot be listened on.</exception>
    public static Task<EmbeddedBroker> StartAsync(IPEndPoint endpoint) => StartAsync(endpoint, accounts: null, certificate: null);

    /// <param name="accounts">Null or empty asks for no login.</param>
    /// <param name="certificate">With its key. Given one, the broker speaks only TLS.</param>
    /// <exception cref="SocketException">The address cannot be listened on.</exception>
    public static async Task<EmbeddedBroker> StartAsync(IPEndPoint endpoint, Accounts? accounts, X509Certificate2? certificate)
    {
        var builder = new MqttServerOptionsBuilder().WithPersistentSessions().WithMaxPendingMessagesPerClient(PendingPerClient);
        var options = (
            certificate is null
                ? builder.WithDefaultEndpoint()
                : builder.WithEncryptedEndpoint().WithEncryptionCertificate(certificate).WithEncryptionSslProtocol(SslProtocols.None)
        ).Build();

        // Each family has a listener of its own, and one that is not switched off with None listens on every interface.
        var isV6 = endpoint.AddressFamily == AddressFamily.InterNetworkV6;
        MqttServerTcpEndpointBaseOptions listener = certificate is null ? options.DefaultEndpointOptions : options.TlsEndpointOptions;
        listener.Port = endpoint.Port;
        listener.BoundInterNetworkAddress = isV6 ? IPAddress.None : endpoint.Address;
        listener.BoundInterNetworkV6Address = isV6 ? endpoint.Address : IPAddress.None;

        var door = new BrokerDoor(accounts is { IsEmpty: false } ? accounts : null);
        var server = new MqttServerFactory().CreateMqttServer(options, [new NamingServerAdapter()]);
        server.ValidatingConnectionAsync += door.AdmitAsync;
        server.InterceptingPublishAsync += door.ScreenAsync;
        try
        {
            await server.StartAsync();
        }
        catch (SocketException)
        {
            server.Dispose();
            throw;
        }

        var host =
            endpoint.Address.Equals(IPAddress.Any) ? IPAddress.Loopback
            : endpoint.Address.Equals(IPAddress.IPv6Any) ? IPAddress.IPv6Loopback
            : endpoint.Address;
        var login = new BrokerLogin
        {
            User = BrokerDoor.ServiceUser,
            Password = door.ServicePassword,
            Pinned = certificate,
        };
        return new EmbeddedBroker(
            server,
            new BrokerAddress(host.ToString(), listener.Port, Tls: certificate is not null) { Login = login }
        );
    }

    /// <summary>Gives local subscribers a live copy of a result whose outbox goes to another broker.</summary>
    public Task MirrorAsync(Result result) =>
        _server.InjectApplicationMessage(
            new InjectedMqttApplicationMessage(ResultPublisher.ResultMessage(result.Instrument, result.ToJson()))
        );

    /// <summary>Gives connected subscribers up to two seconds to receive what is queued for them, then stops.</summary>
    public async ValueTask DisposeAsync()
    {
        var busy = true;
        for (var poll = 0; poll < FlushPolls && busy; poll++)
        {
            // The pause comes after the look, so that the last message off a queue also reaches its socket.
            busy = (await _server.GetClientsAsync()).Any(client => client.Session.PendingApplicationMessagesCount > 0);
            await Task.Delay(FlushPoll);
        }

        await _server.StopAsync();
        _server.Dispose();
    }
}
