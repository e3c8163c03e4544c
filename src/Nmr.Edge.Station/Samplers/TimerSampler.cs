using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Samplers;

/// <summary>The sample is always there, as in a flow cell or a reaction, and is measured at a period.</summary>
/// <param name="period">From one start to the next. Periods that were missed are not made up.</param>
/// <param name="mass">Of what the cell holds, if that is known.</param>
internal sealed class TimerSampler(TimeSpan period, Quantity? mass, TimeProvider time) : Sampler(SamplerSettings.Timer)
{
    private readonly long _start = time.GetTimestamp();
    private TimeSpan? _due;

    public override TimeSpan? DueIn => _due > Now ? _due - Now : TimeSpan.Zero;

    private TimeSpan Now => time.GetElapsedTime(_start);

    public override Label TryBring(CancellationToken cancellation)
    {
        // An operator's order may come early, and leaves the timetable as it is.
        _due = _due > Now ? _due : (Now - _due < period / 2 ? _due : Now) + period;
        return new Label { Mass = mass };
    }
}
