using System.Globalization;
using System.Text.RegularExpressions;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How many atoms of an element a formula may have.</summary>
public sealed partial record ElementBound(string Symbol, int Least = 0, int Most = int.MaxValue)
{
    /// <summary>Reads a list such as <c>C,H,O0-4,Br1</c>. One number is the exact count.</summary>
    /// <exception cref="MassAnalysisException">An entry is no element of the search.</exception>
    public static IReadOnlyList<ElementBound> ParseList(string text) =>
        [.. text.Split([',', ' ', ';'], StringSplitOptions.RemoveEmptyEntries).Select(Parse)];

    private static ElementBound Parse(string entry)
    {
        var parts = Entry().Match(entry).Groups;
        var symbol = Array.Find(Compositions.Symbols, known => known.Equals(parts[1].Value, StringComparison.OrdinalIgnoreCase))
            ?? throw new MassAnalysisException(
                $"\"{entry}\" is not one of C, H, N, O, Si, P, S, F, Cl, Br and I, alone or with bounds as in O0-4."
            );
        var (first, second) = (Number(parts[2]), Number(parts[3]));
        return first is not { } one ? new(symbol) : new(symbol, Math.Min(one, second ?? one), Math.Max(one, second ?? one));

        static int? Number(Group digits) => digits.Success ? int.Parse(digits.Value, CultureInfo.InvariantCulture) : null;
    }

    [GeneratedRegex("^([A-Za-z]+)(?:[:=]?([0-9]{1,6})(?:[-:]([0-9]{1,6}))?)?$")]
    private static partial Regex Entry();
}

public sealed record FormulaOptions
{
    /// <summary>The elements allowed. Null allows any number of C, H, N, O, Si, P, S, F, Cl, Br and I.</summary>
    public IReadOnlyList<ElementBound>? Elements { get; init; }

    /// <summary>Also try the cluster as a mixture with its own copy one unit lower.</summary>
    public bool HydrogenLoss { get; init; }

    /// <summary>Keep only what can be a molecular ion.</summary>
    public bool OddElectronOnly { get; init; }

    public int Count { get; init; } = 10;

    /// <summary>In u.</summary>
    public double MassTolerance { get; init; } = 0.3;

    /// <summary>A share of each peak. The larger of this and <see cref="BaseTolerance"/> applies.</summary>
    public double PeakTolerance { get; init; } = 0.1;

    /// <summary>A share of the tallest peak.</summary>
    public double BaseTolerance { get; init; } = 0.002;

    /// <summary>False ranks by the distance alone, as the thesis does.</summary>
    internal bool Rules { get; init; } = true;
}

/// <param name="Distance">0 for a perfect match, and 100 for the worst.</param>
/// <param name="RingsAndDoubleBonds">Whole for an odd-electron ion, and a half more for an even-electron one.</param>
/// <param name="HydrogenLoss">The ratio of the copy one unit lower that was removed, if one was.</param>
public sealed record FormulaCandidate(
    Formula Formula,
    double Distance,
    double RingsAndDoubleBonds,
    bool WithinTolerance,
    double? HydrogenLoss
)
{
    public bool IsOddElectron => double.IsInteger(RingsAndDoubleBonds);

    /// <summary>Its share, from 0 to 1, of the belief in all the formulas that were weighed.</summary>
    internal double Support { get; init; }
}

/// <summary>Formulas from an isotope cluster at unit resolution, after do Lago (1991).</summary>
/// <remarks>
/// Hundreds of formulas fit a cluster about as well, so each is also weighed by the rules of chemistry and by any fragments.
/// </remarks>
public static class FormulaSearch
{
    public const int HighestMass = 3000;

    /// <summary>So many are weighed in full.</summary>
    private const int Weighed = 300;

    /// <summary>The first formula is decided if it has this much of the support.</summary>
    private const double Decisive = 0.95;

    /// <summary>A formula at a greater distance is only the least bad, as when an element is outside the search.</summary>
    private const double Unlike = 8;

    /// <returns>The best first.</returns>
    /// <exception cref="MassAnalysisException">The search would be too large.</exception>
    public static IReadOnlyList<FormulaCandidate> Rank(IsotopeCluster cluster, FormulaOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Count, 1);
        if (cluster.First > HighestMass)
        {
            throw new MassAnalysisException($"the cluster starts at m/z {cluster.First}, and the search goes up to {HighestMass}.");
        }

