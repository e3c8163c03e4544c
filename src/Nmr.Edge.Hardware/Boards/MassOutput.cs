namespace Nmr.Edge.Hardware.Boards;

/// <summary>The host's outputs to a mass spectrometer. Low is off or closed for every one, and is the safe state.</summary>
public enum MassOutput
{
    AdcReset,

    /// <summary>A rising edge starts a conversion.</summary>
    Convert,

    /// <summary>Into a monostable that cuts the filament, the valves and the heaters a second after the last edge.</summary>
    Watchdog,

    /// <summary>Also enables the multiplier's supply.</summary>
    Filament,

    CalibrantValve,

    /// <summary>The gas inlet or, with a chromatograph, the injector.</summary>
    SampleValve,

    /// <summary>A rising edge moves the sampler to its next stream or vial.</summary>
    NextSample,

    SplitValve,
    PurgeValve,
    OvenHeater,
    InjectorHeater,
    SeparatorHeater,

    /// <summary>Opens the oven to the room.</summary>
    OvenVent,
}
