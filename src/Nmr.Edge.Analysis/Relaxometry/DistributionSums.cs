using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;
using Nmr.Edge.Numerics.Laplace;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A constant that was projected out of a curve. It is the curve's mean less the fit's.</summary>
/// <param name="IsEfficiency">In inversion recovery, where it stands for an imperfect inversion.</param>
internal sealed record FreeConstant(LaplaceKernel Kernel, double Mean, int Points, bool IsEfficiency);

/// <summary>Sums, means and shares of a solution's bins, each with the noise, its colour and the misfit carried through it.</summary>
/// <remarks>A selection has a weight for each bin: one inside, zero outside.</remarks>
internal sealed class DistributionSums
{
    /// <summary>The part of a wrong shape that a distribution follows is taken as this many times the part that it leaves.</summary>
    private const double HiddenMisfit = 1.5;

    private readonly ReadOnlyMemory<double> _amplitudes;
    private readonly TikhonovSolution? _solution;
    private readonly FreeConstant? _constant;
    private readonly double _deviation,
        _coverage,
        _slowNoise,
        _misfit;
    private readonly double[] _gradient;

    /// <param name="step">The logarithmic width of a bin; the larger of the two, in a map.</param>
    /// <param name="colour">The variance of slow noise over that of white noise of the same size.</param>
    /// <param name="mended">The same data without outliers that are covered by name. What they leave is no wrong shape.</param>
    public DistributionSums(
        TikhonovProblem problem,
        TikhonovSolution solution,
        double step,
        FreeConstant? constant = null,
        double colour = 1,
        TikhonovProblem? mended = null
    )
        : this(solution.Amplitudes, constant)
    {
        (_solution, _deviation, _coverage) = (solution, Math.Sqrt(problem.NoiseVariance), StudentT.Coverage95(problem.DegreesOfFreedom));
        _slowNoise = _coverage * _deviation * Math.Sqrt(colour - 1);
        var misfit = InversionReview.Misfit(problem, step, colour);
        _misfit = HiddenMisfit * Math.Sqrt(mended is null ? misfit : Math.Min(misfit, InversionReview.Misfit(mended, step, colour)));
    }

    private DistributionSums(ReadOnlyMemory<double> amplitudes, FreeConstant? constant)
    {
        (_amplitudes, _constant, _gradient, All) = (amplitudes, constant, new double[amplitudes.Length], new double[amplitudes.Length]);
        Array.Fill(All, 1);
        Total = TensorPrimitives.Sum(Amplitudes);
    }

    public ReadOnlySpan<double> Amplitudes => _amplitudes.Span;

    public double[] All { get; }

    /// <summary>Of the amplitudes.</summary>
    public double Total { get; }

    /// <summary>The standard deviation of one point.</summary>
    public double Noise => _deviation;

    private double Constant => _constant is null ? 0 : _constant.Mean - TensorPrimitives.Dot(_constant.Kernel.ColumnMeans, Amplitudes);

    /// <summary>How far unit noise moves the curve's mean, which is unrelated to how it moves the amplitudes.</summary>
    private double OfMean => _constant is null ? 0 : 1 / Math.Sqrt(_constant.Points);

    /// <summary>The part of one of these values' uncertainty that is left without the misfit.</summary>
    public static double NoiseShare(Quantity value) =>
        value.WidenedBy is [] ? 1 : Math.Sqrt(1 - value.WidenedBy.Where(cause => cause.Name == Causes.Shape).Sum(cause => cause.Share));

    /// <summary>The same sums over other amplitudes, with no uncertainty.</summary>
    public DistributionSums With(ReadOnlyMemory<double> amplitudes) => new(amplitudes, _constant);

    public Quantity Sum(ReadOnlySpan<double> weights, string unit) => Propagate(TensorPrimitives.Dot(weights, Amplitudes), weights, unit);

    /// <summary>The whole signal.</summary>
    /// <remarks>M (1 − 2 f E) = f M (1 − 2 E) + (1 − f) M: the amplitudes are f times the true ones. The constant is the rest.</remarks>
    public Quantity Whole(string unit)
    {
        if (_constant is not { IsEfficiency: true })
        {
            return Sum(All, unit);
        }

        TensorPrimitives.Subtract(1, _constant.Kernel.ColumnMeans, _gradient);
        return Propagate(Total + Constant, _gradient, unit, OfMean);
    }

    public Quantity Offset(string unit) =>
        _constant is null ? new Quantity(0, 0, 0, unit) : Propagate(Constant, _constant.Kernel.ColumnMeans, unit, OfMean);

    public Quantity Efficiency()
    {
        if (_constant is null)
        {
            return new Quantity(1, 0, 0, "1");
        }

        var whole = Total + Constant;
        for (var bin = 0; bin < _gradient.Length; bin++)
        {
            _gradient[bin] = (1 - Total / whole * (1 - _constant.Kernel.ColumnMeans[bin])) / whole;
        }

        return Propagate(Total / whole, _gradient, "1", OfMean * Total / whole / whole);
    }

    public Quantity Fraction(ReadOnlySpan<double> selection)
    {
        var share = TensorPrimitives.Dot(selection, Amplitudes) / Total;
        TensorPrimitives.Subtract(selection, share, _gradient);
        TensorPrimitives.Divide(_gradient, Total, _gradient);
        return Propagate(Math.Clamp(share, 0, 1), _gradient, "1");
    }

    /// <param name="logTimes">The logarithm of each bin's time.</param>
    public Quantity LogMean(ReadOnlySpan<double> selection, ReadOnlySpan<double> logTimes)
    {
        TensorPrimitives.Multiply(selection, Amplitudes, _gradient);
        var area = TensorPrimitives.Sum<double>(_gradient);
        var mean = TensorPrimitives.Dot(_gradient, logTimes) / area;
        var time = Math.Exp(mean);
        TensorPrimitives.AddMultiply(logTimes, -mean, selection, _gradient);
        TensorPrimitives.Multiply(_gradient, time / area, _gradient);
        return Propagate(time, _gradient, "s");
    }

    /// <param name="gradient">Of the value, with respect to the amplitudes.</param>
    /// <param name="independent">A further sensitivity to the noise, unrelated to the amplitudes'.</param>
    private Quantity Propagate(double value, ReadOnlySpan<double> gradient, string unit, double independent = 0)
    {
        var sensitivity = _solution is null ? 0 : double.Hypot(_solution.Sensitivity(gradient), independent);
        return new Quantity(value, _deviation * sensitivity, _coverage * _deviation * sensitivity, unit).Widen(
            new Doubt(Causes.Colour, _slowNoise * sensitivity),
            new Doubt(Causes.Shape, _misfit * sensitivity)
        );
    }
}
