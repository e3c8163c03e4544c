namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How likely a measured cluster is if it is a given formula's, when it is not known how well the instrument measures.</summary>
internal static class ClusterEvidence
{
    /// <summary>An ordinary spectrum's error in an isotope peak: a share of the peak, and a share of the tallest.</summary>
    private const double OfPeak = 0.07,
        OfTallest = 0.003;

    /// <summary>A weak cluster also has the noise of the whole spectrum.</summary>
    private const double OfBasePeak = 0.0005;

    private const int LostHydrogens = 2;

    /// <summary>Multiples of that error, each with how often it is met. The least is that of a cluster which was computed.</summary>
    private static readonly (double Scale, double Share)[] Instruments =
    [
        (0.001, 0.01),
        (0.1, 0.04),
        (0.35, 0.25),
        (1, 0.42),
        (2.5, 0.22),
        (7, 0.06),
    ];

    /// <summary>The natural logarithm of the likelihood, but for a constant.</summary>
    /// <param name="computed">From the same first mass, and two masses longer if the cluster is whole.</param>
    public static double Of(IsotopeCluster cluster, double[] computed)
    {
        var tallest = cluster.Abundances.Index().MaxBy(peak => peak.Item).Index;
        var (measured, faintest, noise) = Surroundings(cluster, computed, tallest);
        var peaks = Enumerable
            .Range(0, computed.Length)
            .Where(i => i != tallest)
            .Select(
                i => (
                    Place: i,
                    Seen: measured.ElementAtOrDefault(i) / measured[tallest],
                    Expected: computed[i] / Math.Max(1e-12, computed[tallest])
                )
            )
            .ToList();
        var each = Array.ConvertAll(
            Instruments,
            instrument => Math.Log(instrument.Share) + peaks.Sum(peak => Peak(peak.Place, peak.Seen, peak.Expected, instrument.Scale))
        );
        var best = each.Max();
        return best + Math.Log(each.Sum(logarithm => Math.Exp(logarithm - best)));

        double Peak(int place, double seen, double expected, double scale)
        {
            // A peak that is not listed may have been under the threshold, and then says only that it is small.
            var error = scale * double.Hypot(OfPeak * Math.Max(seen, 0), noise);
            if (seen == 0)
            {
                return Student(Math.Max(0, expected - faintest) / error);
            }

            // Ions that take up a proton in the source raise the peak after a strong one, and nothing lowers it.
            var raised = scale >= 1 && seen > expected && place % 2 == 1 ? 1.6 : 1;
            return Student((seen - expected) / (raised * error)) - Math.Log(error);
        }

        // Five degrees of freedom, so that one peak with a stranger under it does not decide alone.
        static double Student(double z) => -3 * Math.Log(1 + z * z / 5);
    }

    /// <summary>
    /// What the rest of a spectrum says: how much of the cluster is from ions that lost hydrogen, and how faint a peak shows.
    /// </summary>
    /// <returns>The cluster without those ions' isotopes; and the weakest listed peak and the noise, as shares of its tallest.</returns>
    private static (double[] Measured, double Faintest, double Noise) Surroundings(IsotopeCluster cluster, double[] computed, int tallest)
    {
        double[] measured = [.. cluster.Abundances];
        if (!cluster.HasLighterPeaks || cluster.Spectrum is not { } spectrum)
        {
            return (measured, Math.Min(0.05, measured.Where(share => share > 0).Min() / measured[tallest]), OfTallest);
        }

        var top = Height(cluster.First + tallest);
        var lighter = Enumerable.Range(cluster.First - LostHydrogens, LostHydrogens).Select(mass => Height(mass) / top * measured[tallest]);
        double[] shares = [.. lighter, .. measured];
        for (var lost = 0; lost < LostHydrogens; lost++)
        {
            // No formula may explain a peak away altogether.
            for (var k = 1; k < computed.Length && lost + k < shares.Length; k++)
            {
                shares[lost + k] = Math.Max(0.3 * shares[lost + k], shares[lost + k] - shares[lost] * computed[k] / computed[0]);
            }
        }

        var heights = spectrum.Intensities.ToArray().Where(height => height > 0).ToList();
        var removed = 1 - shares[LostHydrogens + tallest] / measured[tallest];
        return (shares[LostHydrogens..], Math.Min(0.5, heights.Min() / top), OfTallest + OfBasePeak * heights.Max() / top + 0.05 * removed);

        double Height(int mass) => Math.Max(0, spectrum.Sum(mass - 0.35, mass + 0.65));
    }
}
