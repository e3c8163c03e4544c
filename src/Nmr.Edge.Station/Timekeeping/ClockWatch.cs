using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Timekeeping;

/// <summary>Judges the wall clock against the monotonic one, the journal, the calendar and the time service. Any thread may ask.</summary>
/// <param name="isSynchronised">Whether a time service vouches for the clock now.</param>
/// <param name="needsTimeService">For a board with no battery, whose clock starts at a plausible time in the past.</param>
/// <param name="newestResult">The time of the journal's newest result.</param>
public sealed class ClockWatch(TimeProvider time, Func<bool> isSynchronised, bool needsTimeService, DateTimeOffset? newestResult)
{
    public const string FlagName = "clock-doubtful";

    /// <summary>No release is older.</summary>
    private static readonly DateTimeOffset Earliest = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    /// <summary>More than a leap second. Slewing moves both clocks alike, so it does not count.</summary>
    private static readonly TimeSpan Jump = TimeSpan.FromSeconds(2);

    /// <summary>With no time service, a clock that was set and then left alone for this long is taken to be right.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromHours(1);

    private readonly Lock _gate = new();
    private (DateTimeOffset Wall, long Stamp) _seen = (time.GetUtcNow(), time.GetTimestamp());
    private (string Description, long Stamp)? _jump =
        newestResult - time.GetUtcNow() is { } behind && behind > Jump
            ? ($"started {Span(behind)} behind the newest result", time.GetTimestamp())
            : null;

    private bool _wasSynchronised;

    /// <summary>The flag for a result that is made now, or null if there is no cause for doubt.</summary>
    public Flag? Doubt() =>
        Cause() is { } cause ? Flag.Warning(FlagName, $"The clock {cause}, so the time may be wrong. Order results by seq.") : null;

    private static string Span(TimeSpan span) =>
        span.TotalDays >= 2 ? $"{span.TotalDays:F0} days"
        : span.TotalHours >= 2 ? $"{span.TotalHours:F0} hours"
        : $"{span.TotalSeconds:F0} s";

    private string? Cause()
    {
        lock (_gate)
        {
            // The thread may be held up between the readings, so the wall clock is bracketed.
            var (before, wall, after) = (time.GetTimestamp(), time.GetUtcNow(), time.GetTimestamp());
            if (time.GetElapsedTime(before, after) < Jump / 4)
            {
                var step = wall - _seen.Wall - time.GetElapsedTime(_seen.Stamp, after);
                _seen = (wall, after);
                if (step.Duration() > Jump)
                {
                    (_jump, _wasSynchronised) = (
                        ($"jumped {(step > TimeSpan.Zero ? "forward" : "back")} by {Span(step.Duration())}", after),
                        false
                    );
                }
            }

            // Once set, a clock stays good through a network outage, although the kernel stops vouching for it.
            _wasSynchronised |= isSynchronised();
            return wall < Earliest ? $"shows the year {wall.Year}"
                : _wasSynchronised ? null
                : _jump is var (description, stamp) && time.GetElapsedTime(stamp) < Settling ? description
                : needsTimeService ? "has not been set by a time service"
                : null;
        }
    }
}
