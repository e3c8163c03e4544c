namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How unusual a composition is, as a cost: minus the logarithm of its odds against a plain hydrocarbon's.</summary>
/// <remarks>
/// The rules are those of any textbook: usual ratios of the elements to carbon, a usual count of rings and double bonds, and few rare
/// elements at once. None is absolute, since CS2 and SF6 exist. Counts are in the order of <see cref="Compositions.Symbols"/>.
/// </remarks>
internal static class ChemicalRules
{
    public const int Bromine = 0,
        Chlorine = 1,
        Sulphur = 2,
        Silicon = 3,
        Oxygen = 4,
        Nitrogen = 5,
        Carbon = 6,
        Iodine = 7,
        Phosphorus = 8,
        Fluorine = 9,
        Hydrogen = 10;

    /// <summary>For each element: the cost of its first atom and of each further one, and the most that is usual for each carbon.</summary>
    private static readonly (double First, double Further, double Ratio)[] Usual =
    [
        (3, 0.6, 4),
        (2.2, 0.4, 4),
        (2.5, 1.2, 0.8),
        (3.5, 0.9, 0.5),
        (0, 0.45, 1.2),
        (1.2, 0.8, 1.3),
        (0, 0, 1),
        (5, 1.2, 4),
        (5, 2.5, 0.5),
        (3.7, 0.3, 4),
        (0, 0, 4),
    ];

    /// <summary>The part of the cost that one element brings whatever the others are. It never falls as atoms are added.</summary>
    public static double CostOf(int element, int count) => count == 0 ? 0 : Usual[element].First + Usual[element].Further * (count - 1);

    public static int[] CountsOf(Formula formula) =>
        Array.ConvertAll(Compositions.Symbols, symbol => formula.Atoms.FirstOrDefault(atom => atom.Symbol == symbol).Count);

    /// <param name="rings">Its rings plus double bonds.</param>
    public static double Cost(ReadOnlySpan<int> counts, double rings)
    {
        var (cost, carbons, heavy, kinds) = (0.0, counts[Carbon], 0, 0);
        for (var element = 0; element < Hydrogen; element++)
        {
            cost +=
                CostOf(element, counts[element])
                + 1.5 * Math.Max(0, counts[element] - Usual[element].Ratio * carbons - 1.6) * Math.Min(1, carbons);
            (heavy, kinds) = (heavy + counts[element], kinds + Math.Min(1, counts[element]));
        }

        var ends = counts[Hydrogen] + counts[Fluorine] + counts[Chlorine] + counts[Bromine] + counts[Iodine];
        var skeleton = heavy + counts[Hydrogen] - ends;
        if (carbons == 0)
        {
            return cost + 1.5 + 2 * Math.Max(0, skeleton - 3) + (kinds > 2 ? 2 : 0);
        }

        // Fused aromatic rings come to about two thirds of a ring or double bond for each atom of the skeleton. Only tiny molecules have
        // more.
        cost += 2.5 * Math.Max(0, rings - 0.72 * (carbons + 0.5 * counts[Nitrogen]) - (skeleton <= 3 ? 1.3 : 0.3));
        cost += skeleton > 4 ? 8 * Math.Max(0, 0.6 - (double)ends / carbons) : 0;

        // Larger molecules seldom hold oxygen or nitrogen with no ring or double bond, and those that do seldom leave a molecular ion.
        var polar = counts[Oxygen] + counts[Nitrogen];
        cost += carbons >= 6 && counts[Silicon] + counts[Sulphur] + counts[Fluorine] == 0
            ? 1.2 * Math.Clamp(Math.Min(polar, 0.5 + 0.6 * polar) - rings, 0, 3)
            : 0;

        // Phosphorus comes with oxygen or sulphur, and fluorine is either a substituent or nearly everywhere.
        cost += counts[Phosphorus] > 0 && counts[Oxygen] + counts[Sulphur] < 2 * counts[Phosphorus] ? 1.5 : 0;
        cost += 0.5 * Math.Min(Math.Max(0, counts[Fluorine] - 3), counts[Hydrogen]);
        return cost + 0.7 * Math.Max(0, kinds - 3);
    }
}
