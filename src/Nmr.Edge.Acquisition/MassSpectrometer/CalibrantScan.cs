using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A proposed mass axis, and how the instrument performs under it.</summary>
public sealed record MassTune(CalibrantScan Scan, MassCalibration Calibration, TuneReport Report)
{
    /// <summary>Why it must not be accepted, if so.</summary>
    public Flag? Objection => Calibration.Flags.FirstOrDefault(flag => flag.Invalidates);

    public double WorstError => Calibration.Matches.Max(match => (double?)Math.Abs(match.Error)) ?? double.NaN;
}

/// <summary>The peaks of FC-43 against the analyser's control. It can be fitted again and again as the operator edits the list.</summary>
/// <param name="Gross">With the calibrant's valve open.</param>
/// <param name="Net">Those that the background does not explain.</param>
public sealed record CalibrantScan(
    Analyser Analyser,
    IReadOnlyList<ScanPeak> Gross,
    IReadOnlyList<ScanPeak> Net,
    (double From, double To) Scanned
)
{
    /// <summary>Heavier ions are weak, and no tune is judged by them.</summary>
    private const double HeaviestJudged = 503;

    /// <summary>In u: the most that a calibrant's peak may be off after calibration.</summary>
    public double MostError => Analyser == Analyser.Sector ? 0.25 : 0.1;

    public MassSpectrum Spectrum => new(Net.Select(peak => peak.Position).ToArray(), Net.Select(peak => peak.Intensity).ToArray());

    /// <exception cref="MassAnalysisException">A peak to add or drop is not there, or there are too few for the degree.</exception>
    public MassTune Fit(MassCalibrationOptions options)
    {
        var calibration = MassCalibration.Fit(Net, options);
        if (
            calibration.IsValid
            && calibration.Matches.Where(match => match.Ion.Mass < HeaviestJudged).MaxBy(match => Math.Abs(match.Error)) is { } worst
            && Math.Abs(worst.Error) > MostError
        )
        {
            var flag = Flag.Invalid(
                "mass-error",
                $"m/z {worst.Ion.Nominal} is still {worst.Error:F2} u off, and {MostError} is allowed. Raise the degree, or drop the wrong peak."
            );
            calibration = calibration with { Flags = [flag, .. calibration.Flags] };
        }

        // A sector's peaks are narrower the lighter they are.
        var limits = new TuneLimits { MassError = MostError, Width = Analyser == Analyser.Sector ? (0.01, 1) : new TuneLimits().Width };
        return new MassTune(this, calibration, TuneReport.Of(calibration, Gross, Scanned, limits));
    }

    /// <summary>Takes each peak of the background from the calibrant's peak at the same place. What is left of a background peak goes.</summary>
    internal static List<ScanPeak> Subtract(IReadOnlyList<ScanPeak> gross, IReadOnlyList<ScanPeak> background) =>
        [
            .. from peak in gross
            let under = background.Where(other => Math.Abs(other.Position - peak.Position) < peak.Width / 2).Sum(other => other.Intensity)
            where peak.Intensity > 2 * under
            select peak with
            {
                Intensity = peak.Intensity - under,
            },
        ];
}
