using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>Data compressed by their kernel, ready to be inverted at any α.</summary>
public sealed class TikhonovProblem
{
    /// <summary>The automatic α may add this many noise variances to the residual sum. Cross-validation takes less, and splits peaks.</summary>
    private const double Allowance = 8;

    /// <summary>With this many points beyond the kernel's rank, what lies outside its range measures the noise.</summary>
    private const int SparePoints = 30;

    private readonly CompressedKernel _kernel;
    private readonly double[] _data;
    private readonly double _scale;
    private readonly double _rest;
    private readonly int _points;
    private readonly Loans _loans = new();
    private TikhonovSolution? _sharpest;

    /// <param name="rest">The sum of squares outside the kernel's range.</param>
    /// <param name="points">Less one where a constant was removed.</param>
    internal TikhonovProblem(CompressedKernel kernel, double[] data, double rest, int points)
    {
        (_kernel, _data, _rest, _points, _scale) = (kernel, data, rest, points, data.Length > 0 ? TensorPrimitives.Norm<double>(data) : 0);
        TensorPrimitives.Divide(data, _scale > 0 ? _scale : 1, data);
    }

    /// <summary>The residual sum with no amplitudes at all.</summary>
    public double NullRss => _rest + _scale * _scale;

    /// <summary>The residual sum at α = 0, the least that any distribution leaves.</summary>
    public double LeastRss => Sharpest.Rss;

    /// <summary>Of the noise variance.</summary>
    public int DegreesOfFreedom => _points - (HasSparePoints ? _kernel.Rank : SharpestBins);

    /// <summary>It does not depend on α. NaN where there are too few points.</summary>
    public double NoiseVariance => DegreesOfFreedom > 0 ? (HasSparePoints ? _rest : LeastRss) / DegreesOfFreedom : double.NaN;

    /// <summary>The noise variance from the quick wiggles alone, which no slow drift or misfit adds to. Null for a short curve.</summary>
    public double? RoughVariance { get; internal init; }

    internal bool IsMap { get; init; }

    /// <summary>The solution at α = 0: a few spikes, noisy but free of the smoothing's bias.</summary>
    internal TikhonovSolution Sharpest => _sharpest ??= Solve(0, null);

    /// <summary>What no distribution fits of the data's slow shapes, and how many variances of that noise alone would leave.</summary>
    /// <remarks>Nothing where there are no spare points, since the misfit is then counted as noise.</remarks>
    internal (double Squares, int Freedom) Unfitted => HasSparePoints ? (LeastRss - _rest, _kernel.Rank - SharpestBins) : (0, 0);

    /// <summary>How many smooth shapes the rough variance leaves out.</summary>
    internal int SmoothShapes { get; init; }

    internal int SharpestBins => _kernel.Bins - Sharpest.Amplitudes.Span.Count(0.0);

    private bool HasSparePoints => _points >= _kernel.Rank + SparePoints;

    private double LargestAlpha => _kernel.Rank > 0 ? _kernel.Singular[0] * _kernel.Singular[0] : 0;

    private double SmallestAlpha => DualNewton.SmallestAlpha * LargestAlpha;

    /// <param name="alpha">Zero or more.</param>
    public TikhonovSolution Solve(double alpha) =>
        Solve(alpha, _scale > 0 && alpha >= SmallestAlpha ? new DualNewton(_kernel, _data, alpha, _loans) : null);

    /// <summary>Solves at the largest α whose residual sum exceeds the least by no more than noise explains.</summary>
    public TikhonovSolution SolveAutomatically() => SolveAutomatically(1);

    /// <param name="colour">The variance of slow noise over that of white noise of the same size.</param>
    internal TikhonovSolution SolveAutomatically(double colour)
    {
        if (_scale == 0)
        {
            return Solve(0);
        }

        var solver = new DualNewton(_kernel, _data, SmallestAlpha, _loans);
        var allowed = NoiseVariance > 0 ? colour * AllowedExcess() : double.Epsilon;

        // The logarithm of the excess rises with that of α at a slope near one. Step by that until the root is bracketed.
        var (low, high) = ((At: double.NaN, Excess: 0.0), (At: double.NaN, Excess: 0.0));
        var (least, most) = (Math.Log(SmallestAlpha), Math.Log(LargestAlpha));
        var at = most - 9;
        for (var step = 0; ; step++)
        {
            var solution = Solve(Math.Exp(at), solver);
            var excess = Math.Log(Math.Max(1e-6, Math.Min(1e30, (solution.Rss - LeastRss) / allowed)));
            if (Math.Abs(excess) < 0.01 || step == 40 || (excess > 0 ? at <= least : at >= most))
            {
                return solution;
            }

            (low, high) = excess > 0 ? (low, (at, excess)) : ((at, excess), high);
            at = double.IsNaN(low.At + high.At)
                ? Math.Clamp(at - Math.Clamp(excess + Math.CopySign(0.2, excess), -4, 4), least, most)
                : double.Lerp(low.At, high.At, Math.Clamp(low.Excess / (low.Excess - high.Excess), 0.05, 0.95));
        }
    }

    /// <summary>The residual sum at three values of α to a decade, over all that make a difference, largest first.</summary>
    public IReadOnlyList<(double Alpha, double Rss)> AlphaCurve()
    {
        var solver = _scale > 0 ? new DualNewton(_kernel, _data, SmallestAlpha, _loans) : null;
        var alphas = Enumerable.Range(0, solver is null ? 0 : 36).Select(step => LargestAlpha * Math.Pow(10, -step / 3.0));
        return [.. alphas.Select(alpha => (alpha, Solve(alpha, solver).Rss))];
    }

    /// <summary>Gives the solvers' memory back for the next problem. Solutions found so far can then no longer give sensitivities.</summary>
    public void Release() => _loans.Return();

    /// <summary>
    /// A map has far more freedom to follow noise than a curve, and breaks into beads under a curve's rule. It is allowed the
    /// residual sum's own standard deviation, and a quarter of what the best map misses the data by.
    /// </summary>
    private double AllowedExcess() =>
        IsMap
            ? Math.Max(Allowance, Math.Sqrt(2.0 * _points)) * NoiseVariance + Math.Max(0, LeastRss - _points * NoiseVariance) / 4
            : Allowance * NoiseVariance;

    private TikhonovSolution Solve(double alpha, DualNewton? solver)
    {
        if (_scale == 0)
        {
            return new TikhonovSolution(alpha, new double[_kernel.Bins], _rest, _ => 0);
        }

        if (solver?.Solve(alpha) is { } amplitudes)
        {
            return Describe(alpha, amplitudes, solver.Sensitivity, () => solver.Easing(_scale));
        }

        var exact = new ActiveSet(_kernel, _data, alpha, _loans);
        return Describe(alpha, exact.Amplitudes, exact.Sensitivity, null);
    }

    private TikhonovSolution Describe(
        double alpha,
        double[] amplitudes,
        Func<ReadOnlySpan<double>, double> sensitivity,
        Func<double[]>? easing
    )
    {
        Span<double> fitted = stackalloc double[_data.Length];
        _kernel.Rows.Dots(amplitudes, fitted);
        var misfit = _scale * TensorPrimitives.Distance<double>(fitted, _data);
        TensorPrimitives.Multiply(amplitudes, _scale, amplitudes);
        return new TikhonovSolution(alpha, amplitudes, _rest + misfit * misfit, sensitivity) { Easing = easing };
    }
}
