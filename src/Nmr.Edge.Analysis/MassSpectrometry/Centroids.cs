using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>A peak of a scan, on whatever axis the scan has: m/z, a DAC voltage or a field.</summary>
/// <param name="Intensity">The sum of its points above the baseline.</param>
/// <param name="Width">At half height, on the same axis. Null where the scan was centroided already.</param>
public readonly record struct ScanPeak(double Position, double Intensity, double? Width = null);

public sealed record CentroidOptions
{
    /// <summary>The signal where there is no peak. Null finds it from the scan.</summary>
    public double? Baseline { get; init; }

    /// <summary>The baseline's standard deviation. Null finds it from the scan.</summary>
    public double? Noise { get; init; }

    /// <summary>How many times the noise a point must be above the baseline.</summary>
    public double Threshold { get; init; } = 2.576;

    /// <summary>How many such points in a row make a peak.</summary>
    public int MinimumPoints { get; init; } = 3;
}

/// <summary>Turns a profile scan into peaks: runs of points above the noise, split at their valleys.</summary>
public static class Centroids
{
    /// <summary>A profile's peaks as a spectrum. One that is centroided already comes back as it is.</summary>
    public static MassSpectrum Of(MassSpectrum spectrum)
    {
        if (!spectrum.IsProfile)
        {
            return spectrum;
        }

        var peaks = Find(spectrum);
        return spectrum.WithPoints(peaks.Select(peak => peak.Position).ToArray(), peaks.Select(peak => peak.Intensity).ToArray()) with
        {
            IsProfile = false,
        };
    }

    /// <summary>The peaks of a profile, or the points of a centroided spectrum.</summary>
    public static IReadOnlyList<ScanPeak> Find(MassSpectrum spectrum, CentroidOptions? options = null) =>
        spectrum.IsProfile
            ? Find(spectrum.Masses.Span, spectrum.Intensities.Span, options)
            :
            [
                .. spectrum
                    .Masses.ToArray()
                    .Zip(spectrum.Intensities.ToArray(), (mass, intensity) => new ScanPeak(mass, intensity))
                    .Where(peak => peak.Intensity > 0),
            ];

    /// <param name="positions">In the order of the scan, which may go up or down.</param>
    /// <returns>In the same order.</returns>
    public static IReadOnlyList<ScanPeak> Find(
        ReadOnlySpan<double> positions,
        ReadOnlySpan<double> intensities,
        CentroidOptions? options = null
    )
    {
        options ??= new();
        ArgumentOutOfRangeException.ThrowIfNotEqual(intensities.Length, positions.Length);
        List<ScanPeak> peaks = [];
        var (places, heights) = (positions.ToArray(), intensities.ToArray());
        var (level, spread) = heights.Length == 0 ? default : Floor(heights);
        var (baseline, noise) = (options.Baseline ?? level, options.Noise ?? spread);
        heights = Array.ConvertAll(heights, height => height - baseline);
        for (var start = 0; start < heights.Length; start++)
        {
            var end = start;
            while (end < heights.Length && heights[end] > options.Threshold * noise && !(end > start && IsGap(end)))
            {
                end++;
            }

            if (end - start >= Math.Max(1, options.MinimumPoints))
            {
                // One more point on each side lets a narrow peak's flanks be measured.
                var part = (start > 0 && !IsGap(start) ? start - 1 : start)..(end < heights.Length && !IsGap(end) ? end + 1 : end);
                peaks.AddRange(Split(places[part], heights[part], noise));
            }

            start = Math.Max(start, end - 1);
        }

        return peaks;

        // Some systems store only the points above their own threshold.
        bool IsGap(int i) => i > 1 && i + 1 < places.Length && Step(i) > 4 * Math.Max(Step(i - 1), Step(i + 1));

        double Step(int i) => Math.Abs(places[i] - places[i - 1]);
    }

    /// <summary>The level and spread of the points that are in no peak.</summary>
    private static (double Level, double Noise) Floor(double[] heights)
    {
        if (heights.Min() == 0 && 50 * heights.Count(height => height == 0) > heights.Length)
        {
            return (0, 0);
        }

        var level = TraceNoise.Quantile(heights, 0.25);
        var noise = 0.0;
        for (var round = 0; round < 6; round++)
        {
            // Peaks only add, so the points below the level are noise alone.
            noise = TraceNoise.Quantile([.. heights.Where(height => height <= level).Select(height => level - height)], 0.683);
            level = TraceNoise.Quantile([.. heights.Where(height => height <= level + 3 * noise)], 0.5);
        }

        return (level, Math.Max(noise, 1e-7 * (heights.Max() - level)));
    }

    private static IEnumerable<ScanPeak> Split(double[] places, double[] heights, double noise)
    {
        var prominences = Maxima.Prominences([0, .. heights, 0])[1..^1];
        List<int> apexes =
        [
            .. Enumerable.Range(0, heights.Length).Where(i => prominences[i] > Math.Max(4 * noise, 0.3 * heights[i]) && heights[i] > 0),
        ];
        var bounds = Maxima.Valleys(heights, apexes);
        foreach (var (k, apex) in apexes.Index())
        {
            // Leaving out the feet keeps a neighbour's flank, or a tail, from pulling the centroid.
            var (first, last) = (bounds[k], bounds[k + 1]);
            var foot = Math.Min(
                0.9 * heights[apex],
                Math.Max(0.1 * heights[apex], Math.Max(k > 0 ? heights[first] : 0, k + 1 < apexes.Count ? heights[last] : 0))
            );
            double sum = 0,
                weight = 0,
                moment = 0;
            for (var i = first; i <= last; i++)
            {
                sum += Math.Max(0, heights[i]) * ((i == first && k > 0) || (i == last && k + 1 < apexes.Count) ? 0.5 : 1);
                weight += Math.Max(0, heights[i] - foot);
                moment += Math.Max(0, heights[i] - foot) * places[i];
            }

            var step = Math.Abs(places[last] - places[first]) / Math.Max(1, last - first);
            yield return new ScanPeak(moment / weight, sum, step * Maxima.Width(heights, apex, heights[apex] / 2, first, last));
        }
    }
}
