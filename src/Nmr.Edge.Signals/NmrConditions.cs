namespace Nmr.Edge.Signals;

/// <summary>How an FID or a spectrum was measured. What its source does not say is null.</summary>
public sealed record NmrConditions
{
    /// <summary>Mass number and element, such as <c>1H</c> or <c>13C</c>. Protons are assumed where it is null.</summary>
    public string? Nucleus { get; init; }

    public int? Scans { get; init; }

    /// <summary>Seconds from one scan's pulse to the next.</summary>
    public double? RepetitionTime { get; init; }

    public double? FlipDegrees { get; init; }

    /// <summary>The sample's temperature.</summary>
    public double? Celsius { get; init; }

    /// <summary>Scans before the first that was kept. They saturate the sample as any other does.</summary>
    internal int? DummyScans { get; init; }

    /// <summary>As the file spells it, such as <c>CDCl3</c> or <c>Chloroform-d</c>.</summary>
    internal string? Solvent { get; init; }

    /// <summary>As the file spells it, such as <c>zg30</c> or <c>noesygppr1d</c>.</summary>
    internal string? PulseProgram { get; init; }
}

/// <summary>How far a shift axis can be trusted.</summary>
public enum Referencing
{
    /// <summary>Its zero is arbitrary.</summary>
    Unknown,

    /// <summary>It follows from the spectrometer's frequencies, and is good to about 0.1 ppm.</summary>
    Nominal,

    /// <summary>It has been set on a known line.</summary>
    Set,
}
