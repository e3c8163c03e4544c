namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>What to do to a sample, for any probe. Times are in seconds.</summary>
public sealed record PulseSequence
{
    public required string Name { get; init; }

    /// <summary>One shot, after its recovery delay.</summary>
    public required IReadOnlyList<SequenceStep> Steps { get; init; }

    /// <summary>In degrees, one for each scan in turn.</summary>
    public IReadOnlyList<double> ReceiverPhases { get; init; } = [0];

    /// <summary>The scans must be a multiple of this. Null is the whole phase cycle.</summary>
    public int? ShortestCycle { get; init; }

    /// <summary>The values of the variable delay. Each gets all the scans.</summary>
    public IReadOnlyList<double> Delays { get; init; } = [];

    /// <summary>Shots to average.</summary>
    public int Scans { get; init; } = 2;

    /// <summary>Shots that only bring the spins to a steady state.</summary>
    public int DummyScans { get; init; }

    /// <summary>The wait before each shot, in which the sample polarises.</summary>
    public double RecoveryDelay { get; init; } = 1.5;

    /// <summary>Keeps the coil still from the first scan to the last, and not only within each. Averaged spectra need that.</summary>
    public bool HoldsField { get; init; }

    /// <summary>A console that samples all the time makes a lone point from this much of the signal around it.</summary>
    internal double EchoWindow { get; init; } = 200e-6;

    /// <summary>Its times come from a file with a raster of its own, so each is rounded to the console's and none is refused.</summary>
    internal bool RoundsTimes { get; init; }

    /// <summary>The receiver's further phase at each point of a shot, or empty.</summary>
    internal IReadOnlyList<Turn> PointPhases { get; init; } = [];

    /// <summary>The signal has one time for each run of this many points, as a train with a window on each echo has.</summary>
    internal int PointsPerEcho { get; init; } = 1;

    /// <summary>Those runs are free decays and not echoes.</summary>
    internal bool WindowsAreFids { get; init; }
}
