using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Every flag that running a mass spectrometer can raise.</summary>
public static class MassFaults
{
    public const string GainLowered = "gain-lowered";

    internal static readonly Flag VacuumLost = Flag.Invalid(
        "vacuum-lost",
        "The pressure is too high for the filament. Check the pumps, and look for a leak."
    );
    internal static readonly Flag Gauge = Flag.Invalid(
        "gauge-fault",
        "The vacuum gauge gives no reading. Check its controller and its cable."
    );
    internal static readonly Flag Filament = Flag.Invalid(
        "filament-fault",
        "The filament gives no emission. Check it, its supply and the watchdog."
    );
    internal static readonly Flag TooHot = Flag.Invalid(
        "over-temperature",
        "The analyser is above max_celsius. Check its cooling and ventilation."
    );
    internal static readonly Flag ZoneTooHot = Flag.Invalid(
        "over-temperature",
        "A zone of the chromatograph is above max_zone_celsius. Check its relay."
    );
    internal static readonly Flag ZoneSensor = Flag.Invalid(
        "thermometer-fault",
        "A zone of the chromatograph gives no temperature. Check its transmitter."
    );
    internal static readonly Flag NoCarrier = Flag.Invalid(
        "no-carrier",
        "The carrier gas does not flow. Check its cylinder and the flow controller."
    );
    internal static readonly Flag SourceOff = Flag.Invalid("source-off", "The filament was off when the scan was due.");
    internal static readonly Flag Hall = Flag.Invalid(
        "hall-fault",
        "The Hall pair does not follow the magnet's current. Check the magnet's supply, and the pair's supply and wires."
    );
    internal static readonly Flag Stalled = Flag.Invalid(
        "scan-stalled",
        "The host stopped in each of four sweeps, so a peak may have been missed. Run `nmr-edge doctor`."
    );
    internal static readonly Flag SweptAgain = Flag.Warning("scan-repeated", "The host stopped in mid-sweep, so the sweep was made again.");
    internal static readonly Flag Railed = Flag.Invalid(
        "adc-clip",
        "The detector is near the end of its range with no ions. Check the electrometer and its zero."
    );
    internal static readonly Flag Late = Flag.Invalid(
        "scans-late",
        "The scans cannot keep to their interval. Lengthen it, or scan fewer masses."
    );
    internal static readonly Flag BackgroundChanged = Flag.Invalid(
        "background-changed",
        "The background was not the same after the sample as before. Look for a leak, or lengthen flush."
    );
    internal static readonly Flag Repeated = Flag.Warning(
        "conversion-repeated",
        "The ADC lost conversions, which were made again. Check CONVST."
    );
    internal static readonly Flag NoCode = Flag.Warning("no-code", "The code reader gave no code for this sample.");

    public static readonly Flag Clipped = Flag.Invalid(
        "adc-clip",
        "The detector's signal is beyond the ADC's range. Lower the multiplier's voltage, or dilute the sample."
    );

    internal static Flag OutOfRange(double mass) =>
        Flag.Invalid("mass-out-of-range", $"The analyser cannot reach m/z {mass:0.#}. Narrow the method's masses.");
}
