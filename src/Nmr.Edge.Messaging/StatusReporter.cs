using MQTTnet;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Messaging;

/// <summary>Publishes the status when it changes, and telemetry at a steady pace.</summary>
internal sealed class StatusReporter(StationMonitor monitor, TimeSpan telemetryEvery, TimeProvider time)
{
    private string? _said;
    private long? _measuredAt;

    /// <summary>How often <see cref="ReportAsync"/> should be called at least.</summary>
    public static TimeSpan Period { get; } = TimeSpan.FromMilliseconds(250);

    /// <summary>For a new connection, before which the will may have replaced the status.</summary>
    public void Forget() => (_said, _measuredAt) = (null, null);

    public async Task ReportAsync(IMqttClient client, CancellationToken connected)
    {
        if (monitor.Status.ToJson() is var status && status != _said)
        {
            await client.SendAsync(Messages.Json(Topics.Status(monitor.Instrument), status, retain: true), connected);
            _said = status;
        }

        if (_measuredAt is not { } at || time.GetElapsedTime(at) >= telemetryEvery)
        {
            _measuredAt = time.GetTimestamp();
            await client.SendAsync(Messages.Json(Topics.Telemetry(monitor.Instrument), monitor.Telemetry.ToJson(), once: true), connected);
        }
    }
}
