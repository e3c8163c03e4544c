using System.Net;
using System.Net.Sockets;
using MQTTnet.Server;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging;

/// <summary>A broker inside the service, for subscribers on the same machine.</summary>
public sealed class EmbeddedBroker : IAsyncDisposable
{
    /// <summary>What a slow or absent subscriber may have waiting before it loses the oldest.</summary>
    private const int PendingPerClient = 10_000;

    private static readonly TimeSpan FlushPoll = TimeSpan.FromMilliseconds(50);
    private const int FlushPolls = 40;

    private readonly MqttServer _server;

    private EmbeddedBroker(MqttServer server, BrokerAddress address) => (_server, Address) = (server, address);

    public BrokerAddress Address { get; }

    /// <exception cref="SocketException">The address cannot be listened on.</exception>
    public static async Task<EmbeddedBroker> StartAsync(IPEndPoint endpoint)
    {
        // Each family has a listener of its own, and one that is not switched off with None listens on every interface.
        var isV6 = endpoint.AddressFamily == AddressFamily.InterNetworkV6;
        var options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(endpoint.Port)
            .WithDefaultEndpointBoundIPAddress(isV6 ? IPAddress.None : endpoint.Address)
            .WithDefaultEndpointBoundIPV6Address(isV6 ? endpoint.Address : IPAddress.None)
            .WithPersistentSessions()
            .WithMaxPendingMessagesPerClient(PendingPerClient)
            .Build();
        var server = new MqttServerFactory().CreateMqttServer(options, [new NamingServerAdapter()]);
        try
        {
            await server.StartAsync();
        }
        catch (SocketException)
        {
            server.Dispose();
            throw;
        }

        return new EmbeddedBroker(server, new BrokerAddress(endpoint.Address.ToString(), options.DefaultEndpointOptions.Port, Tls: false));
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
