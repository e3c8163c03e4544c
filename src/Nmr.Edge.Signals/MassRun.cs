using System.Collections.ObjectModel;

namespace Nmr.Edge.Signals;

/// <summary>Mass spectra in the order in which they were stored: the scans of a run, or the entries of a library.</summary>
public sealed record MassRun(IReadOnlyList<MassSpectrum> Scans) : Signal
{
    /// <summary>How it was measured, under the names of <see cref="RunConditions"/> and any others.</summary>
    public IReadOnlyDictionary<string, string> Conditions { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Traces that were stored as such. A file may hold these and no scans.</summary>
    public IReadOnlyList<Chromatogram> Chromatograms { get; init; } = [];

    public bool HasTimes => Scans.Any(scan => scan.Time is not null);
}

/// <summary>The conditions that every format knows by the same name, which is ANDI's. So are the values' spellings.</summary>
public static class RunConditions
{
    public const string Title = "experiment_title";

    public const string Date = "experiment_date_time_stamp";

    public const string Operator = "operator_name";

    public const string Instrument = "instrument_name";

    /// <summary>Such as <c>Quadrupole</c> or <c>Magnetic Sector</c>.</summary>
    public const string Analyser = "analyser";

    /// <summary>Such as <c>Electron Impact</c>.</summary>
    public const string Ionization = "test_ionization_mode";

    /// <summary><c>Positive Polarity</c> or <c>Negative Polarity</c>.</summary>
    public const string Polarity = "test_ionization_polarity";

    /// <summary>In eV.</summary>
    public const string ElectronEnergy = "test_electron_energy";

    /// <summary>Such as <c>Electron Multiplier</c>.</summary>
    public const string Detector = "test_detector_type";
}
