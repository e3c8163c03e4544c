using Nmr.Edge.Acquisition.Field;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

public enum Analyser
{
    Quadrupole,
    Sector,
}

/// <summary>What a mass spectrometer is, and what its voltages mean. The defaults suit the simulated ones.</summary>
public sealed record SpectrometerSettings
{
    public Analyser Analyser { get; init; }

    public bool HasChromatograph { get; init; }

    /// <summary>False where the electron energy is set by hand.</summary>
    public bool SetsEnergy { get; init; } = true;

    /// <summary>False where the multiplier's voltage is set by hand.</summary>
    public bool SetsMultiplier { get; init; } = true;

    /// <summary>A quadrupole's, roughly. It gives the direction and the steps of the first calibration.</summary>
    public double MassPerVolt { get; init; } = -100;

    /// <summary>A sector's, roughly.</summary>
    public double TeslaPerVolt { get; init; } = 0.06;

    public double ElectronVoltsPerVolt { get; init; } = 10;

    public double MultiplierPerVolt { get; init; } = 300;

    /// <summary>In mL/min, for the flow controller's set point and for its reading.</summary>
    public double FlowPerVolt { get; init; } = 0.5;

    /// <summary>What the vacuum gauge's logarithmic scale would read at 0 V.</summary>
    public double GaugeMillibar { get; init; } = 1e-10;

    public double GaugeVoltsPerDecade { get; init; } = 1;

    /// <summary>Above this the filament and the multiplier are switched off, until the pressure is half of it.</summary>
    public double MostMillibar { get; init; } = 1e-4;

    /// <summary>Above this in any zone of the chromatograph every heater is switched off.</summary>
    public double MostZoneCelsius { get; init; } = 350;

    /// <summary>The Hall pair, the magnet's limits and loop, and the analyser's highest temperature.</summary>
    public FieldSettings Field { get; init; } = new();

    public string AnalyserName => Analyser == Analyser.Sector ? "sector" : "quadrupole";

    /// <summary>A sector's scan DAC drives a magnet. A quadrupole's may jump.</summary>
    internal FieldSettings ScanLimits => Analyser == Analyser.Sector ? Field : Field with { CoilLimitVolts = 10, SlewVoltsPerSecond = 1e6 };
}
