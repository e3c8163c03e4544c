using System.Numerics.Tensors;
using Nmr.Edge.Numerics;
using Nmr.Edge.Numerics.Laplace;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Sums, means and shares of a solution's bins, each with the noise carried through it.</summary>
/// <remarks>A selection has a weight for each bin: one inside, zero outside.</remarks>
internal sealed class DistributionSums
{
    private readonly TikhonovSolution _solution;
    private readonly double _coverage;
    private readonly double[] _gradient;

    public DistributionSums(TikhonovProblem problem, TikhonovSolution solution)
    {
        (_solution, Noise, _coverage) = (solution, Math.Sqrt(problem.NoiseVariance), StudentT.Coverage95(problem.DegreesOfFreedom));
        (_gradient, All) = (new double[Amplitudes.Length], new double[Amplitudes.Length]);
        Array.Fill(All, 1);
        Total = TensorPrimitives.Sum(Amplitudes);
    }

    public ReadOnlySpan<double> Amplitudes => _solution.Amplitudes.Span;

    public double[] All { get; }

    public double Total { get; }

    /// <summary>The standard deviation of one point.</summary>
    public double Noise { get; }

    public Quantity Sum(ReadOnlySpan<double> weights, string unit) => Propagate(TensorPrimitives.Dot(weights, Amplitudes), weights, unit);

    public Quantity Fraction(ReadOnlySpan<double> selection)
    {
        var share = TensorPrimitives.Dot(selection, Amplitudes) / Total;
        TensorPrimitives.Subtract(selection, share, _gradient);
        TensorPrimitives.Divide(_gradient, Total, _gradient);
        return Propagate(Math.Clamp(share, 0, 1), _gradient, "1");
    }

    /// <param name="logTimes">The logarithm of each bin's time.</param>
    /// <param name="step">The logarithmic width of a bin.</param>
    public Quantity LogMean(ReadOnlySpan<double> selection, ReadOnlySpan<double> logTimes, double step)
    {
        TensorPrimitives.Multiply(selection, Amplitudes, _gradient);
        var area = TensorPrimitives.Sum<double>(_gradient);
        var mean = TensorPrimitives.Dot(_gradient, logTimes) / area;
        TensorPrimitives.AddMultiply(logTimes, -mean, selection, _gradient);
        var spread = 0.0;
        for (var bin = 0; bin < _gradient.Length; bin++)
        {
            spread += _gradient[bin] * _gradient[bin] * Amplitudes[bin] / area;
        }

        // Noise cannot move a peak that fills one bin, but its time is known only to that bin's width.
        var time = Math.Exp(mean);
        TensorPrimitives.Multiply(_gradient, time / area, _gradient);
        return Propagate(time, _gradient, "s", time * Math.Sqrt(Math.Max(0, step * step / 12 - spread)));
    }

    /// <summary>A bin that a cut-off passes through is shared between its two bands.</summary>
    /// <param name="step">The logarithmic width of a bin.</param>
    public DistributionBand[] Bands(IReadOnlyList<double> cutoffs, double[] logTimes, double step)
    {
        var bands = new DistributionBand[cutoffs.Count == 0 ? 0 : cutoffs.Count + 1];
        for (var i = 0; i < bands.Length; i++)
        {
            double? from = i > 0 ? cutoffs[i - 1] : null,
                to = i < cutoffs.Count ? cutoffs[i] : null;
            var selection = Array.ConvertAll(logTimes, bin => Below(to ?? double.PositiveInfinity, bin) - Below(from ?? 0, bin));
            bands[i] = new DistributionBand(from, to, Fraction(selection));
        }

        return bands;

        double Below(double cutoff, double bin) => Math.Clamp((Math.Log(cutoff) - bin) / step + 0.5, 0, 1);
    }

    /// <param name="gradient">Of the value, with respect to the amplitudes.</param>
    /// <param name="independent">A further standard uncertainty, unrelated to the amplitudes'.</param>
    public Quantity Propagate(double value, ReadOnlySpan<double> gradient, string unit, double independent = 0)
    {
        var doubt = double.Hypot(Noise * _solution.Sensitivity(gradient), independent);
        return new Quantity(value, doubt, _coverage * doubt, unit);
    }
}
