namespace Nmr.Edge.Sim;

/// <summary>How a simulated instrument runs.</summary>
public sealed record SimulatorOptions
{
    /// <summary>Simulated seconds for each real one. Infinity runs as fast as the computer can.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>The same seed gives the same samples and the same noise.</summary>
    public int Seed { get; init; }

    /// <summary>Feeds calibration standards in place of seeds.</summary>
    public bool FeedStandards { get; init; }

    /// <summary>The serial number in the first sample's code.</summary>
    public long FirstSerial { get; init; } = 1;

    /// <summary>Gets a JSON line with the truth about each sample as it enters the magnet.</summary>
    public Stream? Truth { get; init; }
}
