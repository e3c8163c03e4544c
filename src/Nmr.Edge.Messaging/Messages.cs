using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Protocol;

namespace Nmr.Edge.Messaging;

/// <summary>Makes and sends messages.</summary>
internal static class Messages
{
    public static MqttApplicationMessage Json(string topic, string json, bool retain = false, bool once = false) =>
        new MqttApplicationMessageBuilder()
            .WithTopic(topic)
            .WithPayload(json)
            .WithRetainFlag(retain)
            .WithQualityOfServiceLevel(once ? MqttQualityOfServiceLevel.AtMostOnce : MqttQualityOfServiceLevel.AtLeastOnce)
            .Build();

    /// <summary>Holds what waits for a link. A long outage keeps the newest.</summary>
    public static Channel<T> Backlog<T>(int most) =>
        Channel.CreateBounded<T>(new BoundedChannelOptions(most) { FullMode = BoundedChannelFullMode.DropOldest });

    /// <summary>Publishes, and gives up on a broker that does not answer. A publish that the access rules deny is returned, not thrown.</summary>
    public static async Task<MqttClientPublishResult> SendAsync(
        this IMqttClient client,
        MqttApplicationMessage message,
        CancellationToken cancellation,
        TimeSpan? patience = null
    )
    {
        using var limited = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limited.CancelAfter(patience ?? BrokerSession.Patience);
        return await client.PublishAsync(message, limited.Token);
    }

    /// <exception cref="IOException">The broker refused.</exception>
    public static async Task ListenAsync(this IMqttClient client, MqttTopicFilterBuilder topic, CancellationToken cancellation)
    {
        using var limited = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limited.CancelAfter(BrokerSession.Patience);
        var answer = await client.SubscribeAsync(topic.WithAtLeastOnceQoS().Build(), limited.Token);
        if (answer.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2) is { } refusal)
        {
            throw new IOException($"It refused the subscription to {refusal.TopicFilter.Topic}: {refusal.ResultCode}.");
        }
    }

    public static Task ListenAsync(this IMqttClient client, string topic, CancellationToken cancellation) =>
        client.ListenAsync(new MqttTopicFilterBuilder().WithTopic(topic), cancellation);
}
