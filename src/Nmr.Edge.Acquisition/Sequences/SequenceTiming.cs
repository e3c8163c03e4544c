namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>What a compiled sequence will do.</summary>
public sealed record SequenceTiming
{
    /// <summary>Of all shots, with their recovery delays.</summary>
    public required double Seconds { get; init; }

    public required int Shots { get; init; }

    /// <summary>Of the longest shot.</summary>
    public required int Instructions { get; init; }

    /// <summary>The share of the shortest shot for which the transmitter is on.</summary>
    public required double DutyCycle { get; init; }

    /// <summary>Of the first shot.</summary>
    public required IReadOnlyList<TimedEvent> Events { get; init; }
}

/// <summary>A pulse, or a sample if it has no length. Its time is that of its middle, in seconds from the first event's.</summary>
/// <param name="Phases">A pulse's phase in each scan, in degrees.</param>
public sealed record TimedEvent(double Time, double Length, double Degrees, IReadOnlyList<double> Phases);