        (int, int)[] bounds =
        [
            .. Compositions.Symbols.Select(symbol =>
                options.Elements is null ? (0, int.MaxValue)
                : options.Elements.LastOrDefault(bound => bound.Symbol == symbol) is { } bound ? (bound.Least, bound.Most)
                : (0, 0)
            ),
        ];
        var unmixed = options.HydrogenLoss ? cluster.WithoutHydrogenLoss().Select(each => (each.Cluster, Ratio: (double?)each.Ratio)) : [];
        var trials = unmixed.Prepend((Cluster: cluster, Ratio: null)).ToList();
        var fragments = options.Rules && cluster.Spectrum is { } spectrum ? FragmentEvidence.Of(spectrum, cluster) : null;
        var weighed = trials
            .SelectMany(trial =>
                Compositions
                    .Nearest(trial.Cluster, bounds, options with { Rules = false, Count = Math.Max(10, options.Count) })
                    .Concat(
                        options.Rules
                            ? Compositions.Nearest(trial.Cluster, bounds, options with { Count = Math.Max(Weighed, options.Count) })
                            : []
                    )
                    .Select(found => Weigh(found, trial.Cluster, trial.Ratio))
            )
            .OrderBy(each => options.Rules ? -each.Evidence : Math.Round(each.Candidate.Distance, 9))
            .ThenBy(each => each.Candidate.Formula.Atoms.Count)
            .DistinctBy(each => each.Candidate.Formula.ToString())
            .ToList();
        var best = weighed.Select(each => each.Evidence).DefaultIfEmpty().Max();
        var total = weighed.Sum(each => Math.Exp(each.Evidence - best));
        return [.. weighed.Take(options.Count).Select(each => each.Candidate with { Support = Math.Exp(each.Evidence - best) / total })];

        (FormulaCandidate Candidate, double Evidence) Weigh(
            (Formula Formula, double Rings, double Distance) found,
            IsotopeCluster own,
            double? loss
        )
        {
            var computed = Aligned(found.Formula, own.Abundances.Count + (own.IsWhole ? 2 : 0));
            var candidate = new FormulaCandidate(found.Formula, found.Distance, found.Rings, Fits(own, computed, options), loss);
            var evidence = ClusterEvidence.Of(own, Array.ConvertAll(computed, peak => peak.Abundance));
            if (!options.Rules)
            {
                return (candidate, evidence);
            }

            // The heaviest cluster of a spectrum is most often the molecular ion, which has an odd electron. Any other may be a fragment.
            var counts = ChemicalRules.CountsOf(found.Formula);
            var even = candidate.IsOddElectron ? 0 : own.IsWhole && fragments is not null ? 3.5 : 1;
            return (candidate, evidence - even - ChemicalRules.Cost(counts, found.Rings) + (fragments?.For(counts, found.Rings) ?? 0));
        }
    }

    /// <summary>
    /// Whether the data cannot tell the first of a ranking from the others, or do not show that it is the whole molecule.
    /// </summary>
    internal static bool IsUndecided(IReadOnlyList<FormulaCandidate> ranked, IsotopeCluster cluster) =>
        ranked is [var first, ..]
        && (
            first is { Support: < Decisive } or { Distance: > Unlike }
            || (cluster.IsWhole && cluster.HasLighterPeaks && (!first.IsOddElectron || cluster.HasHeavierPeak))
        );

    /// <summary>The distance of one formula's cluster from a measured one, with their first peaks lined up.</summary>
    public static double Distance(IsotopeCluster cluster, Formula formula)
    {
        var distance = new ClusterDistance(cluster);
        return distance.To([.. Aligned(formula, distance.Length).Select(peak => peak.Abundance)]);
    }

    private static IsotopePeak[] Aligned(Formula formula, int length)
    {
        var pattern = IsotopePattern.Of(formula, weakest: 0);
        return [.. Enumerable.Range(pattern[0].Mz, length).Select(mass => pattern.FirstOrDefault(peak => peak.Mz == mass))];
    }

    private static bool Fits(IsotopeCluster cluster, IsotopePeak[] pattern, FormulaOptions options)
    {
        var computed = pattern[..cluster.Abundances.Count];
        var (sum, floor) = (computed.Sum(peak => peak.Abundance), options.BaseTolerance * cluster.Abundances.Max());
        return computed
            .Zip(cluster.Abundances, cluster.Masses)
            .All(peak =>
                Math.Abs(peak.First.Abundance / sum - peak.Second) <= Math.Max(options.PeakTolerance * peak.Second, floor)
                && !(peak.Second > floor && Math.Abs(peak.First.Mass - peak.Third) > options.MassTolerance)
            );
    }
}
