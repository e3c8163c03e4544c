namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>One step of a pulse sequence. Times are in seconds.</summary>
/// <remarks>
/// Only delays and dwells take time. A pulse is placed by its middle, so a sequence keeps its timing when tuning changes the pulses.
/// </remarks>
/// <param name="Setting">What an error calls the value that is at fault.</param>
public abstract record SequenceStep(string Setting);

/// <param name="Degrees">The flip angle, which the probe's 90° pulse turns into a length.</param>
/// <param name="Phases">In degrees, one for each scan in turn.</param>
public sealed record PulseStep(string Setting, double Degrees, IReadOnlyList<double> Phases) : SequenceStep(Setting)
{
    /// <summary>A fixed length, in place of the angle.</summary>
    public double? Seconds { get; init; }

    /// <summary>What a file asks for. Where the console cannot play a hard one, the angle stands for it.</summary>
    internal PulseShape? Shape { get; init; }
}

/// <param name="Seconds">The setting's value. Null takes each of <see cref="PulseSequence.Delays"/> in turn.</param>
public sealed record DelayStep(string Setting, double? Seconds) : SequenceStep(Setting)
{
    /// <summary>Waits for half of the value, as on either side of a refocusing pulse.</summary>
    public bool Halved { get; init; }

    /// <summary>Seconds that are added to it, or taken off, as for a window that opens before an echo's top.</summary>
    internal decimal Extra { get; init; }
}

/// <summary>Samples at once, and then after each dwell.</summary>
public sealed record AcquireStep(string Setting, int Points = 1, double Dwell = 0) : SequenceStep(Setting)
{
    public string DwellSetting { get; init; } = "dwell";
}

public sealed record LoopStep(string Setting, int Count, IReadOnlyList<SequenceStep> Steps) : SequenceStep(Setting);
