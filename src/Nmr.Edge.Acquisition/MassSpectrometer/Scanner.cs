using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Turns plans into the core's requests, and its points into spectra.</summary>
internal sealed class Scanner(CoreLink core, SpectrometerSettings settings)
{
    /// <summary>No ion has this m/z.</summary>
    private const double EmptyMass = 8;

    private const int BaselineConversions = 500,
        SectorDwellPoints = 32;

    /// <summary>A quadrupole's peak is this many points in a row, at steps of <see cref="FineStep"/>.</summary>
    private const int PeakPoints = 8;
    private const int MostSweeps = 4;
    private const double FineStep = 0.05,
        HeaviestCalibrant = 680;

    /// <summary>Beyond this no lower gain would make room for a signal.</summary>
    private const double MostBaselineVolts = 8;

    /// <summary>How much a sweep overlaps its ends, as a share of the field, for the magnet to get under way.</summary>
    private const double RunUp = 0.04;

    private (double Level, double Noise) _baseline;

    /// <summary>What the scans since it was last cleared have met with.</summary>
    public HashSet<Flag> Flags { get; } = [];

    /// <summary>The most volts at the detector since it was last cleared.</summary>
    public double Tallest { get; set; }

    /// <summary>Of one conversion with no ions, in volts.</summary>
    public double Noise => _baseline.Noise;

    private bool IsSector => settings.Analyser == Analyser.Sector;

    /// <summary>Finds the detector's level and noise where there are no ions. A sweep finds its own, between its peaks.</summary>
    public void MeasureBaseline(MassAxis? axis, CancellationToken cancellation)
    {
        var control =
            axis?.ControlAt(EmptyMass) is { } known && double.IsFinite(known) ? known
            : IsSector ? 0.05
            : EmptyMass / settings.MassPerVolt;
        var volts = Ask(new VisitRequest([.. Enumerable.Repeat(control, BaselineConversions)], 1, null), cancellation).Volts;
        var level = volts.Average();
        if (Math.Abs(level) > MostBaselineVolts)
        {
            throw new InterlockException(MassFaults.Railed);
        }

        _baseline = (level, Math.Max(1e-4, Math.Sqrt(volts.Sum(point => (point - level) * (point - level)) / (volts.Length - 1))));
    }

    /// <summary>One scan, in volts above the baseline. In a run, its time is that of its middle.</summary>
    public MassSpectrum Scan(ScanPlan plan, MassAxis axis, (double At, double Pause)? when, CancellationToken cancellation)
    {
        RawScan raw;
        MassSpectrum spectrum;
        if (IsSector && plan.Mode != ScanMode.SelectedIon)
        {
            raw = Sweep(plan, Control(axis, plan.Lowest - 0.5), Control(axis, plan.Highest + 0.5), when, cancellation);
            var trace = new FieldTrace(raw);
            spectrum =
                plan.Mode == ScanMode.Profile
                    ? OnGrid(Profile([.. trace.Fields().Select(axis.MassAt)], raw), plan)
                    : MassArithmetic.Merge(Spectrum(trace.Peaks(plan.Threshold), axis));
            spectrum = MassArithmetic.Between(spectrum, plan.Lowest - 0.5, plan.Highest + 0.5);
        }
        else if (plan.Mode == ScanMode.Profile)
        {
            double[] masses =
            [
                .. Enumerable
                    .Range(0, (int)Math.Round((plan.Highest - plan.Lowest + 1) / plan.Step) + 1)
                    .Select(i => Math.Round(plan.Lowest - 0.5 + i * plan.Step, 6)),
            ];
            raw = Visit(Array.ConvertAll(masses, mass => Control(axis, mass)), plan, when, cancellation);
            spectrum = Profile(masses, raw);
        }
        else
        {
            var (points, step) = IsSector ? (SectorDwellPoints, 0) : (plan.WindowPoints, plan.Step);
            double[] masses =
            [
                .. plan.Centres.SelectMany(centre => Enumerable.Range(0, points).Select(i => centre + (i - points / 2) * step)),
            ];
            raw = Visit(Array.ConvertAll(masses, mass => Control(axis, mass)), plan, when, cancellation);
            spectrum = Windows(plan, masses, raw.Volts, points);
        }

        return spectrum with
        {
            Unit = "V",
            Event = plan.Mode == ScanMode.SelectedIon ? ScanEvent.Listing(plan.Masses) : new([new(plan.Lowest, plan.Highest)]),
            Time = when is null ? null : Math.Round(raw.Start + raw.Seconds / 2, 4),
        };
    }

    /// <summary>The peaks against the control, between two controls or over the analyser's whole range.</summary>
    public (List<ScanPeak> Peaks, (double From, double To) Scanned) Survey(
        ScanPlan plan,
        (double From, double To)? range,
        CancellationToken cancellation
    )
    {
        if (IsSector)
        {
            var (lowest, highest) = range ?? (0, 2 * settings.Field.CoilLimitVolts * Math.Abs(settings.TeslaPerVolt));
            var raw = Sweep(
                plan with
                {
                    Conversions = 2,
                    SecondsPerDecade = Math.Max(4, plan.SecondsPerDecade),
                },
                lowest,
                highest,
                null,
                cancellation
            );
            return (new FieldTrace(raw).Peaks(new CentroidOptions().Threshold), (raw.Tesla.Min(), raw.Tesla.Max()));
        }

        const int conversions = 4;
        var (from, to) = range ?? (EmptyMass / settings.MassPerVolt, Math.Clamp(HeaviestCalibrant / settings.MassPerVolt, -10, 10));
        var step = Math.CopySign(FineStep / settings.MassPerVolt, to - from);
        double[] controls = [.. Enumerable.Range(0, (int)((to - from) / step) + 1).Select(i => from + i * step)];
        var volts = Ask(new VisitRequest(controls, conversions, null), cancellation).Volts;
        var options = new CentroidOptions
        {
            Baseline = _baseline.Level,
            Noise = _baseline.Noise / Math.Sqrt(conversions),
            MinimumPoints = PeakPoints,
        };
        return ([.. Centroids.Find(controls, volts, options)], (from, to));
    }

