namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>A Carr-Purcell-Meiboom-Gill train, sampled once at the top of each echo. Times are in seconds.</summary>
public sealed record CpmgSequence
{
    public required double EchoTime { get; init; }

    public required int Echoes { get; init; }

    /// <summary>Shots to average. Each pair cancels the receiver's offset.</summary>
    public int Scans { get; init; } = 2;

    /// <summary>The wait before each shot, in which the sample polarises. It should be at least seven times T1.</summary>
    public double RecoveryDelay { get; init; } = 1.5;

    internal PulseSequence InSteps() => StandardSequences.Cpmg(EchoTime, Echoes) with { Scans = Scans, RecoveryDelay = RecoveryDelay };
}
