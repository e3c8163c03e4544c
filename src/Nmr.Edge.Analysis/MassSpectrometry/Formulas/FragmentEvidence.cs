using Nmr.Edge.Signals;
using static Nmr.Edge.Analysis.MassSpectrometry.ChemicalRules;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How well a formula accounts for the lighter peaks of a whole spectrum, each of which must be a part of it.</summary>
/// <remarks>
/// At whole masses a formula with many elements can explain any peak. So each formula spreads one unit of belief over the masses of its
/// parts, and is judged by how much of that falls on the peaks.
/// </remarks>
internal sealed class FragmentEvidence
{
    private const int MostPeaks = 30,
        MostParts = 20_000;

    /// <summary>The share of peaks that are no fragment: background, a neighbour, or an ion of two charges.</summary>
    private const double Strangers = 0.04;

    /// <summary>Fragments come in series and are not independent, so a spectrum counts as no more than this many peaks.</summary>
    private const double MostWeight = 9;

    /// <summary>The shares of belief that go to common ions, and to what common losses leave. The rest goes to any part.</summary>
    private const double OfIons = 0.3,
        OfLosses = 0.2;

    private static readonly int[] Masses = Array.ConvertAll(Compositions.Symbols, symbol => Element.Of(symbol).Lightest);

    private readonly (int Mass, double Weight)[] _peaks;
    private readonly int _lightest,
        _heaviest;

    private FragmentEvidence((int, double)[] peaks, int lightest, int heaviest) =>
        (_peaks, _lightest, _heaviest) = (peaks, lightest, heaviest);

    /// <returns>Null if there are too few peaks under the cluster.</returns>
    public static FragmentEvidence? Of(MassSpectrum spectrum, IsotopeCluster cluster)
    {
        var nominal = spectrum.ToNominal();
        var all = nominal.Masses.ToArray().Zip(nominal.Intensities.ToArray(), (mass, height) => (Mass: (int)mass, Height: height)).ToList();
        var tallest = nominal.BasePeak?.Intensity ?? 0;

        // A loss of a few hydrogens says nothing, and the peaks of air and water are not the compound's.
        var peaks = all.Where(peak => peak.Mass >= 12 && peak.Mass < cluster.First - 4 && peak.Mass is not (18 or 28 or 32 or 40))
            .Where(peak => peak.Height > 0.01 * tallest)
            .OrderByDescending(peak => peak.Height * peak.Mass)
            .Take(MostPeaks)
            .ToList();
        if (peaks.Count < 2)
        {
            return null;
        }

        var scale = Math.Min(MostWeight, 0.6 * peaks.Count) / peaks.Sum(peak => Math.Sqrt(peak.Height * peak.Mass));
        return new(
            [.. peaks.Select(peak => (peak.Mass, scale * Math.Sqrt(peak.Height * peak.Mass)))],
            Math.Max(12, all[0].Mass),
            cluster.First - 5
        );
    }

