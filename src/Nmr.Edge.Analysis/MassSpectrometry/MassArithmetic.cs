using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Arithmetic on mass spectra, whose peaks never fall at quite the same m/z twice.</summary>
public static class MassArithmetic
{
    /// <summary>At unit resolution, peaks closer than this are one.</summary>
    public const double SamePeak = 0.3;

    /// <summary>The mean of some scans. Profiles on one grid stay a profile; otherwise each is centroided first.</summary>
    /// <param name="within">Peaks this close to a taller one join it.</param>
    public static MassSpectrum Mean(IReadOnlyList<MassSpectrum> scans, double within = SamePeak)
    {
        ArgumentOutOfRangeException.ThrowIfZero(scans.Count);
        if (scans is [var only])
        {
            return only;
        }

        var first = scans[0] with { Time = scans.Average(scan => scan.Time), Name = null };
        if (scans.All(scan => scan.Masses.Span.SequenceEqual(first.Masses.Span)))
        {
            return first.WithPoints(
                first.Masses,
                Enumerable.Range(0, first.Count).Select(i => scans.Average(scan => scan.Intensities.Span[i])).ToArray()
            );
        }

        // A mass is averaged over the scans that visited it.
        var peaks = scans.Select(Centroids.Of).ToList();
        var events = scans.CountBy(scan => scan.Event).ToList();
        first = events.Count > 1 ? first with { Event = ScanEvent.Unknown } : first;
        var pooled = (first with { IsProfile = false }).WithPoints(
            peaks.SelectMany(scan => scan.Masses.ToArray()).ToArray(),
            peaks.SelectMany(scan => scan.Intensities.ToArray().Select((intensity, i) => intensity / Visits(scan, i))).ToArray()
        );
        return Merge(pooled, within);

        int Visits(MassSpectrum scan, int point) =>
            events.Count == 1
                ? scans.Count
                : events.Sum(
                    each => each.Key.Visits(MassSpectrum.Nominal(scan.Masses.Span[point])) || each.Key == scan.Event ? each.Value : 0
                );
    }

    /// <summary>Joins each peak to a taller one nearby, at their centroid. Peaks that are not above zero go.</summary>
    public static MassSpectrum Merge(MassSpectrum spectrum, double within = SamePeak)
    {
        var (masses, left) = (spectrum.Masses.ToArray(), spectrum.Intensities.ToArray());
        List<double> centres = [],
            sums = [];
        foreach (var tallest in Enumerable.Range(0, left.Length).OrderByDescending(i => left[i]).Where(i => left[i] > 0))
        {
            var start = tallest;
            while (start > 0 && masses[tallest] - masses[start - 1] <= within)
            {
                start--;
            }

            double sum = 0,
                moment = 0;
            for (var i = start; i < masses.Length && masses[i] - masses[tallest] <= within; i++)
            {
                var intensity = Math.Max(0, left[i]);
                (sum, moment, left[i]) = (sum + intensity, moment + intensity * (masses[i] - masses[tallest]), 0);
            }

            centres.Add(masses[tallest] + moment / sum);
            sums.Add(sum);
        }

        return spectrum.WithPoints(centres.ToArray(), sums.ToArray());
    }

    /// <summary>Takes each peak of the background from the nearest of the spectrum. Peaks that are left at or below zero go.</summary>
    /// <remarks>Profiles on one grid are subtracted point by point and keep their noise, so that a threshold can still be found.</remarks>
    public static MassSpectrum Subtract(MassSpectrum spectrum, MassSpectrum background, double within = SamePeak)
    {
        if (spectrum.IsProfile && spectrum.Masses.Span.SequenceEqual(background.Masses.Span))
        {
            return spectrum.WithPoints(
                spectrum.Masses,
                spectrum.Intensities.ToArray().Zip(background.Intensities.ToArray(), (all, part) => all - part).ToArray()
            );
        }

        (spectrum, background) = (Centroids.Of(spectrum), Centroids.Of(background));
        var (masses, left) = (spectrum.Masses.ToArray(), spectrum.Intensities.ToArray());
        for (int i = 0, nearest = 0; i < background.Count && masses.Length > 0; i++)
        {
            var mass = background.Masses.Span[i];
            while (nearest + 1 < masses.Length && Math.Abs(masses[nearest + 1] - mass) <= Math.Abs(masses[nearest] - mass))
            {
                nearest++;
            }

            left[nearest] -= Math.Abs(masses[nearest] - mass) <= within ? background.Intensities.Span[i] : 0;
        }

        return spectrum.WithPoints(masses.Where((_, i) => left[i] > 0).ToArray(), left.Where(intensity => intensity > 0).ToArray());
    }

    /// <summary>Scales the tallest peak to 100.</summary>
    public static MassSpectrum Normalize(MassSpectrum spectrum) =>
        spectrum.BasePeak is var (_, tallest)
            ? spectrum.WithPoints(spectrum.Masses, Array.ConvertAll(spectrum.Intensities.ToArray(), intensity => intensity / tallest * 100))
            : spectrum;

    /// <summary>The points from one m/z to another.</summary>
    public static MassSpectrum Between(MassSpectrum spectrum, double from, double to)
    {
        var masses = spectrum.Masses.ToArray();
        var (start, count) = (masses.Count(mass => mass < from), masses.Count(mass => mass >= from && mass <= to));
        return spectrum.WithPoints(spectrum.Masses.Slice(start, count), spectrum.Intensities.Slice(start, count));
    }

    /// <summary>Puts a scan whose axis is a control, or an uncorrected m/z, on a calibrated axis.</summary>
    public static MassSpectrum Calibrated(MassSpectrum spectrum, MassAxis axis) =>
        spectrum.WithPoints(
            Array.ConvertAll(spectrum.Masses.ToArray(), control => Math.Max(0, Math.Min(axis.MassAt(control), MassSpectrum.HighestMass))),
            spectrum.Intensities
        ) with
        {
            Event = spectrum.Event with
            {
                Windows = Array.ConvertAll(spectrum.Event.Windows, window =>
                    (axis.MassAt(window.From), axis.MassAt(window.To)) is var (one, other) && one < other
                        ? new(one, other)
                        : new MassWindow(other, one)
                ),
            },
        };
}
