using MathNet.Numerics.RootFinding;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Measured peaks at successive whole masses, scaled to sum to 1.</summary>
public sealed class IsotopeCluster
{
    private const int Widest = 40;

    /// <summary>Peaks of a contaminant under this share of its tallest are too noisy to decide how much of it there is.</summary>
    private const double WeakContaminantPeak = 0.05;

    /// <summary>The most that the next peak can have of the first for each unit of mass. Pure silicon has that.</summary>
    private const double MostIsotope = 0.0018;

    private IsotopeCluster(int first, double[] intensities, double[] masses, bool isWhole)
    {
        var start = Array.FindIndex(intensities, intensity => intensity > 0);
        if (start < 0 || intensities.Length - start < 2)
        {
            throw new MassAnalysisException(
                $"m/z {first} to {first + intensities.Length - 1} do not hold a peak with a mass above it, as a cluster needs. Check --cluster."
            );
        }

        var sum = intensities.Sum(intensity => Math.Max(0, intensity));
        (First, Masses, IsWhole) = (first + start, masses[start..], isWhole);
        Abundances = [.. intensities[start..].Select(intensity => Math.Max(0, intensity) / sum)];
    }

    /// <summary>The whole mass of the first peak.</summary>
    public int First { get; }

    public int Last => First + Abundances.Count - 1;

    public IReadOnlyList<double> Abundances { get; }

    /// <summary>Where each peak was measured; NaN if there is none, or its mass is given only as a whole number.</summary>
    internal double[] Masses { get; }

    /// <summary>True where the cluster ends because the peaks do, and false where it was cut out of others.</summary>
    internal bool IsWhole { get; }

    /// <summary>
    /// The spectrum that it is from, whose lighter peaks may be its fragments. Null once a contaminant is known to be there.
    /// </summary>
    internal MassSpectrum? Spectrum { get; private init; }

    internal bool HasLighterPeaks => Spectrum is { Count: > 0 } spectrum && MassSpectrum.Nominal(spectrum.Masses.Span[0]) < First;

    /// <summary>Whether the spectrum has a peak beyond it that was too weak to be chosen, but could be the molecular ion.</summary>
    internal bool HasHeavierPeak =>
        Spectrum is { BasePeak.Intensity: var tallest } spectrum
        && Enumerable
            .Range(0, spectrum.Count)
            .Any(i => MassSpectrum.Nominal(spectrum.Masses.Span[i]) > Last && spectrum.Intensities.Span[i] > 0.005 * tallest);

    /// <summary>The peaks from one whole mass to another.</summary>
    /// <exception cref="MassAnalysisException">There are too few, or the range is too wide.</exception>
    public static IsotopeCluster Between(MassSpectrum spectrum, int first, int last) => Cut(spectrum, first, last, isWhole: false);

    /// <summary>The whole spectrum if it is one cluster, and otherwise its heaviest, which is usually the molecular ion's.</summary>
    /// <exception cref="MassAnalysisException">There are too few peaks.</exception>
    public static IsotopeCluster Find(MassSpectrum spectrum)
    {
        var nominal = spectrum.ToNominal();
        var peaks = nominal
            .Masses.ToArray()
            .Zip(nominal.Intensities.ToArray())
            .Where(peak => peak is ( >= 1, > 0))
            .ToDictionary(peak => (int)peak.First, peak => peak.Second);
        if (peaks.Count == 0)
        {
            throw new MassAnalysisException("the spectrum has no peaks.");
        }

        var (first, last) = (peaks.Keys.Min(), peaks.Keys.Max());
        if (
            last - first > 20
            || Enumerable.Range(first, last - first).Any(mass => !peaks.ContainsKey(mass) && !peaks.ContainsKey(mass + 1))
        )
        {
            var strong = 0.02 * peaks.Values.Max();
            last = peaks.Where(peak => peak.Value >= strong).Max(peak => peak.Key);
            var tallest = Enumerable.Range(last - 6, 7).MaxBy(peaks.GetValueOrDefault);

            // Only chlorine and bromine put a strong peak two units under the tallest. If it is much weaker, there is one above too.
            var least = (peaks.GetValueOrDefault(tallest + 2) > 0.25 * peaks[tallest] ? 0.12 : 0.6) * peaks[tallest];
            first = tallest;
            while (tallest - first < 8 && peaks.GetValueOrDefault(first - 2) > Math.Max(least, peaks.GetValueOrDefault(first - 1)))
            {
                first -= 2;
            }

            // A next peak that no isotopes could give is the molecular ion, above a stronger one that has lost hydrogen.
            if (peaks.GetValueOrDefault(first + 1) > Math.Max(strong, (0.1 + MostIsotope * first) * peaks[first]))
            {
                first++;
            }

            while (last - first < 20 && (peaks.ContainsKey(last + 1) || peaks.ContainsKey(last + 2)))
            {
                last++;
            }
        }

        // A lone peak says that the next two are too weak to be seen.
        return Cut(spectrum, first, last > first ? last : first + 2, isWhole: true);
    }

