using System.Net;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Service;

/// <summary>The service, once everything is open and before its first sample.</summary>
internal sealed record OpenStation(ServiceSettings Settings, Journal Journal, MeasuringCycle Cycle, Delivery Delivery, ILogger Logger)
{
    public required Worker Worker { private get; init; }

    /// <summary>Ends the service once the sample in hand is done, with the status that has it started again.</summary>
    public async Task RestartAsync(string reason, CancellationToken cancellation)
    {
        Cycle.Control.Hold(reason);
        await Cycle.Control.BetweenSamples(_ => true).WaitAsync(cancellation);
        Worker.Restart();
    }

    /// <summary>The commands that MQTT and the web page take. A part adds its own as it opens.</summary>
    public CommandDesk Commands { get; } =
        new(Settings.Instrument, Journal, Settings.Access.CommandWays, TimeProvider.System)
        {
            // A line that waits for an operator is of no use unless someone can give the order.
            AlwaysOnPage =
                Cycle.Source.Sampler.DueIn is null
                && !Settings.Access.SetsCommands
                && Settings.Http is { } page
                && IPAddress.IsLoopback(page.Address)
                    ? ["measure"]
                    : [],
        };

    public required StationMonitor Monitor { get; init; }
}

/// <summary>A part that only has work to do for as long as the service runs.</summary>
internal sealed class Chore(Func<CancellationToken, Task> run) : BackgroundService
{
    /// <summary>Does something at once, and then at a steady pace.</summary>
    public static Chore Every(TimeSpan period, Action work) => new(async stopping =>
    {
        using var timer = new PeriodicTimer(period);
        do
        {
            work();
        } while (await timer.WaitForNextTickAsync(stopping));
    });

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => run(stoppingToken);
}

/// <summary>Starts a part. The host starts what it returns before the measuring cycle, and stops it after.</summary>
internal delegate IHostedService? PartOpener(OpenStation station);

/// <summary>Something that runs beside the measuring cycle, with the flags and configuration sections that it owns.</summary>
/// <param name="Read">Checks its settings, before anything is opened.</param>
internal sealed record ServicePart(IReadOnlyList<Setting> Settings, IReadOnlyList<string> Sections, Func<SettingValues, PartOpener> Read);
