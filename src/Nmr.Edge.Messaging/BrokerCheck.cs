using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;

namespace Nmr.Edge.Messaging;

/// <summary>Tries a broker once, and publishes nothing.</summary>
public static class BrokerCheck
{
    /// <returns>Why it cannot be used, or null if it took the connection.</returns>
    public static async Task<string?> TroubleAsync(BrokerAddress broker)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        using var patience = new CancellationTokenSource(BrokerSession.Patience);
        try
        {
            // Under the service's own client id, this would throw a running service off the broker.
            var options = new BrokerSession(broker, TimeProvider.System, NullLogger.Instance)
                .Options($"nmr-edge-check-{Guid.NewGuid():N}")
                .Build();
            if ((await client.ConnectAsync(options, patience.Token)).ResultCode is var code and not MqttClientConnectResultCode.Success)
            {
                return $"It refused the connection: {code}.";
            }

            await client.DisconnectAsync(cancellationToken: patience.Token);
            return null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return patience.IsCancellationRequested ? "It did not answer in time." : error.GetBaseException().Message.TrimEnd('.') + ".";
        }
    }
}
