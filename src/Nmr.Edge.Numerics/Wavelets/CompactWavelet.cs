using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Wavelets;

/// <summary>A wavelet with a finite filter: Daubechies' own, a symlet or a coiflet.</summary>
/// <remarks>The even and the odd points are filtered apart, so that every tap is one vector operation over a run of neighbours.</remarks>
public sealed class CompactWavelet : Wavelet
{
    private readonly double[] _low,
        _high;

    internal CompactWavelet(string name, double[] low)
        : base(name)
    {
        (_low, _high) = (low, [.. low.Reverse().Select((tap, i) => i % 2 == 0 ? tap : -tap)]);
        (SingleLow, SingleHigh) = ([.. _low.Select(tap => (float)tap)], [.. _high.Select(tap => (float)tap)]);
    }

    public int Taps => _low.Length;

    internal float[] SingleLow { get; }

    internal float[] SingleHigh { get; }

    private protected override void Split(Span<double> values)
    {
        var half = values.Length / 2;
        var phases = Phases(half);
        for (var i = 0; i < phases[0].Length; i++)
        {
            (phases[0][i], phases[1][i]) = (values[2 * (i % half)], values[2 * (i % half) + 1]);
        }

        values.Clear();
        for (var tap = 0; tap < Taps; tap++)
        {
            var run = phases[tap % 2].AsSpan(tap / 2, half);
            TensorPrimitives.MultiplyAdd(run, _low[tap], values[..half], values[..half]);
            TensorPrimitives.MultiplyAdd(run, _high[tap], values[half..], values[half..]);
        }
    }

    private protected override void Merge(Span<double> halves)
    {
        var half = halves.Length / 2;
        var phases = Phases(half);
        for (var tap = 0; tap < Taps; tap++)
        {
            var run = phases[tap % 2].AsSpan(tap / 2, half);
            TensorPrimitives.MultiplyAdd(halves[..half], _low[tap], run, run);
            TensorPrimitives.MultiplyAdd(halves[half..], _high[tap], run, run);
        }

        halves.Clear();
        for (var i = 0; i < phases[0].Length; i++)
        {
            halves[2 * (i % half)] += phases[0][i];
            halves[2 * (i % half) + 1] += phases[1][i];
        }
    }

    /// <summary>Room for the even and the odd points, and for what wraps round.</summary>
    private double[][] Phases(int half) => [new double[half + Taps / 2], new double[half + Taps / 2]];
}
