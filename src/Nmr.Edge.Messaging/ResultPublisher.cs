using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Messaging;

/// <summary>Sends the outbox to a broker, in order and at least once. A result leaves the outbox only when the broker has acknowledged it.</summary>
public sealed class ResultPublisher(BrokerAddress broker, string instrument, Outbox outbox, TimeProvider time, ILogger logger)
{
    private const string Running = """{"state":"running"}""",
        Offline = """{"state":"offline"}""";

    /// <summary>Results acknowledged in one commit, and so the most that a crash can send twice.</summary>
    private const int Batch = 50;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(1),
        DrainPoll = TimeSpan.FromMilliseconds(20);

    private readonly BrokerSession _session = new(broker, time, logger);

    /// <summary>A long outage keeps the newest changes.</summary>
    private readonly Channel<Alarm> _alarms = Channel.CreateBounded<Alarm>(
        new BoundedChannelOptions(1000) { FullMode = BoundedChannelFullMode.DropOldest }
    );

    /// <summary>Also publishes each change of this panel's alarms.</summary>
    public ResultPublisher With(AlarmPanel alarms)
    {
        alarms.Changed += alarm => _alarms.Writer.TryWrite(alarm);
        foreach (var alarm in alarms.Active)
        {
            _alarms.Writer.TryWrite(alarm);
        }

        return this;
    }

    /// <summary>Runs, reconnecting as often as it takes, until the token is cancelled.</summary>
    public Task RunAsync(CancellationToken stopping)
    {
        // With a fixed id, the broker ends a dead connection when the new one arrives, and its will cannot come later.
        var options = _session
            .Options($"nmr-edge-{instrument}")
            .WithWillTopic(Topics.Status(instrument))
            .WithWillPayload(Offline)
            .WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();
        return _session.RunAsync(options, (client, connected) => ServeAsync(client, connected, stopping), prepare: null, stopping);
    }

    /// <summary>Waits while <see cref="RunAsync"/> empties the outbox, and gives up once nothing has left it for this long.</summary>
    /// <returns>How many results are still waiting.</returns>
    public async Task<long> DrainAsync(TimeSpan patience, CancellationToken cancellation)
    {
        var (left, since) = (outbox.Count, time.GetTimestamp());
        while (left > 0 && time.GetElapsedTime(since) < patience && !cancellation.IsCancellationRequested)
        {
            await Task.Delay(DrainPoll, time, CancellationToken.None);
            if (outbox.Count is var now && now != left)
            {
                (left, since) = (now, time.GetTimestamp());
            }
        }

        return left;
    }

    /// <summary>The message that carries a result.</summary>
    internal static MqttApplicationMessage ResultMessage(string instrument, string json) =>
        Message(Topics.Result(instrument), json, retain: false);

    private static MqttApplicationMessage Message(string topic, string json, bool retain) =>
        new MqttApplicationMessageBuilder()
            .WithTopic(topic)
            .WithPayload(json)
            .WithRetainFlag(retain)
            .WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();

    private static async Task<MqttClientPublishResult> PublishAsync(
        IMqttClient client,
        MqttApplicationMessage message,
        TimeSpan patience,
        CancellationToken cancellation
    )
    {
        using var limited = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limited.CancelAfter(patience);
        return await client.PublishAsync(message, limited.Token);
    }

    private async Task ServeAsync(IMqttClient client, CancellationToken connected, CancellationToken stopping)
    {
        try
        {
            // A broker that refuses the status may still take results.
            await PublishAsync(client, Message(Topics.Status(instrument), Running, retain: true), BrokerSession.Patience, connected);
            while (true)
            {
                // Alarms go first, so one that was raised before a result has gone when the result has.
                var waiting = outbox.Peek(Batch);
                for (; _alarms.Reader.TryPeek(out var alarm); _alarms.Reader.TryRead(out _))
                {
                    await PublishAsync(
                        client,
                        Message(Topics.Alarm(instrument), alarm.ToJson(), retain: false),
                        BrokerSession.Patience,
                        connected
                    );
                }

                await SendAsync(client, waiting, connected);
                _session.Succeeded();
                if (waiting.Count == 0)
                {
                    using var woken = CancellationTokenSource.CreateLinkedTokenSource(connected);
                    await await Task.WhenAny(outbox.WaitForNewsAsync(woken.Token), _alarms.Reader.WaitToReadAsync(woken.Token).AsTask());
                    await woken.CancelAsync();
                }
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // A clean goodbye cancels the will, so the same words are said first.
            await PublishAsync(client, Message(Topics.Status(instrument), Offline, retain: true), Farewell, CancellationToken.None);
            await client.DisconnectAsync(cancellationToken: CancellationToken.None);
        }
    }

    private async Task SendAsync(IMqttClient client, IReadOnlyList<(long Seq, string Json)> results, CancellationToken connected)
    {
        long sent = 0;
        try
        {
            foreach (var (seq, json) in results)
            {
                // A publish that the access rules deny is returned, not thrown.
                var answer = await PublishAsync(client, ResultMessage(instrument, json), BrokerSession.Patience, connected);
                sent = answer.IsSuccess
                    ? seq
                    : throw new IOException($"It refused to take results on {Topics.Result(instrument)}: {answer.ReasonCode}.");
            }
        }
        finally
        {
            if (sent > 0)
            {
                outbox.Acknowledge(sent);
            }
        }
    }
}
