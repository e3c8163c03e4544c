using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>Times a chromatograph's wait for its set points, on the board's clock. A new core's clock may start again.</summary>
internal sealed class Readiness
{
    private const double LongestWait = 1800;

    private double? _waitingSince,
        _readySince;

    public void Reset() => (_waitingSince, _readySince) = (null, null);

    /// <summary>Whether every zone and the flow have been at their set points for long enough.</summary>
    /// <exception cref="InterlockException">They have not come there in half an hour.</exception>
    public bool IsReached(RunPlan run, Health health)
    {
        var now = health.Time;
        var departure = health.Gauges?.Zones is { } zones ? run.Departure(zones, run.Zones, slack: 1) : "the zones cannot be read";
        _waitingSince = _waitingSince <= now ? _waitingSince : now;
        _readySince =
            departure is not null ? null
            : _readySince <= now ? _readySince
            : now;
        return departure is not null && now - _waitingSince > LongestWait + run.Equilibration
            ? throw new InterlockException(Flag.Invalid("not-ready", $"After half an hour {departure}. Check its heater or gas."))
            : now - _readySince >= run.Equilibration;
    }
}
