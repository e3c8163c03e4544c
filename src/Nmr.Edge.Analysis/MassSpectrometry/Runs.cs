using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Intensity at each whole mass in each scan.</summary>
/// <param name="Intensities">For each scan, an intensity for each mass.</param>
public sealed record MassMap(double[] Times, int[] Masses, double[][] Intensities)
{
    private const int MostCells = 30_000_000;

    /// <summary>Only masses that some scan has a point at are listed. A scan without a time has its number instead.</summary>
    /// <exception cref="MassAnalysisException">It would be too large.</exception>
    public static MassMap Of(IReadOnlyList<MassSpectrum> scans)
    {
        var nominal = scans.Select(scan => scan.ToNominal()).ToList();
        int[] masses = [.. nominal.SelectMany(scan => scan.Masses.ToArray()).Select(mass => (int)mass).Distinct().Order()];
        if ((long)masses.Length * scans.Count > MostCells)
        {
            throw new MassAnalysisException(
                $"{scans.Count} scans by {masses.Length} masses are over the limit of {MostCells:N0} cells. Take a part with --time or --mass-range."
            );
        }

        return new MassMap([.. scans.Select((scan, i) => scan.Time ?? i + 1)], masses, [.. nominal.Select(Row)]);

        double[] Row(MassSpectrum scan)
        {
            var row = new double[masses.Length];
            for (var i = 0; i < scan.Count; i++)
            {
                row[Array.BinarySearch(masses, (int)scan.Masses.Span[i])] = scan.Intensities.Span[i];
            }

            return row;
        }
    }

    /// <summary>The same with NaN where a scan did not visit a mass.</summary>
    internal static MassMap OfVisited(IReadOnlyList<MassSpectrum> scans)
    {
        var map = Of(scans);
        foreach (var (scan, row) in scans.Zip(map.Intensities))
        {
            for (var i = 0; i < row.Length; i++)
            {
                row[i] = row[i] != 0 || scan.Event.Visits(map.Masses[i]) ? row[i] : double.NaN;
            }
        }

        return map;
    }
}

/// <summary>Views of a run: its chromatograms, and its spectrum at a time.</summary>
public static class Runs
{
    /// <summary>A scan across a narrow peak's flank is tilted, but leaves one compound's two flanks more alike than this.</summary>
    private const double LeastLikeness = 0.7;

    /// <summary>The scans that make up the chromatogram, in order of time. Where none has a time, each has its number from 1.</summary>
    /// <remarks>Scans of fragments are left out, unless there are no others. So are selected ions that alternate with full scans.</remarks>
    public static IReadOnlyList<MassSpectrum> InOrder(this MassRun run) => run.Series()[0];

    /// <summary>Each scan's sum, since the totals that files store are often wrong. With no scans it is the first stored trace.</summary>
    public static Chromatogram TotalIon(this MassRun run)
    {
        if (run is { Scans: [], Chromatograms: [var stored, ..] })
        {
            return stored;
        }

        var series = run.Series();
        var trace = Trace(run, series[0], "Total ion current", new(double.NegativeInfinity, double.PositiveInfinity));
        return series.Count > 1 ? trace with { Flags = [.. trace.Flags, MassFlags.SeveralEvents] } : trace;
    }

    /// <summary>It has a point only for each scan that visited the mass, and all its points are from one kind of scan.</summary>
    /// <param name="tolerance">Either side of the mass. Null takes in the whole mass's bin for a whole number, and 0.5 for any other.</param>
    public static Chromatogram Ion(this MassRun run, double mass, double? tolerance = null)
    {
        var (below, above) = tolerance is null && double.IsInteger(mass) ? (0.35, 0.65) : (tolerance ?? 0.5, tolerance ?? 0.5);
        var (from, to) = (mass - below, mass + above);
        var visits = run.Series().ConvertAll(series => series.FindAll(scan => scan.Event.Visits(from, to) || scan.Sum(from, to) != 0));
        var scans = visits.Find(series => series.Exists(scan => scan.Sum(from, to) != 0)) ?? visits.MaxBy(series => series.Count)!;
        return Trace(run, scans, string.Create(CultureInfo.InvariantCulture, $"m/z {mass}"), new(from, to));
    }

