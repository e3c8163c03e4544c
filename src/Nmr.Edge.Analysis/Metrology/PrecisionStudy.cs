using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Repeatability and reproducibility by one-way analysis of variance, after ISO 5725-2. Groups may differ in size.</summary>
public sealed class PrecisionStudy
{
    /// <summary>Two results differ by less than this many standard deviations 95 % of the time: 1.96 √2, as ISO 5725-6 rounds it.</summary>
    public const double LimitFactor = 2.8;

    /// <param name="groups">One for each analyst, day or instrument.</param>
    /// <exception cref="ArgumentException">No group has repeats.</exception>
    public PrecisionStudy(IReadOnlyList<Replicates> groups)
    {
        if (!groups.Any(group => group.Count > 1))
        {
            throw new ArgumentException(
                "there are too few values: repeatability needs a group with two or more. Each row is group, value."
            );
        }

        (Groups, All) = (groups, new Replicates("all", [.. groups.SelectMany(group => group.Values)]));
        if (!double.IsFinite(All.SumOfSquares))
        {
            throw new ArgumentException("the values are too large to work with. Give them in other units.");
        }

        var (betweenDegrees, withinDegrees) = (groups.Count - 1, All.Count - groups.Count);
        var within = groups.Sum(group => group.SumOfSquares) / withinDegrees;
        Repeatability = Math.Sqrt(within);
        if (betweenDegrees == 0)
        {
            return;
        }

        var between = groups.Sum(group => group.Count * Math.Pow(group.Mean - All.Mean, 2)) / betweenDegrees;
        var typicalSize = (All.Count - groups.Sum(group => (double)group.Count * group.Count) / All.Count) / betweenDegrees;
        var betweenVariance = Math.Max(0, (between - within) / typicalSize);
        (BetweenGroups, Reproducibility) = (Math.Sqrt(betweenVariance), Math.Sqrt(within + betweenVariance));
        if (double.IsFinite(between / within))
        {
            (F, P) = (between / within, Coverage.FTail(between / within, betweenDegrees, withinDegrees));
        }
    }

    public IReadOnlyList<Replicates> Groups { get; }

    public Replicates All { get; }

    /// <summary>The standard deviation within a group.</summary>
    public double Repeatability { get; }

    /// <summary>The standard deviation of the groups' true means; 0 if they agree better than chance. Null for one group.</summary>
    public double? BetweenGroups { get; }

    /// <summary>The standard deviation of a result from any group. Null for one group.</summary>
    public double? Reproducibility { get; }

    public double? F { get; }

    /// <summary>The probability of so large an F if the groups did not differ.</summary>
    public double? P { get; }

    public IEnumerable<Flag> Flags
    {
        get
        {
            if (Groups.Count == 1)
            {
                yield return Flag.Warning("one-group", "There is one group only, so there is no reproducibility.");
            }

            if (Repeatability == 0)
            {
                yield return Flag.Warning("no-scatter", "The values are constant within each group. They may be rounded too coarsely.");
            }

            if (P < Coverage.Significance)
            {
                yield return Flag.Warning("groups-differ", $"The groups' means differ by more than their repeats explain (p = {P:G2}).");
            }

            if (Straggler() is { } group)
            {
                yield return Flag.Warning("unequal-scatter", $"Group \"{group.Name}\" scatters more than the others, by Cochran's test.");
            }
        }
    }

    /// <summary>Cochran's test, as an F test of each group against the rest so that it takes unequal sizes.</summary>
    private Replicates? Straggler()
    {
        var repeated = Groups.Where(group => group.Count > 1).ToList();
        var (total, degrees) = (repeated.Sum(group => group.SumOfSquares), All.Count - Groups.Count);
        return repeated.Count < 2
            ? null
            : repeated.Find(group =>
            {
                var (own, others) = (group.Count - 1, degrees - (group.Count - 1));
                var ratio = group.SumOfSquares / own / (Math.Max(0, total - group.SumOfSquares) / others);
                return Coverage.FTail(ratio, own, others) * repeated.Count < Coverage.Significance;
            });
    }
}
