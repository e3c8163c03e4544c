using System.Globalization;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting.Systemd;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Host.Upkeep;

/// <summary>Tells systemd that the service is ready, and feeds its watchdog for as long as the measuring cycle is alive.</summary>
/// <remarks>It never says STOPPING, because the launcher may start another version within the same unit.</remarks>
internal sealed class SystemdNotices(LineControl control, Action<string> notify, TimeSpan period) : BackgroundService
{
    private string? _status;

    public static ServicePart Part { get; } = new([], [], _ => Open);

    public void Feed()
    {
        var status =
            !control.IsAlive ? "The measuring cycle has hung"
            : control.Holds is [_, ..] holds ? $"Held: {string.Join(", ", holds)}"
            : "Running";
        if (status != _status)
        {
            notify($"STATUS={_status = status}");
        }

        if (control.IsAlive)
        {
            notify("WATCHDOG=1");
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        notify("READY=1");
        using var timer = new PeriodicTimer(period);
        do
        {
            Feed();
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private static SystemdNotices? Open(OpenStation station)
    {
        var systemd = new SystemdNotifier();
        var microseconds = long.TryParse(Environment.GetEnvironmentVariable("WATCHDOG_USEC"), CultureInfo.InvariantCulture, out var given)
            ? given
            : long.MaxValue;
        return systemd.IsEnabled
            ? new(station.Cycle.Control, Notify, TimeSpan.FromMilliseconds(Math.Clamp(microseconds / 4000, 10, 5000)))
            : null;

        void Notify(string state)
        {
            try
            {
                systemd.Notify(new ServiceState(state));
            }
            catch (SocketException)
            {
                // systemd is being re-executed. The next notice will reach it.
            }
        }
    }
}
