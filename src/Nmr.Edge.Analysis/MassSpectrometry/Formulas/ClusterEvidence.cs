namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How likely a measured cluster is if it is a given formula's, when it is not known how well the instrument measures.</summary>
internal static class ClusterEvidence
{
    /// <summary>An ordinary spectrum's error in an isotope peak: a share of the peak, and a share of the tallest.</summary>
    private const double OfPeak = 0.07,
        OfTallest = 0.003;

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
        var measured = cluster.Abundances;
        var tallest = measured.Index().MaxBy(peak => peak.Item).Index;
        var faintest = Math.Min(0.05, measured.Where(share => share > 0).Min() / measured[tallest]);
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
            var error = scale * double.Hypot(OfPeak * Math.Max(seen, 0), OfTallest);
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
}
