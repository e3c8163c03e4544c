using System.Numerics.Tensors;
using Nmr.Edge.Numerics;
using Nmr.Edge.Numerics.Laplace;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>One account of a curve, compressed by its kernel: its points, its signal, and whether a constant is free.</summary>
internal sealed class PosedCurve
{
    private readonly FreeConstant? _constant;

    public PosedCurve(BinnedKernel grid, ReadOnlyMemory<double> times, ReadOnlyMemory<double> signal, RelaxationModel model, bool offset)
    {
        (Grid, Times, Signal, Problem) = (grid, times, signal, grid.Kernel.Pose(signal.Span));
        Mean = Sums.Total(signal.Span) / signal.Length;
        _constant = offset ? new FreeConstant(grid.Kernel, Mean, signal.Length, model == RelaxationModel.InversionRecovery) : null;
    }

    public BinnedKernel Grid { get; }

    public ReadOnlyMemory<double> Times { get; }

    public ReadOnlyMemory<double> Signal { get; }

    public TikhonovProblem Problem { get; }

    public double Mean { get; }

    public bool HasConstant => _constant is not null;

    /// <summary>The data's sum of squares about their mean, or zero if that is only rounding.</summary>
    public double Variation =>
        Problem.NullRss - (HasConstant ? 0 : Signal.Length * Mean * Mean) is var variation
        && variation > 1e-13 * Signal.Length * Mean * Mean
            ? variation
            : 0;

    /// <summary>What the unsmoothed distribution leaves, which is no fault of α.</summary>
    public double[] Residuals => field ??= Left(Problem.Sharpest);

    /// <param name="colour">The variance of slow noise over that of white noise of the same size.</param>
    public DistributionSums SumsOf(TikhonovSolution solution, double colour = 1, PosedCurve? mended = null) =>
        new(Problem, solution, Grid.Step, _constant, colour, mended?.Problem);

    public double[] Predict(TikhonovSolution solution)
    {
        var fitted = Grid.Kernel.Predict(solution.Amplitudes.Span);
        TensorPrimitives.Add(fitted, HasConstant ? Mean : 0, fitted);
        return fitted;
    }

    /// <summary>A long curve's noise is known from its compression, so its residuals need not be formed.</summary>
    public double SmoothShare(TikhonovSolution solution) =>
        Problem.RoughVariance is { } variance
            ? 1 - Signal.Length * variance / solution.Rss
            : InversionReview.SmoothShare(Signal.Span, Predict(solution));

    private double[] Left(TikhonovSolution solution)
    {
        var left = Predict(solution);
        TensorPrimitives.Subtract(Signal.Span, left, left);
        return left;
    }
}
