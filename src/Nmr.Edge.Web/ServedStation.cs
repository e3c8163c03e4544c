using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Quality;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Web;

/// <summary>All that the web application needs from the running service.</summary>
/// <param name="IsBrokerLinked">Gives null with MQTT off.</param>
internal sealed record ServedStation(
    Journal Journal,
    MeasuringCycle Cycle,
    StationMonitor Monitor,
    CommandDesk Commands,
    QualityPlan Quality,
    Accounts Accounts,
    Func<bool?> IsBrokerLinked,
    ILogger Logger
);
