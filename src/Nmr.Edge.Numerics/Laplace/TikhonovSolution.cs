namespace Nmr.Edge.Numerics.Laplace;

/// <summary>The amplitudes g ≥ 0 that minimise ‖K g − y‖² + α ‖g‖².</summary>
public sealed class TikhonovSolution
{
    private readonly double[] _amplitudes;
    private readonly Func<ReadOnlySpan<double>, double> _sensitivity;

    internal TikhonovSolution(double alpha, double[] amplitudes, double rss, Func<ReadOnlySpan<double>, double> sensitivity) =>
        (Alpha, _amplitudes, Rss, _sensitivity) = (alpha, amplitudes, rss, sensitivity);

    public double Alpha { get; }

    public ReadOnlyMemory<double> Amplitudes => _amplitudes;

    /// <summary>‖K g − y‖², without the penalty.</summary>
    public double Rss { get; }

    /// <summary>−α dg/dα: how the amplitudes move as α is eased, while the empty bins stay empty. Null where α does not act.</summary>
    internal Func<double[]>? Easing { get; init; }

    /// <summary>The standard deviation of a weighted sum of the amplitudes under white noise of one, while the empty bins stay empty.</summary>
    public double Sensitivity(ReadOnlySpan<double> weights)
    {
        var masked = _amplitudes.Length <= 256 ? stackalloc double[_amplitudes.Length] : new double[_amplitudes.Length];
        for (var j = 0; j < masked.Length; j++)
        {
            masked[j] = _amplitudes[j] > 0 ? weights[j] : 0;
        }

        return _sensitivity(masked);
    }
}
