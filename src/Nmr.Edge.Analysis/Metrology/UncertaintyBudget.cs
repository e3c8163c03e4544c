using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Sources of uncertainty combined by the GUM's law of propagation, with Welch-Satterthwaite degrees of freedom.</summary>
public sealed class UncertaintyBudget
{
    private readonly double _sumOfSquares;

    /// <exception cref="ArgumentException">An uncertainty is negative, or the correlations cannot all be true.</exception>
    public UncertaintyBudget(IReadOnlyList<BudgetSource> sources, IReadOnlyList<Correlation>? correlations = null)
    {
        (Sources, Correlations) = (sources, correlations ?? []);
        if (sources.FirstOrDefault(source => source.U < 0) is { } negative)
        {
            throw new ArgumentException($"the uncertainty of \"{negative.Name}\" is negative.");
        }

        CorrelationRoot = Correlations.Count > 0 ? RootOfCorrelations() : null;
        Groups = FindGroups();
        var variances = new double[sources.Count];
        foreach (var (i, source) in sources.Index())
        {
            variances[Groups[i]] += source.Contribution * source.Contribution;
        }

        _sumOfSquares = variances.Sum();
        foreach (var (first, second, coefficient) in Correlations)
        {
            variances[Groups[first]] += 2 * coefficient * Signed(first) * Signed(second);
        }

        // The formula holds for independent terms only, so each group of dependent sources is one term.
        var variance = Math.Max(0, variances.Sum());
        var inverse = variances.Select((part, group) => part > 0 ? Math.Pow(part / variance, 2) / DegreesOfGroup(group) : 0).Sum();
        U = Math.Sqrt(variance);
        DegreesOfFreedom = inverse > 0 ? Math.Max(1, 1 / inverse) : double.PositiveInfinity;

        double Signed(int i) => sources[i].Sensitivity * sources[i].U;
    }

    public IReadOnlyList<BudgetSource> Sources { get; }

    public IReadOnlyList<Correlation> Correlations { get; }

    /// <summary>The combined standard uncertainty.</summary>
    public double U { get; }

    /// <summary>The effective degrees of freedom, which may be infinite.</summary>
    public double DegreesOfFreedom { get; }

    public double K => StudentT.Coverage95(DegreesOfFreedom);

    public double U95 => K * U;

    /// <summary>What correlations add to the variance. It may be negative.</summary>
    public double CorrelationVariance => Correlations.Count > 0 ? U * U - _sumOfSquares : 0;

    /// <summary>The sources, largest first.</summary>
    public IEnumerable<BudgetSource> Ranked => Sources.OrderByDescending(source => source.Contribution);

    /// <summary>For each source, the first of those that depend on each other with it.</summary>
    internal int[] Groups { get; }

    /// <summary>A matrix that turns independent normal draws into correlated ones, or null if nothing is correlated.</summary>
    internal double[][]? CorrelationRoot { get; }

    /// <summary>A source's share of the variance before correlations, so that each lies from 0 to 1 and they sum to 1.</summary>
    public double Share(BudgetSource source) => _sumOfSquares > 0 ? source.Contribution * source.Contribution / _sumOfSquares : 0;

    /// <summary>The coverage factor for any probability.</summary>
    /// <param name="truncate">Rounds the degrees of freedom down, as the GUM's tables do.</param>
    public double CoverageFactor(double probability, bool truncate = false) =>
        Coverage.Factor(probability, truncate ? Math.Floor(DegreesOfFreedom + 1e-9) : DegreesOfFreedom);

    /// <summary>A result of the line, from independent sources. Those that add nothing are left out.</summary>
    internal static Estimate Estimate(double value, string unit, IEnumerable<BudgetSource> sources)
    {
        BudgetSource[] all = [.. sources.Where(source => source.Contribution != 0)];
        var noise = new UncertaintyBudget([.. all.Where(source => !source.IsDoubt)]);

        // With very few degrees of freedom, Welch-Satterthwaite can make an interval narrower than one of its own parts.
        var widest = noise.Sources.Select(source => source.Contribution * StudentT.Coverage95(source.DegreesOfFreedom));
        var plain = new Quantity(value, noise.U, widest.Aggregate(noise.U95, Math.Max), unit);
        Doubt[] doubts = [.. all.Where(source => source.IsDoubt).Select(source => source.AsDoubt)];
        return new Estimate(plain.Widen(doubts), doubts.Length == 0 ? noise : new UncertaintyBudget(all));
    }

    internal double DegreesOfGroup(int group) => Sources.Where((_, i) => Groups[i] == group).Min(source => source.DegreesOfFreedom);

    private int[] FindGroups()
    {
        int[] groups =
        [
            .. Sources.Select(
                (source, i) => source.Ensemble is null ? i : Sources.TakeWhile(other => other.Ensemble != source.Ensemble).Count()
            ),
        ];
        foreach (var (first, second, _) in Correlations.Where(pair => pair.Coefficient != 0))
        {
            groups.AsSpan().Replace(Math.Max(groups[first], groups[second]), Math.Min(groups[first], groups[second]));
        }

        return groups;
    }

    /// <remarks>By eigenvalues, because a coefficient of exactly 1 is common and has no Cholesky factor.</remarks>
    private double[][] RootOfCorrelations()
    {
        var matrix = Matrix<double>.Build.DenseIdentity(Sources.Count);
        HashSet<(int, int)> seen = [];
        foreach (var (first, second, coefficient) in Correlations)
        {
            var pair = $"the correlation of \"{Sources[first].Name}\" and \"{Sources[second].Name}\"";
            matrix[first, second] = matrix[second, first] =
                first == second ? throw new ArgumentException($"{pair} needs two different sources.")
                : !(Math.Abs(coefficient) <= 1) ? throw new ArgumentException($"{pair} must lie from -1 to 1.")
                : !seen.Add((Math.Min(first, second), Math.Max(first, second))) ? throw new ArgumentException($"{pair} is given twice.")
                : coefficient;
        }

        var eigen = matrix.Evd(Symmetricity.Symmetric);
        return eigen.D.Diagonal().Minimum() < -1e-9
            ? throw new ArgumentException("the correlations contradict each other: their matrix is not positive semi-definite.")
            : (eigen.EigenVectors * eigen.D.Map(value => Math.Sqrt(Math.Max(0, value))) * eigen.EigenVectors.Transpose()).ToRowArrays();
    }
}