    /// <exception cref="InterlockException">The analyser cannot reach the mass.</exception>
    public double Control(MassAxis axis, double mass) => Reaches(axis, mass) ?? throw new InterlockException(MassFaults.OutOfRange(mass));

    public double? Reaches(MassAxis axis, double mass) =>
        axis.ControlAt(mass) is var control
        && (IsSector ? control > 0.07 * MostTesla && control < 0.97 * MostTesla : Math.Abs(control) <= 10)
            ? control
            : null;

    private double MostTesla => Math.Min(settings.Field.CoilLimitVolts * Math.Abs(settings.TeslaPerVolt), settings.Field.HallRangeTesla);

    private static MassSpectrum Spectrum(List<ScanPeak> peaks, MassAxis axis) =>
        new(peaks.Select(peak => axis.MassAt(peak.Position)).ToArray(), peaks.Select(peak => peak.Intensity).ToArray());

    /// <summary>No two sweeps pass through the same fields, so each is put on one grid, on which they can be added and subtracted.</summary>
    private static MassSpectrum OnGrid(MassSpectrum profile, ScanPlan plan)
    {
        var (first, step) = (plan.Lowest - 0.5, Math.Log(10) / plan.SecondsPerDecade * ScanRunner.SweepDwell(plan.Conversions));
        var line = MathNet.Numerics.Interpolation.LinearSpline.InterpolateSorted(profile.Masses.ToArray(), profile.Intensities.ToArray());
        double[] grid =
        [
            .. Enumerable
                .Range(0, (int)(Math.Log((plan.Highest + 0.5) / first) / step))
                .Select(i => Math.Round(first * Math.Exp(i * step), 5)),
        ];
        return profile.WithPoints(
            grid,
            Array.ConvertAll(grid, mass => line.Interpolate(Math.Clamp(mass, profile.Masses.Span[0], profile.Masses.Span[^1])))
        );
    }

    private MassSpectrum Profile(double[] masses, RawScan raw) =>
        new(masses, Array.ConvertAll(raw.Volts, volts => volts - _baseline.Level)) { IsProfile = true };

    /// <remarks>The height is that of the window's best three points in a row, so it does not depend on where in the window the peak lies.</remarks>
    private MassSpectrum Windows(ScanPlan plan, double[] masses, double[] volts, int points)
    {
        List<double> centres = [],
            heights = [];
        var (top, listed) = (IsSector ? points : Math.Min(3, points), plan.Mode == ScanMode.SelectedIon);
        for (var first = 0; first < masses.Length; first += points)
        {
            double sum = 0,
                weight = 0,
                moment = 0,
                best = double.MinValue,
                running = 0;
            for (var i = first; i < first + points; i++)
            {
                var height = volts[i] - _baseline.Level;
                (sum, weight, moment) = (sum + height, weight + Math.Max(0, height), moment + Math.Max(0, height) * masses[i]);
                running += height - (i - first >= top ? volts[i - top] - _baseline.Level : 0);
                best = i - first >= top - 1 ? Math.Max(best, running / top) : best;
            }

            if (listed || sum > plan.Threshold * _baseline.Noise * Math.Sqrt((double)points / plan.Conversions))
            {
                centres.Add(listed ? masses[first + points / 2] : Math.Round(moment / weight, 3));
                heights.Add(Math.Max(0, best));
            }
        }

        return new MassSpectrum(centres.ToArray(), heights.ToArray());
    }

    private RawScan Visit(double[] controls, ScanPlan plan, (double At, double Pause)? when, CancellationToken cancellation) =>
        Ask(new VisitRequest(controls, plan.Conversions, when?.At) { Pause = when?.Pause ?? 0 }, cancellation);

    private RawScan Sweep(ScanPlan plan, double lowest, double highest, (double At, double Pause)? when, CancellationToken cancellation)
    {
        var (from, to) = plan.Down ? (highest * (1 + RunUp), lowest * (1 - RunUp / 2)) : (lowest * (1 - RunUp), highest * (1 + RunUp / 2));
        var request = new SweepRequest(from, to, plan.SecondsPerDecade, plan.Conversions, when?.At) { Pause = when?.Pause ?? 0 };
        for (var attempt = 0; attempt < MostSweeps; attempt++)
        {
            if (Ask(request, cancellation) is var raw && !FieldTrace.HasHole(raw))
            {
                return raw;
            }

            Flags.Add(MassFaults.SweptAgain);
        }

        throw new InterlockException(MassFaults.Stalled);
    }

    private RawScan Ask(ScanRequest request, CancellationToken cancellation)
    {
        var raw = (core.Ask(request, cancellation) as ScanReply)?.Scan ?? throw new InterlockException(MassFaults.SourceOff);
        Tallest = Math.Max(Tallest, raw.Volts.DefaultIfEmpty().Max());
        if (raw.Clipped > 0)
        {
            Flags.Add(MassFaults.Clipped);
        }

        if (raw.Repeated)
        {
            Flags.Add(MassFaults.Repeated);
        }

        return raw;
    }
}
