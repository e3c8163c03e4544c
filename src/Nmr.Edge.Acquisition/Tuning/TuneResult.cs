namespace Nmr.Edge.Acquisition.Tuning;

/// <summary>What tuning found. Uncertainties are standard ones, from the noise.</summary>
/// <param name="Probe">With the frequency, 90° pulse, receiver range and receiver phase.</param>
/// <param name="SetPointTesla">What the Hall pair reads at that frequency. Null without a field loop.</param>
public sealed record TuneResult(ProbeSettings Probe, double? SetPointTesla)
{
    public double FrequencyU { get; init; }

    public double Pulse90U { get; init; }

    public double PhaseU { get; init; }

    /// <summary>Of the last echo.</summary>
    public double SignalToNoise { get; init; }

    /// <summary>False on a console whose receiver has no range to choose.</summary>
    internal bool HasRange { get; init; } = true;
}
