namespace Nmr.Edge.Hardware.Boards;

/// <summary>The host's GPIO line for each signal. The defaults are the reference wiring.</summary>
public sealed record BoardPins
{
    public int AdcReset { get; init; } = 5;

    /// <summary>In from the pulse programmer. It flips each time a conversion is ready.</summary>
    public int SampleReady { get; init; } = 6;

    public int SynthesiserReset { get; init; } = 12;

    public int SynthesiserUpdate { get; init; } = 13;

    /// <summary>A rising edge moves the feeder one station on.</summary>
    public int FeederStep { get; init; } = 22;

    /// <summary>High while a sample rests on the balance, in view of the code reader.</summary>
    public int AtBalance { get; init; } = 23;

    /// <summary>High while a sample rests in the probe.</summary>
    public int InMagnet { get; init; } = 24;

    /// <summary>High sends what leaves the magnet to the reject bin.</summary>
    public int Reject { get; init; } = 25;

    /// <summary>The discrete converter takes its selection as this rises, and converts as it falls.</summary>
    public int DiscreteStart { get; init; } = 4;

    public int DiscreteBusy { get; init; } = 14;

    /// <summary>Clocks both of the discrete converter's shift registers.</summary>
    public int DiscreteClock { get; init; } = 15;

    /// <summary>Out to the discrete converter: its channel and gain.</summary>
    public int DiscreteSelect { get; init; } = 26;

    /// <summary>In from the discrete converter: its word.</summary>
    public int DiscreteData { get; init; } = 27;
}
