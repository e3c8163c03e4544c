using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Quality;

namespace Nmr.Edge.Host.Remote;

/// <summary>Runs the configured control charts beside the cycle.</summary>
internal sealed class QualityPart(QualityWatch watch) : BackgroundService
{
    public static ServicePart Part { get; } = new([], QualityPlan.Sections, _ => Open);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1));
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            watch.Review();
        }
    }

    private static QualityPart? Open(OpenStation station)
    {
        if (station.Settings.Quality is { Charts: [], Check: null })
        {
            return null;
        }

        ResultArchive.Prepare(station.Journal);
        using var archive = new ResultArchive(station.Journal.Folder);
        return new QualityPart(new QualityWatch(station.Settings.Quality, station.Cycle, archive, TimeProvider.System));
    }
}
