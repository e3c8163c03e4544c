namespace Nmr.Edge.Acquisition;

/// <summary>What belongs to one magnet and probe, whatever the method. The defaults suit the simulated ones.</summary>
public sealed record ProbeSettings
{
    public double FrequencyHz { get; init; } = 20e6;

    /// <summary>Seconds. The 180° pulse is twice as long.</summary>
    public double Pulse90 { get; init; } = 10e-6;

    /// <summary>Seconds that the probe rings after a pulse, during which the receiver stays off.</summary>
    public double DeadTime { get; init; } = 30e-6;

    /// <summary>The ADC's full scale for the receiver's two channels.</summary>
    public double RangeVolts { get; init; } = 2.5;

    /// <summary>The phase at which the receiver sees an echo. Signals are turned back by it, onto the real axis.</summary>
    public double ReceiverPhaseDegrees { get; init; }
}
