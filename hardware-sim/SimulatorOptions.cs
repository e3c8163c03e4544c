using System.Text.Json.Serialization;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.Line;

namespace Nmr.Edge.Sim;

/// <summary>How a simulated instrument runs.</summary>
public sealed record SimulatorOptions
{
    public static IReadOnlyCollection<string> Feeds { get; } = [.. Hopper.Feeds.Keys];

    /// <summary>Simulated seconds for each real one. Infinity runs as fast as the computer can.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>The same seed gives the same samples and the same noise.</summary>
    public int Seed { get; init; }

    /// <summary>Feeds calibration standards in place of seeds.</summary>
    public bool FeedStandards { get; init; }

    /// <summary>What the hopper holds: one of <see cref="Feeds"/>. Null leaves it to <see cref="FeedStandards"/>.</summary>
    public string? Feed { get; init; }

    public IReadOnlyList<SimulatorFault> Faults { get; init; } = [];

    /// <summary>The faults start once this many samples have left the magnet.</summary>
    public int SamplesBeforeFaults { get; init; } = 5;

    /// <summary>The serial number in the first sample's code.</summary>
    public long FirstSerial { get; init; } = 1;

    /// <summary>How far the magnet's resonance starts from its nominal frequency.</summary>
    [JsonInclude]
    internal double OffsetHz { get; init; }

    /// <summary>Nothing drives the feeder. The hopper's first sample is in the probe from the start, and stays there.</summary>
    [JsonInclude]
    internal bool ByHand { get; init; }

    /// <summary>Gets a JSON line with the truth about each sample as it enters the magnet.</summary>
    [JsonIgnore]
    public Stream? Truth { get; init; }
}
