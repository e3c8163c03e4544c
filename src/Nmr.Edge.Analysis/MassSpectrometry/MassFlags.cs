using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Every flag that the analysis of mass spectra can raise.</summary>
internal static class MassFlags
{
    public static readonly Flag NoTimes = Flag.Warning(
        "no-times",
        "The spectra have no times, so each one's number stands in for its time in seconds."
    );

    public static readonly Flag SeveralEvents = Flag.Warning(
        "several-scan-events",
        "The run takes several kinds of scan in turn. They are kept apart, and the total is that of the widest. See --scans."
    );

    public static readonly Flag PeakCutOff = Flag.Invalid(
        "peak-cut-off",
        "The trace starts or ends inside the peak, so its area is too small. Record for longer, or give your own limits."
    );

    public static readonly Flag BaselineBreak = Flag.Invalid(
        "baseline-break",
        "The signal steps, dips or has a gap at the peak. Switch the ions or filament at another time, or give your own limits."
    );

    public static readonly Flag AreaUnsure = Flag.Invalid(
        "area-unsure",
        "Another baseline would change the area by over half. Choose the baseline valley or skim, or give your own limits."
    );

    public static readonly Flag FlatTop = Flag.Invalid(
        "flat-top",
        "The peak's top is flat, as when the detector saturates, so its area is too small. Dilute the sample, or use a weaker ion."
    );

    public static readonly Flag PeakOutsideWindow = Flag.Invalid(
        "peak-outside-window",
        "There is signal in the compound's window, but no apex. Check its time."
    );

    public static readonly Flag OnATail = Flag.Warning(
        "on-a-tail",
        "The peak rides on a long tail, such as a solvent's, which was fitted and taken away."
    );

    public static readonly Flag SplitByDrop = Flag.Warning(
        "split-by-drop",
        "No peak shape fitted the fused peaks, so they were split at the valley."
    );

    public static readonly Flag MixedPeak = Flag.Warning(
        "mixed-peak",
        "The spectrum changes across the peak, so it holds more than one compound. Part them with `ms factor --time`, or by their ions."
    );

    public static readonly Flag NotDetected = Flag.Warning(
        "not-detected",
        "There is no peak in the compound's window. The amount is that of the signal there."
    );

    public static readonly Flag SeveralPeaks = Flag.Invalid(
        "several-peaks",
        "The compound's window holds peaks of like size. The nearest was taken, and may be another compound. Narrow the window."
    );

    public static readonly Flag NegativeArea = Flag.Invalid(
        "negative-area",
        "The line between the limits lies above the trace, so the area is negative. Put both limits on the baseline."
    );

    public static readonly Flag OutsideCalibration = Flag.Warning("extrapolated", "The amount lies outside the standards' range.");

    public static readonly Flag NoInternalStandard = Flag.Invalid(
        "no-internal-standard",
        "The internal standard's peak was not found. Check its ion, time and window."
    );

    public static readonly Flag NotScanned = Flag.Invalid(
        "not-scanned",
        "The run did not visit the compound's ion at its time. Check both against what was scanned."
    );

    public static readonly Flag NegativePeaks = Flag.Warning(
        "negative-peaks",
        "A spectrum has negative peaks, so some key mass is not unique to its component. Try --non-negative, or fewer components."
    );

    public static readonly Flag CountAtLimit = Flag.Warning(
        "count-at-limit",
        "There may be more components than this. Give more mixtures, a shorter stretch of the run, or --components."
    );

    public static readonly Flag CalibrantNotFound = Flag.Invalid(
        "calibrant-not-found",
        "The peaks do not have the calibrant's pattern. Open its valve and scan a wider range, or assign peaks by hand."
    );

    public static readonly Flag OldCalibrationRejected = Flag.Warning(
        "old-calibration-rejected",
        "The earlier calibration did not find the calibrant, so its pattern was searched for."
    );

    public static readonly Flag AxisFolds = Flag.Invalid(
        "axis-folds",
        "The polynomial turns back inside its range. Lower the degree, or drop the wrong peak."
    );

    public static Flag IonSaturated(int mass) =>
        Flag.Invalid(
            "ion-saturated",
            $"The detector saturated at m/z {mass}, so the area is too small. Dilute the sample, or use a weaker ion."
        );

    public static Flag MassError(double worst) =>
        Flag.Invalid("mass-error", $"A calibrant peak is still {worst:F2} u off. Raise the degree, or drop the wrong peak.");

    public static Flag IonsMissing(IEnumerable<CalibrantIon> ions) =>
        Flag.Warning("ions-missing", $"These calibrant ions were not found: {string.Join(", ", ions.Select(ion => ion.Nominal))}.");
}
