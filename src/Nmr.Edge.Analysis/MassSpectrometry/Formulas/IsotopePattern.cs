namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>All the isotopologues of one whole mass.</summary>
/// <param name="Mz">The sum of the mass numbers.</param>
/// <param name="Mass">Their mean exact mass, for the neutral molecule.</param>
public readonly record struct IsotopePeak(int Mz, double Abundance, double Mass);

/// <summary>A formula's cluster at unit resolution.</summary>
public static class IsotopePattern
{
    /// <param name="weakest">Peaks under this share of the whole are left out.</param>
    /// <returns>The peaks in order of mass. Their abundances sum to 1.</returns>
    public static IReadOnlyList<IsotopePeak> Of(Formula formula, double weakest = 1e-6)
    {
        var whole = new Distribution(0, [1], [0]);
        foreach (var (symbol, count) in formula.Atoms)
        {
            var element = Element.Of(symbol);
            var power = new Distribution(element.Lightest, element.Abundances, element.Moments);
            for (var left = count; left > 0; left /= 2)
            {
                whole = left % 2 == 1 ? whole.Times(power) : whole;
                power = left > 1 ? power.Times(power) : power;
            }
        }

        var floor = Math.Min(weakest, whole.Abundances.Max());
        var kept = whole.Abundances.Index().Where(peak => peak.Item >= floor && peak.Item > 0).ToList();
        var sum = kept.Sum(peak => peak.Item);
        return [.. kept.Select(peak => new IsotopePeak(whole.First + peak.Index, peak.Item / sum, whole.Moments[peak.Index] / peak.Item))];
    }

    /// <param name="Moments">Each abundance times its mean mass, which convolves by the product rule.</param>
    private sealed record Distribution(int First, double[] Abundances, double[] Moments)
    {
        /// <summary>Dropping the far tails keeps a large molecule's arrays short.</summary>
        private const double Negligible = 1e-20;

        public Distribution Times(Distribution other)
        {
            var abundances = new double[Abundances.Length + other.Abundances.Length - 1];
            var moments = new double[abundances.Length];
            for (var i = 0; i < Abundances.Length; i++)
            {
                for (var j = 0; j < other.Abundances.Length; j++)
                {
                    abundances[i + j] += Abundances[i] * other.Abundances[j];
                    moments[i + j] += Moments[i] * other.Abundances[j] + Abundances[i] * other.Moments[j];
                }
            }

            var kept = Array.FindIndex(abundances, share => share > Negligible)..(
                Array.FindLastIndex(abundances, share => share > Negligible) + 1
            );
            return new Distribution(First + other.First + kept.Start.Value, abundances[kept], moments[kept]);
        }
    }
}