    /// <summary>Subtracts the most of a compound's pattern that leaves none of its strong peaks negative.</summary>
    /// <returns>What is left, and the contaminant's share of the cluster.</returns>
    /// <exception cref="MassAnalysisException">The compound has no peak here, or nothing is left.</exception>
    public (IsotopeCluster Remainder, double Factor) Without(Formula contaminant)
    {
        var pattern = IsotopePattern.Of(contaminant);
        var tallest = pattern.Max(peak => peak.Abundance);
        var inside = pattern.Where(peak => peak.Mz >= First && peak.Mz <= Last).ToList();
        var multiple = inside
            .Where(peak => peak.Abundance >= WeakContaminantPeak * tallest)
            .Min(peak => (double?)Abundances[peak.Mz - First] / peak.Abundance)
            ?? throw new MassAnalysisException(
                $"{contaminant} starts at m/z {pattern[0].Mz}, and has no strong peak in the cluster from {First} to {Last}."
            );
        double[] left = [.. Abundances];
        foreach (var peak in inside)
        {
            // What is left of a strong peak is mostly its measuring error, and must not be taken for the cluster's start.
            var share = multiple * peak.Abundance;
            left[peak.Mz - First] -= share;
            left[peak.Mz - First] *=
                left[peak.Mz - First] < 0.05 * share && left.Take(peak.Mz - First).All(earlier => earlier <= 0) ? 0 : 1;
        }

        return left.Sum() > 0.01
            ? (new IsotopeCluster(First, left, [.. left.Select(_ => double.NaN)], IsWhole), multiple * inside.Sum(peak => peak.Abundance))
            : throw new MassAnalysisException($"nothing is left of the cluster once {contaminant} is removed.");
    }

    /// <summary>Each way in which this can be a cluster mixed with its own copy one unit lower.</summary>
    /// <returns>The cluster, and the copy's size relative to it.</returns>
    /// <remarks>As polynomials, the mixture is (x + z) times the cluster, so −x is one of its roots.</remarks>
    public IEnumerable<(IsotopeCluster Cluster, double Ratio)> WithoutHydrogenLoss()
    {
        const int steps = 400;
        var count = Abundances.ToList().FindLastIndex(abundance => abundance > 0) + 1;
        for (var step = 0; step < steps && count > 2; step++)
        {
            var (low, high) = (Math.Pow(10, -2 + 4.0 * step / steps), Math.Pow(10, -2 + 4.0 * (step + 1) / steps));
            if (Remainder(low) > 0 != Remainder(high) > 0 && Brent.TryFindRoot(Remainder, low, high, 1e-12, 200, out var ratio))
            {
                var cluster = Divide(ratio, count);
                if (cluster[0] > 0 && cluster.Min() > -0.02 * cluster.Max())
                {
                    yield return (new IsotopeCluster(First + 1, cluster, Masses[1..count], IsWhole), ratio);
                }
            }
        }

        double Remainder(double ratio) =>
            Abundances.Take(count).Reverse().Aggregate((sum, abundance) => abundance - ratio * sum)
            / Math.Pow(Math.Max(1, ratio), count - 1);
    }

    private static IsotopeCluster Cut(MassSpectrum spectrum, int first, int last, bool isWhole)
    {
        if (last - first >= Widest || last < first || first < 1)
        {
            throw new MassAnalysisException($"m/z {first} to {last} is no cluster: one spans at most {Widest} masses, from 1 up.");
        }

        double[] intensities = new double[last - first + 1],
            moments = new double[intensities.Length];
        var exact = false;
        for (var i = 0; i < spectrum.Count; i++)
        {
            var (mass, intensity) = (spectrum.Masses.Span[i], spectrum.Intensities.Span[i]);
            if (MassSpectrum.Nominal(mass) - first is >= 0 and var place && place < intensities.Length)
            {
                intensities[place] += intensity;
                moments[place] += intensity * mass;
                exact |= !double.IsInteger(mass);
            }
        }

        return new IsotopeCluster(
            first,
            intensities,
            [.. moments.Zip(intensities, (moment, sum) => exact && sum > 0 ? moment / sum : double.NaN)],
            isWhole
        )
        {
            Spectrum = spectrum,
        };
    }

    /// <summary>Synthetic division, from the end at which errors shrink.</summary>
    private double[] Divide(double ratio, int count)
    {
        var cluster = new double[count - 1];
        for (var done = 0; done < cluster.Length; done++)
        {
            var i = ratio < 1 ? cluster.Length - 1 - done : done;
            cluster[i] =
                ratio < 1
                    ? Abundances[i + 1] - (done == 0 ? 0 : ratio * cluster[i + 1])
                    : (Abundances[i] - (done == 0 ? 0 : cluster[i - 1])) / ratio;
        }

        return cluster;
    }
}
