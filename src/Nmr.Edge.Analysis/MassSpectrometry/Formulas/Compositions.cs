using static Nmr.Edge.Analysis.MassSpectrometry.ChemicalRules;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Finds the compositions of a whole mass whose clusters are nearest to a measured one, by branch and bound.</summary>
/// <remarks>Each atom updates the cluster of the atoms before it, so no cluster is computed from the start.</remarks>
internal sealed class Compositions
{
    /// <summary>In the order of search: those that shape a cluster most, then those with one isotope, then hydrogen, which fills the rest.</summary>
    public static readonly string[] Symbols = ["Br", "Cl", "S", "Si", "O", "N", "C", "I", "P", "F", "H"];

    public static readonly int[] Valences = [1, 1, 2, 4, 2, 3, 4, 1, 3, 1, 1];

    /// <summary>
    /// With the rules, a composition costs this many times the logarithm of its distance plus one, and what the rules say.
    /// </summary>
    private const double DistanceWeight = 4;

    /// <summary>A few seconds' work.</summary>
    private const long MostSteps = 150_000_000;

    private static readonly Element[] Elements = Array.ConvertAll(Symbols, Element.Of);
    private static readonly double Deuterium = Elements[Hydrogen].Abundances[1] / Elements[Hydrogen].Abundances[0];

    private readonly ClusterDistance _distance;
    private readonly (int Least, int Most)[] _bounds;
    private readonly FormulaOptions _options;
    private readonly int[] _counts = new int[Symbols.Length];
    private readonly double[][] _clusters;
    private readonly PriorityQueue<(Formula, double Rings, double Distance), double> _best = new();

    /// <summary>The cost of the last that is kept.</summary>
    private double _limit = double.PositiveInfinity;
    private long _steps;

    private Compositions(IsotopeCluster cluster, (int, int)[] bounds, FormulaOptions options)
    {
        (_distance, _bounds, _options) = (new ClusterDistance(cluster), bounds, options);
        _clusters = [.. Symbols.Select(_ => new double[_distance.Length])];
    }

    /// <param name="bounds">For each of <see cref="Symbols"/>.</param>
    /// <returns>
    /// The nearest or, with the rules, those that are both near and usual. They are in no order, each with its rings plus double bonds.
    /// </returns>
    public static IEnumerable<(Formula Formula, double Rings, double Distance)> Nearest(
        IsotopeCluster cluster,
        (int Least, int Most)[] bounds,
        FormulaOptions options
    )
    {
        var search = new Compositions(cluster, bounds, options);
        var start = new double[search._distance.Length];
        start[0] = 1;
        search.Choose(0, cluster.First, freeValences: 2, start, cost: 0);
        return search._best.UnorderedItems.Select(item => item.Element);
    }

    private static void AddAtom(double[] cluster, ReadOnlySpan<double> isotopes)
    {
        for (var i = cluster.Length - 1; i >= 0; i--)
        {
            var sum = 0.0;
            for (var j = 0; j < isotopes.Length && j <= i; j++)
            {
                sum += isotopes[j] * cluster[i - j];
            }

            cluster[i] = sum;
        }
    }

    /// <param name="freeValences">Twice the rings plus double bonds of the atoms so far.</param>
    /// <param name="cost">The least that the rules charge for them.</param>
    private void Choose(int index, int mass, int freeValences, double[] before, double cost)
    {
        if (index == Hydrogen)
        {
            Finish(mass, freeValences - mass, before);
            return;
        }

        var (element, (least, most)) = (Elements[index], _bounds[index]);
        var cluster = index <= Carbon ? _clusters[index] : before;
        before.CopyTo(cluster, 0);
        for (var count = 0; count <= most && mass >= 0; count++, mass -= element.Lightest, freeValences += Valences[index] - 2)
        {
            if (++_steps > MostSteps)
            {
                throw new MassAnalysisException(
                    "too many compositions have this mass. Name fewer elements, or bound them, as in --elements C,H,N0-4,O0-8."
                );
            }

            var charged = _options.Rules ? cost + CostOf(index, count) : 0;
            if (charged > _limit)
            {
                return;
            }

            var farthest = index > Carbon ? 0 : _options.Rules ? Math.Exp((_limit - charged) / DistanceWeight) - 1 : _limit;
            if (count > 0 && index <= Carbon)
            {
                AddAtom(cluster, element.Abundances);
                if (_distance.IsBeyond(cluster, farthest))
                {
                    return;
                }
            }

            // After carbon only deuterium changes the cluster, and valence limits how much hydrogen there can be.
            if (
                count >= least
                && (
                    index != Carbon
                    || _distance.To(cluster) - _distance.Slack(Deuterium * Math.Min(mass, freeValences + 2 + mass / 31)) <= farthest
                )
            )
            {
                _counts[index] = count;
                Choose(index + 1, mass, freeValences, cluster, charged);
            }
        }
    }

    private void Finish(int hydrogens, int freeValences, double[] before)
    {
        // A protonated ion is half a ring short. Inorganic fluorides, such as SF6 and PF5, use the higher valences.
        var expanded =
            hydrogens == 0 && _counts[Carbon] == 0 ? Math.Min(_counts[Fluorine], 4 * _counts[Sulphur] + 2 * _counts[Phosphorus]) : 0;
        if (freeValences + expanded < (hydrogens > 0 ? -1 : 0) || hydrogens < _bounds[Hydrogen].Least || hydrogens > _bounds[Hydrogen].Most)
        {
            return;
        }

        if (_options.OddElectronOnly && int.IsOddInteger(freeValences))
        {
            return;
        }

        var cluster = _clusters[Hydrogen];
        before.CopyTo(cluster, 0);
        var (one, two) = (hydrogens * Deuterium, hydrogens * (hydrogens - 1) / 2.0 * Deuterium * Deuterium);
        AddAtom(cluster, [1, one, two]);
        var distance = _distance.To(cluster);
        _counts[Hydrogen] = hydrogens;
        var rings = freeValences < 0 && expanded > 0 ? (freeValences & 1) / 2.0 : freeValences / 2.0;
        var cost = _options.Rules ? DistanceWeight * Math.Log(1 + distance) + Cost(_counts, rings) : distance;
        if (cost < _limit)
        {
            _best.Enqueue((new Formula(Symbols.Zip(_counts)), rings, distance), -cost);
            if (_best.Count > _options.Count)
            {
                _best.Dequeue();
            }

            _limit = _best.Count == _options.Count && _best.TryPeek(out _, out var last) ? -last : _limit;
        }
    }
}
