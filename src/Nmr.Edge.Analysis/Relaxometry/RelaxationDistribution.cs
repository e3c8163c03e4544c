using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A peak of a distribution or a map.</summary>
/// <param name="Time">The logarithmic mean over the peak; of T2, in a map.</param>
/// <param name="Fraction">Its share of the total.</param>
/// <param name="Mode">The time of its highest bin, in seconds.</param>
/// <param name="T1">Null except in a map.</param>
public sealed record DistributionPeak(Quantity Time, Quantity Fraction, double Mode, Quantity? T1);

/// <summary>The share of the total between two cut-offs in seconds. The first band has no lower one, and the last no upper one.</summary>
public sealed record DistributionBand(double? From, double? To, Quantity Fraction);

/// <summary>What a T1-T2 map has beyond its distribution of T2.</summary>
/// <param name="Amplitudes">A row for each T1, with a value for each T2.</param>
/// <param name="T1Amplitudes">The sum of each row.</param>
public sealed record T1T2Map(
    ReadOnlyMemory<double> T1Times,
    IReadOnlyList<ReadOnlyMemory<double>> Amplitudes,
    ReadOnlyMemory<double> T1Amplitudes,
    Quantity T1LogMean
);

/// <summary>The outcome of an inverse Laplace transform. Where there was nothing to invert it has no total, and a flag says why.</summary>
/// <remarks>Uncertainties hold the noise, the bias of the smoothing and of the grid, the misfit, and the flaws that were found.</remarks>
public sealed record RelaxationDistribution
{
    internal RelaxationDistribution(RelaxationModel model, RelaxationCurve curve) =>
        (Model, Curve, Points) = (model, curve, curve.Times.Length);

    public RelaxationModel Model { get; }

    /// <summary>The points that were inverted. Of a series, the train after the longest delay.</summary>
    public RelaxationCurve Curve { get; }

    public int Points { get; internal init; }

    /// <summary>The bins' time constants in seconds, ascending; T2, in a map.</summary>
    public ReadOnlyMemory<double> Times { get; internal init; }

    /// <summary>One for each bin. They sum to the total.</summary>
    public ReadOnlyMemory<double> Amplitudes { get; internal init; }

    public double? Alpha { get; internal init; }

    public Quantity? Total { get; internal init; }

    public Quantity? LogMean { get; internal init; }

    /// <summary>Shortest first, without those that noise could have made.</summary>
    public IReadOnlyList<DistributionPeak> Peaks { get; internal init; } = [];

    /// <summary>One more than the cut-offs, if there are any.</summary>
    public IReadOnlyList<DistributionBand> Bands { get; internal init; } = [];

    public Quantity? Offset { get; internal init; }

    /// <summary>Where it was fitted: f in 1 − 2 f exp(−t/T1).</summary>
    public Quantity? InversionEfficiency { get; internal init; }

    /// <summary>Null except for a T1-T2 series.</summary>
    public T1T2Map? Map { get; internal init; }

    /// <summary>Residual sum of squares, without the penalty.</summary>
    public double? Rss { get; internal init; }

    /// <summary>The total over the noise's standard deviation; null for data without noise.</summary>
    public double? SignalToNoise { get; internal init; }

    /// <summary>The kernel's, largest first.</summary>
    public ReadOnlyMemory<double> SingularValues { get; internal init; }

    /// <summary>The signal's own flags, then those of the transform.</summary>
    public IReadOnlyList<Flag> Flags { get; internal init; } = [];

    public bool IsValid => !Flags.Any(flag => flag.Invalidates);

    internal Func<double[]> Predict { get; init; } = () => [];

    internal Func<IReadOnlyList<(double, double)>> Scan { get; init; } = () => [];

    /// <summary>Computes the fitted value at each of the curve's times.</summary>
    public double[] FittedCurve() => Predict();

    /// <summary>Computes the residual sum over a range of α, largest first.</summary>
    public IReadOnlyList<(double Alpha, double Rss)> AlphaCurve() => Scan();
}
