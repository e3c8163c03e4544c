using System.Buffers;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Protocol;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Messaging;

/// <summary>Takes commands from a broker to the desk, and publishes the replies.</summary>
/// <remarks>
/// MQTT does not say who published. So a user sends to <c>command/NAME</c>, and the broker's access rules let nobody else write there.
/// A command's own response topic is not used, since it would let the sender publish anywhere that the instrument may.
/// </remarks>
internal sealed partial class CommandListener(string instrument, CommandDesk desk, BrokerSession session, ILogger logger)
{
    /// <summary>Past this, a flood goes unanswered, so that it cannot fill the memory.</summary>
    private const int MostUnanswered = 200;

    /// <summary>More than a message's topic and properties take.</summary>
    private const int Overhead = 2048;

    private int _unanswered;

    public void Attach(IMqttClient client, CancellationToken stopping) =>
        client.ApplicationMessageReceivedAsync += arrival =>
        {
            if (Volatile.Read(ref _unanswered) < MostUnanswered)
            {
                _ = AnswerAsync(arrival.ApplicationMessage, stopping);
            }

            return Task.CompletedTask;
        };

    public async Task SubscribeAsync(IMqttClient client, CancellationToken connected)
    {
        try
        {
            // The filter also matches `command` itself. A retained command keeps its flag even when it arrives live, and so is refused.
            var topic = new MqttTopicFilterBuilder()
                .WithTopic(Topics.Command(instrument) + "/#")
                .WithRetainAsPublished()
                .WithRetainHandling(MqttRetainHandling.DoNotSendOnSubscribe);
            await client.ListenAsync(topic, connected);
        }
        catch (IOException error)
        {
            // Results must flow whatever the broker thinks of commands.
            if (desk.Ways.Contains(Caller.Mqtt))
            {
                LogDeaf(logger, error.Message);
            }
        }
    }

    private async Task AnswerAsync(MqttApplicationMessage command, CancellationToken stopping)
    {
        Interlocked.Increment(ref _unanswered);
        try
        {
            var caller = Topics.SenderOf(command.Topic) is { } name
                ? new Caller(name, Caller.Mqtt, Role.Operator)
                : new Caller("unknown", Caller.Mqtt, Role.Operator) { IsKnown = false };
            var reply = await desk.HandleAsync(command.Payload.ToArray(), caller, command.Retain, stopping);
            var message = Messages.Json(Topics.Reply(instrument), reply.ToJson());
            if (reply.Data is not null && message.Payload.Length + Overhead > session.MostBytes)
            {
                var cause = $"The reply has {message.Payload.Length} bytes, and the broker takes {session.MostBytes}. Use the web API.";
                message = Messages.Json(message.Topic, (reply with { Status = ReplyStatus.Failed, Message = cause, Data = null }).ToJson());
            }

            message.CorrelationData = command.CorrelationData?.Length < Overhead / 2 ? command.CorrelationData : null;
            if (session.Client is not { } client || !(await client.SendAsync(message, CancellationToken.None)).IsSuccess)
            {
                LogUnanswered(logger, "it is away, or refused it");
            }
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            LogUnanswered(logger, error.Message.TrimEnd('.'));
        }
        finally
        {
            Interlocked.Decrement(ref _unanswered);
        }
    }

    [LoggerMessage(LogLevel.Warning, "No commands can come from the broker. {Cause} Check its access rules.")]
    private static partial void LogDeaf(ILogger logger, string cause);

    [LoggerMessage(LogLevel.Warning, "A reply did not reach the broker: {Cause}.")]
    private static partial void LogUnanswered(ILogger logger, string cause);
}
