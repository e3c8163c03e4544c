using Microsoft.Extensions.Logging;
using MQTTnet;

namespace Nmr.Edge.Messaging;

/// <summary>Keeps a client connected for ever, which MQTTnet leaves to its user.</summary>
internal sealed partial class BrokerSession(BrokerAddress broker, TimeProvider time, ILogger logger)
{
    /// <summary>How long the broker may take over a connection or an acknowledgement.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(8);

    private static readonly TimeSpan ShortestRetry = TimeSpan.FromMilliseconds(250),
        LongestRetry = TimeSpan.FromSeconds(3);

    private string? _trouble;
    private TimeSpan _retry = ShortestRetry;

    public MqttClientOptionsBuilder Options(string clientId) =>
        new MqttClientOptionsBuilder()
            .WithTcpServer(broker.Host, broker.Port)
            .WithTlsOptions(tls => tls.UseTls(broker.Tls).WithTargetHost(broker.Host))
            .WithClientId(clientId)
            .WithTimeout(Patience);

    /// <summary>Connects and runs the work, again after every failure, until it returns or the token is cancelled.</summary>
    /// <param name="work">Its token is cancelled when the connection is lost.</param>
    /// <param name="prepare">Called with each new client before it connects.</param>
    public async Task RunAsync(
        MqttClientOptions options,
        Func<IMqttClient, CancellationToken, Task> work,
        Action<IMqttClient>? prepare,
        CancellationToken stopping
    )
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await ConnectAndWorkAsync(options, work, prepare, stopping);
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

            await Task.Delay(_retry, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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

    private static async Task ConnectAndWorkAsync(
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
        if ((await client.ConnectAsync(options, connected.Token)).ResultCode is var code and not MqttClientConnectResultCode.Success)
        {
            throw new IOException($"It refused the connection: {code}.");
        }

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
