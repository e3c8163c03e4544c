using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Metrology;

/// <summary>Propagates the inputs' distributions through a model by random draws, after JCGM 101, to check its first-order interval.</summary>
public sealed class MonteCarloCheck
{
    public const int DefaultTrials = 200_000;

    /// <summary>The ends of the two intervals agree within this share of the half-width.</summary>
    private const double Tolerance = 0.05;

    private readonly double[] _sorted;

    /// <remarks>The seed is fixed, so the same budget always gives the same check.</remarks>
    public MonteCarloCheck(MeasurementModel model, int trials = DefaultTrials)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(trials, 100);
        var (budget, value) = (model.Budget, model.Value ?? 0);
        Trials = trials;
        _sorted = [.. Draw(model, trials).Where(double.IsFinite)];
        Array.Sort(_sorted);
        (Low, High) = (Quantile(0.025), Quantile(0.975));

        // Student's t has no variance at two degrees of freedom or fewer, so the draws' own would be chance.
        var hasMoments =
            _sorted.Length > 0
            && !budget.Sources.Any(source => source is { Distribution: Distribution.Normal, U: > 0, DegreesOfFreedom: <= 2 });
        if (hasMoments && TensorPrimitives.StdDev<double>(_sorted) is var spread && double.IsFinite(spread))
        {
            (Mean, U) = (TensorPrimitives.Average<double>(_sorted), spread);
        }

        var slack = Tolerance * budget.U95 + 1e-12 * Math.Abs(value);
        Agrees = Undefined == 0 && Math.Abs(value - budget.U95 - Low) <= slack && Math.Abs(value + budget.U95 - High) <= slack;
    }

    public int Trials { get; }

    /// <summary>The draws for which the equation had no value.</summary>
    public int Undefined => Trials - _sorted.Length;

    /// <summary>Null where an input's distribution has no variance.</summary>
    public double? Mean { get; }

    /// <summary>Null where an input's distribution has no variance.</summary>
    public double? U { get; }

    /// <summary>The 2.5 % point.</summary>
    public double Low { get; }

    /// <summary>The 97.5 % point.</summary>
    public double High { get; }

    public bool Agrees { get; }

    public ReadOnlyMemory<double> SortedDraws => _sorted;

    public IEnumerable<Flag> Flags =>
        Undefined > 0
            ?
            [
                Flag.Warning(
                    "equation-undefined",
                    $"The equation had no value in {Undefined} of {Trials} Monte Carlo draws. Check the inputs' ranges."
                ),
            ]
        : Agrees ? []
        :
        [
            Flag.Warning(
                "monte-carlo-differs",
                "The Monte Carlo interval differs from the first-order one. The usual causes are a curved equation, "
                    + "a large source that is not normal, and sources with very few degrees of freedom."
            ),
        ];

    public double Quantile(double probability) => _sorted.Length == 0 ? double.NaN : _sorted[(int)(probability * (_sorted.Length - 1))];

    /// <remarks>Correlated inputs are joined by a Gaussian copula, and share one draw of their scale as a multivariate t does.</remarks>
    private static IEnumerable<double> Draw(MeasurementModel model, int trials)
    {
        var (budget, random) = (model.Budget, new Random(101));
        var count = budget.Sources.Count;
        double[] normal = new double[count],
            scales = new double[count],
            slots = new double[model.Slots];
        double[] degrees = [.. budget.Groups.Select((group, i) => group == i ? budget.DegreesOfGroup(group) : double.PositiveInfinity)];
        for (var trial = 0; trial < trials; trial++)
        {
            for (var i = 0; i < count; i++)
            {
                normal[i] = Normal.Sample(random, 0, 1);
                scales[i] = double.IsFinite(degrees[i]) ? Math.Sqrt(0.5 * degrees[i] / Gamma.Sample(random, degrees[i] / 2, 1)) : 1;
            }

            for (var i = 0; i < count; i++)
            {
                var source = budget.Sources[i];
                var z = budget.CorrelationRoot is { } root ? TensorPrimitives.Dot<double>(root[i], normal) : normal[i];
                var standard =
                    source.Distribution != Distribution.Normal ? Bounded(source.Distribution, 2 * Normal.CDF(0, 1, z) - 1)
                    : double.IsFinite(source.DegreesOfFreedom) ? z * scales[budget.Groups[i]]
                    : z;
                slots[i] = source.Value + source.U * standard;
            }

            yield return model.Evaluate(slots);
        }
    }

    /// <summary>A draw of unit variance, from one that is uniform between −1 and 1.</summary>
    private static double Bounded(Distribution distribution, double uniform) =>
        BudgetSource.Divisor(distribution)
        * distribution switch
        {
            Distribution.Triangular => Math.CopySign(1 - Math.Sqrt(1 - Math.Abs(uniform)), uniform),
            Distribution.UShaped => Math.Sin(uniform * Math.PI / 2),
            _ => uniform,
        };
}
