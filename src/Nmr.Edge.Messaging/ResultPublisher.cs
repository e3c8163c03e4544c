using System.Text.Json.Nodes;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Messaging;

/// <summary>Sends the outbox to a broker, in order and at least once. A result leaves the outbox only when the broker has acknowledged it.</summary>
public sealed class ResultPublisher(BrokerAddress broker, string instrument, Outbox outbox, TimeProvider time, ILogger logger)
{
    private const string Running = """{"state":"running"}""",
        Offline = """{"state":"offline"}""";

    /// <summary>Results acknowledged in one commit, and so the most that a crash can send twice.</summary>
    private const int Batch = 50;

    private const int MostReplayed = 10_000;

    /// <summary>The broker drops what is larger, so that it never has to be held here. Smaller commands may still be refused.</summary>
    private const uint MostIncomingBytes = 4 * CommandDesk.MostBytes;

    private static readonly TimeSpan DrainPoll = TimeSpan.FromMilliseconds(20);

    private readonly BrokerSession _session = new(broker, time, logger);

    private readonly Channel<Alarm> _alarms = Messages.Backlog<Alarm>(1000);
    private readonly Channel<string> _updates = Messages.Backlog<string>(100);

    private StatusReporter? _status;
    private CommandListener? _commands;

    /// <summary>Also publishes the whole status, and telemetry.</summary>
    public ResultPublisher With(StationMonitor monitor, TimeSpan telemetryEvery)
    {
        _status = new StatusReporter(monitor, telemetryEvery, time);
        return this;
    }

    /// <summary>Also takes commands to this desk, and adds <c>replay</c> to it.</summary>
    public ResultPublisher With(CommandDesk desk, string dataFolder)
    {
        _commands = new CommandListener(instrument, desk, _session, logger);
        desk.Add(new RemoteCommand("replay", Role.Operator, ["from", "to"], call => Task.Run(() => ReplayAsync(call, dataFolder))));
        return this;
    }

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

    public bool IsConnected => _session.Client is not null;

    /// <summary>Publishes a step of a software update, retained, as soon as there is a link.</summary>
    public void ReportUpdate(string json) => _updates.Writer.TryWrite(json);

    /// <summary>Runs, reconnecting as often as it takes, until the token is cancelled.</summary>
    public Task RunAsync(CancellationToken stopping)
    {
        // With a fixed id, the broker ends a dead connection when the new one arrives, and its will cannot come later.
        var options = _session
            .Options(Topics.ServiceClient(instrument))
            .WithMaximumPacketSize(MostIncomingBytes)
            .WithWillTopic(Topics.Status(instrument))
            .WithWillPayload(Offline)
            .WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();
        return _session.RunAsync(
            () => options,
            (client, connected) => ServeAsync(client, connected, stopping),
            client => _commands?.Attach(client, stopping),
            stopping
        );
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
    internal static MqttApplicationMessage ResultMessage(string instrument, string json) => Messages.Json(Topics.Result(instrument), json);

    private async Task ServeAsync(IMqttClient client, CancellationToken connected, CancellationToken stopping)
    {
        try
        {
            // Whoever sees the status may send a command at once. A broker that refuses the status may still take results.
            await (_commands?.SubscribeAsync(client, connected) ?? Task.CompletedTask);
            _status?.Forget();
            if (_status is null)
            {
                await client.SendAsync(Messages.Json(Topics.Status(instrument), Running, retain: true), connected);
            }

            while (true)
            {
                // Alarms go first, so one that was raised before a result has gone when the result has.
                var waiting = outbox.Peek(Batch);
                await (_status?.ReportAsync(client, connected) ?? Task.CompletedTask);
                for (; _alarms.Reader.TryPeek(out var alarm); _alarms.Reader.TryRead(out _))
                {
                    await client.SendAsync(Messages.Json(Topics.Alarm(instrument), alarm.ToJson()), connected);
                }

                for (; _updates.Reader.TryPeek(out var step); _updates.Reader.TryRead(out _))
                {
                    await client.SendAsync(Messages.Json(Topics.Update(instrument), step, retain: true), connected);
                }

                await SendAsync(client, waiting, connected);
                _session.Succeeded();
                if (waiting.Count == 0)
                {
                    using var woken = CancellationTokenSource.CreateLinkedTokenSource(connected);
                    await await Task.WhenAny(
                        outbox.WaitForNewsAsync(woken.Token),
                        _alarms.Reader.WaitToReadAsync(woken.Token).AsTask(),
                        Task.Delay(StatusReporter.Period, time, woken.Token)
                    );
                    await woken.CancelAsync();
                }
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // A clean goodbye cancels the will, so the same words are said first.
            await client.SendAsync(
                Messages.Json(Topics.Status(instrument), Offline, retain: true),
                CancellationToken.None,
                BrokerSession.Farewell
            );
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
                await SendAsync(client, json, connected);
                sent = seq;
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

    private async Task SendAsync(IMqttClient client, string result, CancellationToken connected)
    {
        if (await client.SendAsync(ResultMessage(instrument, result), connected) is { IsSuccess: false } answer)
        {
            throw new IOException($"It refused to take results on {Topics.Result(instrument)}: {answer.ReasonCode}.");
        }
    }

    /// <summary>Old results go out beside the outbox, so that new ones do not wait for them.</summary>
    private async Task<Outcome> ReplayAsync(CommandCall call, string dataFolder)
    {
        var from = call.Count("from", 1) ?? throw CommandCall.Missing("from");
        var filter = new ResultFilter { FromSeq = from, ToSeq = call.Count("to", from) ?? long.MaxValue };
        var client = _session.Client ?? throw new CommandException("There is no link to the broker now. Send it again later.");
        using var archive = new ResultArchive(dataFolder);
        (int Count, long? First, long? Last, long? Next) sent = default;
        foreach (var (seq, json) in archive.All(filter))
        {
            if (sent.Count == MostReplayed)
            {
                sent.Next = seq;
                break;
            }

            await SendAsync(client, json, call.Stopping);
            sent = (sent.Count + 1, sent.First ?? seq, seq, null);
        }

        return new Outcome(
            sent.Count == 0
                ? $"The journal has no such results. Its newest is {archive.LastSeq}."
                : $"Results {sent.First} to {sent.Last} were published again.{(sent.Next is null ? "" : $" Go on from {sent.Next}.")}",
            new JsonObject
            {
                ["count"] = sent.Count,
                ["first"] = sent.First,
                ["last"] = sent.Last,
                ["next"] = sent.Next,
            }
        );
    }
}
