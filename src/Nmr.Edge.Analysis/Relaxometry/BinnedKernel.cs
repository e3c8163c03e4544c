using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Numerics.Laplace;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A logarithmic grid of time constants for one time axis, with its decomposed kernel.</summary>
internal sealed class BinnedKernel
{
    /// <param name="times">Ascending from zero or more, and not all equal.</param>
    public BinnedKernel(ReadOnlySpan<double> times, (double Min, double Max)? range, int bins, ExponentialModel shape)
    {
        // A faster component is gone before the first point, and a slower one is a straight line.
        var (min, max) = range ?? (times[times.IndexOfAnyExcept(0)], 3 * times[^1]);
        Step = (Math.Log(max) - Math.Log(min)) / (bins - 1);
        LogTimes = [.. Enumerable.Range(0, bins).Select(j => Math.Log(min) + j * Step)];
        Times = (double[])[min, .. LogTimes[1..^1].Select(Math.Exp), max];
        Kernel = new LaplaceKernel(times, Times.Span, shape);
    }

    /// <summary>The same bins for a curve that has lost points.</summary>
    /// <param name="fastest">Bins under this time act as if they lay at it, since no point is left that would hold them down.</param>
    public BinnedKernel(BinnedKernel whole, ReadOnlySpan<double> times, double fastest, ExponentialModel shape)
    {
        (Step, LogTimes, Times) = (whole.Step, whole.LogTimes, whole.Times);
        Kernel = new LaplaceKernel(times, [.. Times.ToArray().Select(time => Math.Max(time, fastest))], shape);
    }

    public LaplaceKernel Kernel { get; }

    public ReadOnlyMemory<double> Times { get; }

    public double[] LogTimes { get; }

    /// <summary>The logarithmic width of a bin.</summary>
    public double Step { get; }

    public bool IsEdge(int bin) => bin == 0 || bin == LogTimes.Length - 1;
}