    /// <summary>The natural logarithm of the likelihood, against that of peaks at any mass.</summary>
    public double For(int[] counts, double rings)
    {
        if (counts[..Hydrogen].Aggregate(1.0, (parts, count) => parts * (count + 1)) > MostParts)
        {
            return 0;
        }

        var belief = new double[_heaviest + 1];
        var part = new int[counts.Length];
        Choose(0, 0, 2, [1]);
        var (total, span) = (belief.Skip(_lightest).Sum() + 1e-12, _heaviest - _lightest + 1);
        var ions = Spread(CommonPieces.Ions, counts, rings, spare: 8);
        var left = Spread(
            CommonPieces.Losses.Select(loss => (counts.Zip(loss.Counts, (all, lost) => all - lost).ToArray(), loss.Odds)),
            counts,
            rings,
            spare: 4
        );
        return _peaks.Sum(peak =>
        {
            var odds = (1 - OfIons - OfLosses) * belief[peak.Mass] / total + OfIons * ions[peak.Mass] + OfLosses * left[peak.Mass];
            return peak.Weight * Math.Log(Strangers + (1 - Strangers) * span * odds);
        });

        // The pattern is that of the chlorine and bromine so far, at every second mass.
        void Choose(int element, int mass, int freeValences, double[] pattern)
        {
            if (element == Hydrogen)
            {
                Believe(mass, freeValences, pattern);
                return;
            }

            for (part[element] = 0; part[element] <= counts[element] && mass <= _heaviest; part[element]++)
            {
                Choose(element + 1, mass, freeValences, pattern);
                (mass, freeValences) = (mass + Masses[element], freeValences + Compositions.Valences[element] - 2);
                pattern = element <= Chlorine ? WithHalogen(pattern, Element.Of(Compositions.Symbols[element]).Abundances[2]) : pattern;
            }

            part[element] = 0;
        }

        void Believe(int mass, int freeValences, double[] pattern)
        {
            var (carbons, others) = (part[Carbon], part[Nitrogen] + part[Oxygen] + part[Sulphur] + part[Phosphorus]);
            var (skeleton, whole) = (
                carbons + others + part[Silicon],
                counts[Carbon] + counts[Nitrogen] + counts[Oxygen] + counts[Sulphur] + counts[Phosphorus] + counts[Silicon]
            );

            // A fragment is a connected piece, so it seldom gathers the other atoms and leaves the carbon, and it has about its share of
            // the hydrogen.
            var gathered = Math.Exp(
                -1.2 * Math.Max(
                    0,
                    others - 1 - (counts[Carbon] == 0 ? others : carbons * (0.3 + (whole - counts[Carbon]) / (double)counts[Carbon]))
                )
            );
            var share = counts[Hydrogen] * (double)skeleton / Math.Max(1, whole);
            for (var hydrogens = 0; hydrogens <= Math.Min(counts[Hydrogen], freeValences + (others > 0 ? 1 : 0)) && mass > 0; hydrogens++)
            {
                var own = (freeValences - hydrogens) / 2.0;
                var lost = rings - own;
                var odds =
                    gathered
                    * (double.IsInteger(own) ? 0.45 : 1)
                    * Math.Exp(-0.5 * Math.Pow((hydrogens - share + 0.5) / (1.5 + 0.2 * share), 2))
                    * Math.Exp(-0.8 * Math.Max(0, -lost - 0.5))
                    * (skeleton == 0 ? 0.3 : 1);
                for (var step = 0; step < pattern.Length && mass + hydrogens + 2 * step is var at && at <= _heaviest; step++)
                {
                    belief[at] += odds * pattern[step];
                    belief[Math.Min(_heaviest, at + 1)] += odds * pattern[step] * 0.011 * carbons;
                }
            }
        }
    }

    /// <summary>Spreads a unit of belief over those of some pieces that a formula can give.</summary>
    /// <param name="spare">Odds that are kept back, so that a formula gains little by allowing few pieces.</param>
    private double[] Spread(IEnumerable<(int[] Counts, double Odds)> pieces, int[] counts, double rings, double spare)
    {
        var belief = new double[_heaviest + 1];
        foreach (var (piece, odds) in pieces)
        {
            var (mass, own, fits) = (0, 1.0, true);
            for (var element = 0; element < piece.Length; element++)
            {
                fits &= piece[element] >= 0 && piece[element] <= counts[element];
                (mass, own) = (mass + piece[element] * Masses[element], own + piece[element] * (Compositions.Valences[element] - 2) / 2.0);
            }

            // What is left must be able to hold its hydrogen, and a piece gains few double bonds as it breaks off.
            if (fits && own >= -0.5 && mass >= _lightest && mass <= _heaviest)
            {
                belief[mass] += odds * Math.Exp(-0.8 * Math.Max(0, own - rings - 0.5));
            }
        }

        var total = belief.Sum() + spare;
        return Array.ConvertAll(belief, odds => odds / total);
    }

    private static double[] WithHalogen(double[] pattern, double heavy) =>
        [
            .. Enumerable.Range(0, pattern.Length + 1)
                .Select(i => (1 - heavy) * pattern.ElementAtOrDefault(i) + heavy * pattern.ElementAtOrDefault(i - 1)),
        ];
}
