using System.Net.Sockets;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Messaging;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Service;

/// <summary>Keeps the outbox flowing to the outside broker or, without one, to the embedded broker.</summary>
internal sealed partial class Delivery(ServiceSettings settings, EmbeddedBroker? embedded, Outbox outbox, AlarmPanel alarms, ILogger logger)
    : BackgroundService
{
    private readonly ResultPublisher? _publisher = (settings.Broker ?? embedded?.Address) is { } broker
        ? new ResultPublisher(broker, settings.Instrument, outbox, TimeProvider.System, logger).With(alarms)
        : null;

    /// <summary>The broker that the outbox goes to, or null with MQTT off.</summary>
    public BrokerAddress? Broker => settings.Broker ?? embedded?.Address;

    /// <summary>Null with MQTT off.</summary>
    public bool? IsConnected => _publisher?.IsConnected;

    public static async Task<EmbeddedBroker?> ListenAsync(ServiceSettings settings)
    {
        var endpoint = settings.Listen;
        try
        {
            return endpoint is null ? null : await EmbeddedBroker.StartAsync(endpoint, settings.Access.Accounts, settings.Access.Tls?[0]);
        }
        catch (SocketException error)
        {
            throw new UsageException(
                error.SocketErrorCode == SocketError.AddressAlreadyInUse
                    ? $"The MQTT port {endpoint} is in use. Choose another with --mqtt-listen, such as --mqtt-listen 127.0.0.1:18830. "
                        + $"If a broker such as Mosquitto runs there, publish to it with --broker mqtt://{endpoint}."
                    : $"The embedded broker cannot listen on {endpoint}: {error.Message}. Choose another address with --mqtt-listen."
            );
        }
    }

    /// <summary>Adds status, telemetry and commands. Call it before the service starts.</summary>
    public void Serve(StationMonitor monitor, CommandDesk commands) =>
        _publisher?.With(monitor, settings.TelemetryEvery).With(commands, settings.DataFolder);

    public void ReportUpdate(string json) => _publisher?.ReportUpdate(json);

    /// <summary>With both brokers on, the outbox belongs to the outside one, and the embedded one gets a live copy.</summary>
    public void Mirror(Result result)
    {
        if (settings.Broker is not null)
        {
            embedded?.MirrorAsync(result).GetAwaiter().GetResult();
        }
    }

    /// <summary>Waits for the outbox to empty, for as long as it keeps shrinking, and says what is left.</summary>
    public async Task DrainAsync(TimeSpan patience, CancellationToken cancellation)
    {
        if (_publisher is not null && await _publisher.DrainAsync(patience, cancellation) is > 0 and var left)
        {
            LogUnsent(logger, left);
        }
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => _publisher?.RunAsync(stoppingToken) ?? Task.CompletedTask;

    [LoggerMessage(LogLevel.Warning, "Results not yet sent: {Count}. They are stored, and go out at the next start.")]
    private static partial void LogUnsent(ILogger logger, long count);
}
