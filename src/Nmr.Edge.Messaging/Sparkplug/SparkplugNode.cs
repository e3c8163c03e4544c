using System.Buffers;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging.Sparkplug;

/// <param name="PrimaryHost">The host application to wait for, if any.</param>
public sealed record SparkplugOptions(string Group, string? PrimaryHost, TimeSpan TelemetryEvery);

/// <summary>The instrument as a Sparkplug B edge node. It has a connection of its own, because a connection has only one will.</summary>
public sealed class SparkplugNode
{
    private readonly BrokerSession _session;
    private readonly StationMonitor _monitor;
    private readonly SparkplugOptions _options;
    private readonly TimeProvider _time;
    private readonly NodeMetrics _metrics = new();
    private readonly Dictionary<string, object?> _said = [];

    /// <summary>What must arrive goes by the outbox.</summary>
    private readonly Channel<Result> _results = Messages.Backlog<Result>(1000);

    private Result? _current;
    private long _bdSeq = -1;
    private int _seq;
    private long _hostStamp;
    private volatile bool _hostIsOnline;
    private volatile bool _birthIsDue;

    public SparkplugNode(BrokerAddress broker, StationMonitor monitor, SparkplugOptions options, TimeProvider time, ILogger logger)
    {
        (_session, _monitor, _options, _time) = (new BrokerSession(broker, time, logger), monitor, options, time);
        monitor.Stored += result => _results.Writer.TryWrite(result);
    }

    private Metric BdSeq => new("bdSeq", DataType.Int64, _bdSeq);

    /// <summary>Runs, reconnecting as often as it takes, until the token is cancelled.</summary>
    public Task RunAsync(CancellationToken stopping) =>
        _session.RunAsync(
            NextConnection,
            (client, connected) => ServeAsync(client, connected, stopping),
            client => client.ApplicationMessageReceivedAsync += Receive,
            stopping
        );

    private string Topic(string type) => $"spBv1.0/{_options.Group}/{type}/{_monitor.Instrument}";

    private MqttClientOptions NextConnection()
    {
        (_bdSeq, _hostIsOnline, _birthIsDue) = ((_bdSeq + 1) % 256, _options.PrimaryHost is null, true);
        return _session
            .Options(Topics.ServiceClient($"{_monitor.Instrument}:sparkplug"))
            .WithWillTopic(Topic("NDEATH"))
            .WithWillPayload(Payload.Encode(_time.GetUtcNow(), seq: null, [BdSeq]))
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();
    }

    private Task Receive(MqttApplicationMessageReceivedEventArgs arrival)
    {
        var bytes = arrival.ApplicationMessage.Payload.ToArray();
        if (arrival.ApplicationMessage.Topic != Topic("NCMD"))
        {
            FollowHost(bytes);
        }
        else if (!arrival.ApplicationMessage.Retain && Payload.AsksForRebirth(bytes))
        {
            _birthIsDue = true;
        }

        return Task.CompletedTask;
    }

    private void FollowHost(byte[] json)
    {
        try
        {
            var state = JsonElement.Parse(json);
            if (state.GetProperty("timestamp").GetInt64() is var stamp && stamp >= _hostStamp)
            {
                (_hostIsOnline, _hostStamp) = (state.GetProperty("online").GetBoolean(), stamp);
            }
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException or FormatException)
        {
            // It is no STATE of Sparkplug 3.0, so the host stays as it was.
        }
    }

    private async Task ServeAsync(IMqttClient client, CancellationToken connected, CancellationToken stopping)
    {
        await client.ListenAsync(Topic("NCMD"), connected);
        if (_options.PrimaryHost is { } host)
        {
            await client.ListenAsync($"spBv1.0/STATE/{host}", connected);
        }

        while (!_hostIsOnline)
        {
            await Task.Delay(StatusReporter.Period, _time, connected);
        }

        // What was measured before now is history. The birth has the newest values.
        _current = _monitor.Latest;
        _metrics.Learn(_current);
        var (history, measuredAt) = (_current?.Seq ?? 0, _time.GetTimestamp());
        try
        {
            while (_hostIsOnline)
            {
                await SendResultsAsync(client, history, connected);
                var due = _time.GetElapsedTime(measuredAt) >= _options.TelemetryEvery;
                measuredAt = due ? _time.GetTimestamp() : measuredAt;
                var now = NodeMetrics.Of(_monitor.Status).Concat(due ? NodeMetrics.Of(_monitor.Telemetry) : []);
                await SendAsync(client, "NDATA", [.. now.Where(metric => !Equals(_said[metric.Name], metric.Value))], connected);
                _session.Succeeded();
                await Task.Delay(StatusReporter.Period, _time, connected);
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            using var farewell = new CancellationTokenSource(BrokerSession.Farewell);
            await SendResultsAsync(client, history, farewell.Token);
            await DieAsync(client, farewell.Token);
            return;
        }

        await DieAsync(client, connected);
        throw new IOException($"The Sparkplug host {_options.PrimaryHost} has gone offline.");
    }

    private async Task SendResultsAsync(IMqttClient client, long history, CancellationToken connected)
    {
        await BeBornIfDueAsync(client, connected);
        for (; _results.Reader.TryRead(out var result);)
        {
            if (_metrics.Learn(result))
            {
                _birthIsDue = true;
            }

            await BeBornIfDueAsync(client, connected);
            var past = result.Seq <= history;
            _current = past ? _current : result;
            await SendAsync(client, "NDATA", [.. _metrics.Of(result).Select(metric => metric with { IsHistorical = past })], connected);
        }
    }

    private Task BeBornIfDueAsync(IMqttClient client, CancellationToken connected)
    {
        if (!_birthIsDue)
        {
            return Task.CompletedTask;
        }

        (_birthIsDue, _seq) = (false, 0);
        Metric[] all =
        [
            BdSeq,
            new(Payload.Rebirth, DataType.Boolean, false),
            .. NodeMetrics.Of(_monitor.Status),
            .. NodeMetrics.Of(_monitor.Telemetry),
            .. _metrics.Of(_current),
        ];
        return SendAsync(client, "NBIRTH", all, connected);
    }

    private async Task SendAsync(IMqttClient client, string type, Metric[] metrics, CancellationToken connected)
    {
        if (metrics.Length > 0)
        {
            Array.ForEach(metrics, metric => _said[metric.Name] = metric.Value);
            await client.SendAsync(Message(type, _seq, metrics).Build(), connected);
            _seq = (_seq + 1) % 256;
        }
    }

    private async Task DieAsync(IMqttClient client, CancellationToken cancellation)
    {
        var death = Message("NDEATH", seq: null, [BdSeq]).WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        await client.SendAsync(death.Build(), cancellation);
        await client.DisconnectAsync(
            MqttClientDisconnectOptionsReason.DisconnectWithWillMessage,
            cancellationToken: CancellationToken.None
        );
    }

    private MqttApplicationMessageBuilder Message(string type, int? seq, Metric[] metrics) =>
        new MqttApplicationMessageBuilder().WithTopic(Topic(type)).WithPayload(Payload.Encode(_time.GetUtcNow(), seq, metrics));
}
