using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>The data of a fit, scaled so that times and signal are at most one, with room to work.</summary>
/// <remarks>Every column is padded with zeros to a whole count of vectors, so kernels need no remainder loop.</remarks>
internal sealed class SampledCurve : IDisposable
{
    /// <summary>Decays are cut to zero past this exponent, before their products turn into slow subnormal numbers.</summary>
    private const double LargestExponent = 100;

    private const int Chains = 4;
    private const int FirstDecayColumn = 4,
        Columns = FirstDecayColumn + ExponentialModel.MaxTerms;

    /// <summary>In doubles.</summary>
    private const int CacheLine = 8;

    private readonly double[] _memory;
    private readonly int _start,
        _stride;

    /// <summary>The spacing of an even grid, else zero.</summary>
    private readonly double _step;

    public SampledCurve(ReadOnlySpan<double> times, ReadOnlySpan<double> signal)
    {
        Count = times.Length;
        var block = Chains * Vector<double>.Count;
        _stride = (Count + block - 1) / block * block;
        _memory = ArrayPool<double>.Shared.Rent(_stride * Columns + CacheLine);

        // A vector that straddles two cache lines loads at half the speed. Should the array be moved, only speed is lost.
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_memory, 0) / sizeof(double) & (CacheLine - 1));
        for (var column = 0; column < Columns; column++)
        {
            Column(column)[Count..].Clear();
        }

        TimeScale = times[^1];
        signal.CopyTo(Signal);
        SignalScale = LargestMagnitude(AsVectors(Signal)) is > 1e-300 and var largest ? largest : 1;
        TensorPrimitives.Divide(times, TimeScale, Times);
        TensorPrimitives.Multiply(Signal, 1 / SignalScale, Signal);
        Ones[..Count].Fill(1);
        _step = EvenStep();

        // From a tenth of the first time, where a term has all but died, to a hundred records, where it is a straight line.
        var second = Times[Times.IndexOfAnyExcept(Times[0])];
        MaxLogRate = Math.Log(10 / Math.Max(Math.Max(Times[0], (second - Times[0]) / 2), 1e-12));
    }

    public static double MinLogRate { get; } = Math.Log(0.01);

    public double MaxLogRate { get; }

    public int Count { get; }

    public double TimeScale { get; }

    public double SignalScale { get; }

    public Span<double> Times => Column(0);

    public Span<double> Signal => Column(1);

    /// <summary>One at every point, and zero in the padding.</summary>
    public Span<double> Ones => Column(2);

    public Span<double> Scratch => Column(3);

    public static Span<Vector<double>> AsVectors(Span<double> column) => MemoryMarshal.Cast<double, Vector<double>>(column);

    public Span<double> Decay(int term) => Column(FirstDecayColumn + term);

    /// <summary>Writes exp(−rate t) into a term's column.</summary>
    public void FillDecay(int term, double rate)
    {
        var decay = Decay(term);
        var live = Count;
        if (rate > LargestExponent)
        {
            var found = Times[..Count].BinarySearch(LargestExponent / rate);
            live = found < 0 ? ~found : found;
        }

        if (_step > 0)
        {
            FillGeometric(decay, live, Math.Exp(-rate * Times[0]), Math.Exp(-rate * _step));
        }
        else
        {
            TensorPrimitives.Multiply(Times[..live], -rate, decay);
            TensorPrimitives.Exp(decay[..live], decay);
        }

        decay[live..].Clear();
    }

    public void Dispose() => ArrayPool<double>.Shared.Return(_memory);

    /// <summary>On an even grid a decay is a running product. Four independent products hide the multiplier's latency.</summary>
    private static void FillGeometric(Span<double> decay, int live, double first, double ratio)
    {
        var power = 1.0;
        for (var i = 0; i < Vector<double>.Count; i++, power *= ratio)
        {
            decay[i] = first * power;
        }

        var vectors = AsVectors(decay);
        var a = vectors[0];
        var b = a * power;
        var c = b * power;
        var d = c * power;
        var leap = new Vector<double>(power * power * (power * power));
        for (var i = 0; i * Vector<double>.Count < live; i += Chains)
        {
            var block = vectors.Slice(i, Chains);
            block[0] = a;
            block[1] = b;
            block[2] = c;
            block[3] = d;
            a *= leap;
            b *= leap;
            c *= leap;
            d *= leap;
        }
    }

    /// <summary>The library's is several times slower, because it keeps signs and NaNs.</summary>
    private static double LargestMagnitude(Span<Vector<double>> values)
    {
        var lanes = Vector<double>.Zero;
        foreach (var value in values)
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(value));
        }

        var largest = 0.0;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        return largest;
    }

    private double EvenStep()
    {
        var step = (1 - Times[0]) / (Count - 1);
        var grid = Vector.CreateSequence(Times[0], step);
        var leap = new Vector<double>(step * Vector<double>.Count);
        var worst = Vector<double>.Zero;
        var times = AsVectors(Times);
        var ones = AsVectors(Ones);
        for (var i = 0; i < times.Length; i++)
        {
            worst = Vector.MaxNative(worst, Vector.Abs(times[i] - (grid + leap * i)) * ones[i]);
        }

        return Vector.LessThanAll(worst, new Vector<double>(1e-9 * step)) ? step : 0;
    }

    private Span<double> Column(int index) => _memory.AsSpan(_start + index * _stride, _stride);
}
