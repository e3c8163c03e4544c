using Microsoft.Extensions.Logging;
using MQTTnet;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging;

/// <summary>Receives results from a broker, each once.</summary>
/// <param name="instrument">Null listens to every instrument.</param>
public sealed partial class ResultSubscriber(BrokerAddress broker, string? instrument, TimeProvider time, ILogger logger)
{
    /// <summary>Repeats follow a reconnection closely, so only the latest ids are kept.</summary>
    private const int RememberedIds = 10_000;

    /// <summary>The broker keeps results for a subscriber that is back within this many seconds.</summary>
    private const uint SessionSeconds = 300;

    /// <summary>The broker finds the session by it, so every connection must give the same.</summary>
    private readonly string _clientId = $"nmr-edge-watch-{Guid.NewGuid():N}";

    private readonly BrokerSession _session = new(broker, time, logger);
    private readonly HashSet<Guid> _seen = [];
    private readonly Queue<Guid> _seenOrder = new();
    private bool _announced;

    /// <summary>Runs, reconnecting as often as it takes, until the token is cancelled.</summary>
    /// <param name="receive">Gets each result, and its JSON as it was sent.</param>
    public Task RunAsync(Action<Result, string> receive, CancellationToken stopping) =>
        _session.RunAsync(
            () => _session.Options(_clientId).WithCleanStart(false).WithSessionExpiryInterval(SessionSeconds).Build(),
            ListenAsync,
            client =>
                client.ApplicationMessageReceivedAsync += arrival =>
                {
                    Deliver(arrival.ApplicationMessage, receive);
                    return Task.CompletedTask;
                },
            stopping
        );

    private async Task ListenAsync(IMqttClient client, CancellationToken connected)
    {
        var topic = Topics.Result(instrument);
        await client.ListenAsync(topic, connected);
        _session.Succeeded();
        if (!_announced)
        {
            LogWatching(logger, topic, broker);
            _announced = true;
        }

        await Task.Delay(Timeout.InfiniteTimeSpan, time, connected);
    }

    private void Deliver(MqttApplicationMessage message, Action<Result, string> receive)
    {
        var json = message.ConvertPayloadToString() ?? "";
        if (Result.FromJson(json) is not { } result)
        {
            LogForeign(logger, message.Topic);
        }
        else if (_seen.Add(result.Id))
        {
            _seenOrder.Enqueue(result.Id);
            if (_seenOrder.Count > RememberedIds)
            {
                _seen.Remove(_seenOrder.Dequeue());
            }

            receive(result, json);
        }
    }

    [LoggerMessage(LogLevel.Information, "Watching {Topic} at {Broker}.")]
    private static partial void LogWatching(ILogger logger, string topic, BrokerAddress broker);

    [LoggerMessage(LogLevel.Warning, "A message on {Topic} is not a result, and was skipped.")]
    private static partial void LogForeign(ILogger logger, string topic);
}
