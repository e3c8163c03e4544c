namespace Nmr.Edge.Station.Cycle;

/// <summary>When the line tunes itself.</summary>
public sealed record TuningPolicy
{
    /// <summary>At the start, on the schedule, and when the echo is lost. False tunes only when asked.</summary>
    public bool Automatic { get; init; } = true;

    /// <summary>Seconds between tunings.</summary>
    public double Every { get; init; } = 8 * 3600;

    /// <summary>How far from the last known frequency to look, either way.</summary>
    public double SearchHz { get; init; } = 200e3;
}
