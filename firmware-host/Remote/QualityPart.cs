using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Quality;

namespace Nmr.Edge.Host.Remote;

/// <summary>Runs the configured control charts beside the cycle.</summary>
internal static class QualityPart
{
    public static ServicePart Part { get; } = new([], QualityPlan.Sections, _ => Open);

    private static Chore? Open(OpenStation station)
    {
        if (station.Settings.Quality is { Charts: [], Check: null })
        {
            return null;
        }

        ResultArchive.Prepare(station.Journal);
        using var archive = new ResultArchive(station.Journal.Folder);
        var watch = new QualityWatch(station.Settings.Quality, station.Cycle, archive, TimeProvider.System);
        return Chore.Every(TimeSpan.FromSeconds(1), watch.Review);
    }
}