    /// <summary>The scans between two times or, if there is none, the one nearest to them.</summary>
    /// <exception cref="MassAnalysisException">The run has no scans, or the times lie outside it.</exception>
    public static IReadOnlyList<MassSpectrum> Between(this MassRun run, double from, double to)
    {
        var scans = run.InOrder();
        if (scans is not [{ Time: { } first }, ..])
        {
            throw new MassAnalysisException("the file is a chromatogram with no spectra.");
        }

        var last = scans[^1].Time ?? first;
        var margin = scans.Count > 1 ? (last - first) / (scans.Count - 1) : 1;
        return to < first - margin || from > last + margin
                ? throw new MassAnalysisException(
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"there is no scan at {from:G6} s: the run goes from {first:G6} to {last:G6} s."
                    )
                )
            : scans.Where(scan => scan.Time >= from && scan.Time <= to).ToList() is [_, ..] inside ? inside
            : [scans.MinBy(scan => Math.Abs(scan.Time.GetValueOrDefault() - (from + to) / 2))!];
    }

    /// <summary>Each peak's spectrum: the mean of the scans across its top, less the scans at the foot of its group. One that changes across the peak is flagged.</summary>
    /// <remarks>A mean across the top also evens out the tilt that a changing concentration gives a single scan.</remarks>
    public static IReadOnlyList<MassSpectrum> SpectraOf(this MassRun run, IReadOnlyList<ChromatographicPeak> peaks)
    {
        var scans = run.InOrder();
        double[] times = [.. scans.Select(scan => scan.Time.GetValueOrDefault())];
        return [.. peaks.Select(Spectrum)];

        MassSpectrum Spectrum(ChromatographicPeak peak)
        {
            var (first, last) = (
                Nearest(times, Math.Max(peak.Start, peak.Time - peak.Width / 4)),
                Nearest(times, Math.Min(peak.End, peak.Time + peak.Width / 4))
            );
            var top = MassArithmetic.Mean([.. scans.Skip(first).Take(last - first + 1)]) with { Time = peak.Time };

            // A foot that is still high, as at the end of a run, holds the compound itself.
            var feet = new[] { scans[Nearest(times, peak.GroupStart)], scans[Nearest(times, peak.GroupEnd)] }
                .OrderBy(scan => scan.Total)
                .ToArray();
            var clean = feet[1].Total - feet[0].Total < 0.1 * (top.Total - feet[0].Total) ? feet : feet[..1];
            var background = MassArithmetic.Mean(clean);
            var spectrum = MassArithmetic.Subtract(top, background) is { Count: > 0 } net ? net : top;
            return IsMixed(peak, background) ? spectrum with { Flags = [.. spectrum.Flags, MassFlags.MixedPeak] } : spectrum;
        }

        // Only a strong peak's flanks have spectra that can be compared, and a fused one is known to have neighbours.
        bool IsMixed(ChromatographicPeak peak, MassSpectrum background)
        {
            if (peak is not { SignalToNoise: > 50, Split: PeakSplit.None, Flags: [] })
            {
                return false;
            }

            var (front, back) = (Flank(-1), Flank(1));
            return Math.Min(front.Total, back.Total) > 0.15 * peak.Height && Likeness(front, back) < LeastLikeness;

            MassSpectrum Flank(int side) => MassArithmetic.Subtract(scans[Nearest(times, peak.Time + side * 0.6 * peak.Width)], background);
        }
    }

    /// <summary>The scan nearest to each time.</summary>
    public static IReadOnlyList<MassSpectrum> ScansAt(this MassRun run, IEnumerable<double> times)
    {
        var scans = run.InOrder();
        double[] clock = [.. scans.Select(scan => scan.Time.GetValueOrDefault())];
        return [.. times.Select(time => scans[Nearest(clock, time)])];
    }

    /// <summary>The run with only its scans of selected ions.</summary>
    /// <exception cref="MassAnalysisException">It has none.</exception>
    internal static MassRun SelectedIons(this MassRun run)
    {
        // The widest of several series stands for the full scans, even if its masses repeat as a list's do.
        var series = run.Series();
        var scans = series.Skip(series.Count > 1 ? 1 : 0).SelectMany(each => each).Where(scan => scan.Event.IsSelectedIons).ToList();
        return scans.Count > 0
            ? run with { Scans = [.. scans.OrderBy(scan => scan.Time)] }
            : throw new MassAnalysisException("the run has no scans of selected ions.");
    }

    /// <summary>The cosine between two spectra at whole masses.</summary>
    private static double Likeness(MassSpectrum one, MassSpectrum other)
    {
        var rows = MassMap.Of([one, other]).Intensities;
        return System.Numerics.Tensors.TensorPrimitives.CosineSimilarity<double>(rows[0], rows[1]);
    }

    private static int Nearest(double[] times, double time)
    {
        var next = Array.BinarySearch(times, time) is var found && found < 0 ? ~found : found;
        return next == times.Length || (next > 0 && time - times[next - 1] < times[next] - time) ? next - 1 : next;
    }

    private static List<List<MassSpectrum>> Series(this MassRun run)
    {
        var timed = run.HasTimes
            ? run.Scans.Where(scan => scan.Time is not null)
            : run.Scans.Select((scan, i) => scan with { Time = i + 1 });
        var level = timed.Min(scan => (int?)scan.Level);
        return ScanSeries.Of([.. timed.Where(scan => scan.Level == level).OrderBy(scan => scan.Time)]);
    }

    private static Chromatogram Trace(MassRun run, List<MassSpectrum> scans, string name, MassWindow masses) =>
        new(scans.Select(scan => scan.Time.GetValueOrDefault()).ToArray(), scans.Select(scan => scan.Sum(masses.From, masses.To)).ToArray())
        {
            Name = name,
            Unit = run.Unit,
            Flags = run.HasTimes ? [] : [MassFlags.NoTimes],
            Source = (scans, masses),
        };
}
