using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;
using MQTTnet;

namespace Nmr.Edge.Messaging;

/// <summary>Keeps a client connected for ever, which MQTTnet leaves to its user.</summary>
internal sealed partial class BrokerSession(BrokerAddress broker, TimeProvider time, ILogger logger)
{
    /// <summary>How long the broker may take over a connection or an acknowledgement.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(8);

    /// <summary>How long it may take over a goodbye.</summary>
    public static readonly TimeSpan Farewell = TimeSpan.FromSeconds(1);

    private static readonly TimeSpan ShortestRetry = TimeSpan.FromMilliseconds(250),
        LongestRetry = TimeSpan.FromSeconds(3);

    private string? _trouble;
    private TimeSpan _retry = ShortestRetry;
    private volatile IMqttClient? _client;

    /// <summary>Null while there is no connection.</summary>
    public IMqttClient? Client => _client;

    /// <summary>The largest packet that the broker said it takes.</summary>
    public long MostBytes { get; private set; } = long.MaxValue;

    public MqttClientOptionsBuilder Options(string clientId)
    {
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithTlsOptions(Secure)
            .WithClientId(clientId)
            .WithTimeout(Patience);
        return broker.Login?.User is { } user ? options.WithCredentials(user, broker.Login.Password) : options;
    }

    /// <summary>Connects and runs the work, again after every failure, until it returns or the token is cancelled.</summary>
    /// <param name="work">Its token is cancelled when the connection is lost.</param>
    /// <param name="prepare">Called with each new client before it connects.</param>
    public async Task RunAsync(
        Func<MqttClientOptions> options,
        Func<IMqttClient, CancellationToken, Task> work,
        Action<IMqttClient>? prepare,
        CancellationToken stopping
    )
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await ConnectAndWorkAsync(options(), work, prepare, stopping);
                return;
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                if (!stopping.IsCancellationRequested)
                {
                    Report(
                        error is OperationCanceledException ? "The connection was lost or timed out." : error.GetBaseException().Message
                    );
                }
            }

            // The jitter keeps a fleet that lost its broker from coming back all in one instant.
            await Task.Delay(_retry * (0.5 + Random.Shared.NextDouble() / 2), time, stopping)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _retry = _retry * 2 < LongestRetry ? _retry * 2 : LongestRetry;
        }
    }

    /// <summary>The work calls this once it has got something done, since a broker may accept a connection and refuse the rest.</summary>
    public void Succeeded()
    {
        if (_trouble is not null)
        {
            LogBack(logger, broker);
        }

        (_trouble, _retry) = (null, ShortestRetry);
    }

    private void Secure(MqttClientTlsOptionsBuilder tls)
    {
        tls.UseTls(broker.Tls).WithTargetHost(broker.Host);
        if (broker.Login?.Authorities is { } authorities)
        {
            // A private authority seldom publishes a revocation list that a board could reach.
            tls.WithTrustChain(authorities).WithRevocationMode(X509RevocationMode.NoCheck);
        }

        if (broker.Login?.Certificates is { } certificates)
        {
            tls.WithClientCertificates(certificates);
        }

        if (broker.Login?.Pinned is { } pinned)
        {
            tls.WithRevocationMode(X509RevocationMode.NoCheck)
                .WithCertificateValidationHandler(offer =>
                    offer.Certificate?.GetRawCertData().AsSpan().SequenceEqual(pinned.RawData) == true
                );
        }
    }

    private async Task ConnectAndWorkAsync(
        MqttClientOptions options,
        Func<IMqttClient, CancellationToken, Task> work,
        Action<IMqttClient>? prepare,
        CancellationToken stopping
    )
    {
        using var connected = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var client = new MqttClientFactory().CreateMqttClient();
        prepare?.Invoke(client);
        connected.CancelAfter(Patience);

        // A refused login is returned, not thrown.
        var answer = await client.ConnectAsync(options, connected.Token);
        if (answer.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"It refused the connection: {answer.ResultCode}.");
        }

        (_client, MostBytes) = (client, answer.MaximumPacketSize is > 0 and var most ? most : long.MaxValue);
        connected.CancelAfter(Timeout.InfiniteTimeSpan);
        Func<MqttClientDisconnectedEventArgs, Task> onLoss = _ => connected.CancelAsync();
        client.DisconnectedAsync += onLoss;
        try
        {
            await work(client, connected.Token);
        }
        finally
        {
            client.DisconnectedAsync -= onLoss;
            _client = null;
        }
    }

    /// <summary>A long outage logs each cause once, not at every try.</summary>
    private void Report(string trouble)
    {
        if (trouble != _trouble)
        {
            LogTrouble(logger, broker, trouble.TrimEnd('.'));
        }

        _trouble = trouble;
    }

    [LoggerMessage(LogLevel.Warning, "No link to the broker at {Broker}: {Trouble}. I will keep trying.")]
    private static partial void LogTrouble(ILogger logger, BrokerAddress broker, string trouble);

    [LoggerMessage(LogLevel.Information, "The link to the broker at {Broker} is up.")]
    private static partial void LogBack(ILogger logger, BrokerAddress broker);
}
