using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>The data of a fit, scaled so that times and signal are at most one, with room to work.</summary>
/// <remarks>Every column is padded with zeros to a whole count of vectors, so kernels need no remainder loop.</remarks>
internal sealed class SampledCurve : IDisposable
{
    /// <summary>Decays are cut to zero past this exponent, before their products turn into slow subnormal numbers.</summary>
    private const double LargestExponent = 100;

    private const int Chains = 4;
    private const int CoarsePoints = 60;
    private const int FirstDecayColumn = 4,
        Columns = FirstDecayColumn + ExponentialModel.MaxTerms;

    /// <summary>In doubles.</summary>
    private const int CacheLine = 8;

    private readonly double[] _memory;
    private readonly int _start,
        _stride;

    /// <summary>The spacing of an even grid, else zero.</summary>
    private readonly double _step;

    /// <summary>On an even grid, what each decay column holds.</summary>
    private InlineArray3<GeometricSeries> _series;

    public SampledCurve(ReadOnlySpan<double> times, ReadOnlySpan<double> signal)
        : this(times.Length)
    {
        TimeScale = times[^1];
        SignalScale = LargestMagnitude(signal) is > 1e-300 and var largest ? largest : 1;
        TensorPrimitives.Multiply(signal, 1 / SignalScale, Signal);
        TensorPrimitives.Divide(times, TimeScale, Times);
        _step = EvenStep();

        // From a tenth of the first time, where a term has all but died, to a hundred records, where it is a straight line.
        var second = Times[1] > Times[0] ? Times[1] : Times[Times.IndexOfAnyExcept(Times[0])];
        MaxLogRate = Math.Log(10 / Math.Max(Math.Max(Times[0], (second - Times[0]) / 2), 1e-12));
    }

    private SampledCurve(int count)
    {
        Count = count;
        var block = Chains * Vector<double>.Count;
        _stride = (Count + block - 1) / block * block;
        _memory = ArrayPool<double>.Shared.Rent(_stride * Columns + CacheLine);

        // A vector that straddles two cache lines loads at half the speed. Should the array be moved, only speed is lost.
        _start = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_memory, 0) / sizeof(double) & (CacheLine - 1));
        for (var column = 0; column < Columns; column++)
        {
            Column(column)[Count..].Clear();
        }

        Ones[..Count].Fill(1);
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
            _series[term] = GeometricSeries.Of(Math.Exp(-rate * Times[0]), rate * _step, Count);
            FillGeometric(decay, live, _series[term].First, 1 - _series[term].Loss);
        }
        else
        {
            TensorPrimitives.Multiply(Times[..live], -rate, decay);
            TensorPrimitives.Exp(decay[..live], decay);
        }

        decay[live..].Clear();
    }

    /// <summary>Moments of the product of two terms' filled decays, or with no other, of one decay.</summary>
    public Moments Product(int term, int? other) =>
        _step > 0 && _series[term].Times(other is { } second ? _series[second] : GeometricSeries.Ones) is { HasClosedForm: true } series
            ? series.Moments(Times[0], _step, Count)
            : CurveSums.Of(this, Decay(term), other is { } column ? Decay(column) : Ones);

    /// <summary>The moments of a constant.</summary>
    public Moments TimeMoments()
    {
        var mean = (Times[0] + 1) / 2;
        return _step > 0
            ? new(Count, Count * mean, Count * (mean * mean + _step * _step * ((double)Count * Count - 1) / 12))
            : CurveSums.Of(this, Ones, Ones);
    }

    /// <summary>The means of equal blocks of an even grid, which decay at the same rates. Their times and scale are this curve's.</summary>
    /// <returns>Null where the grid is uneven or short.</returns>
    public SampledCurve? Coarsened()
    {
        var block = Count / CoarsePoints;
        if (_step == 0 || block < 4)
        {
            return null;
        }

        var coarse = new SampledCurve(Count / block);
        Span<double> times = coarse.Times[..coarse.Count],
            means = coarse.Signal[..times.Length],
            signal = Signal;
        var (start, step, share) = (Times[0] + _step * (block - 1) / 2, _step * block, 1.0 / block);
        for (var i = 0; i < times.Length; i++)
        {
            var part = signal.Slice(i * block, block);
            var lanes = Vector<double>.Zero;
            foreach (var vector in AsVectors(part))
            {
                lanes += vector;
            }

            var sum = Vector.Sum(lanes);
            foreach (var value in part[(block & -Vector<double>.Count)..])
            {
                sum += value;
            }

            (times[i], means[i]) = (start + i * step, sum * share);
        }

        return coarse;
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
    private static double LargestMagnitude(ReadOnlySpan<double> values)
    {
        var lanes = Vector<double>.Zero;
        foreach (var vector in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            lanes = Vector.MaxNative(lanes, Vector.Abs(vector));
        }

        var largest = 0.0;
        foreach (var value in values[(values.Length & -Vector<double>.Count)..])
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        return largest;
    }

    private double EvenStep()
    {
        var step = (1 - Times[0]) / (Count - 1);
        Vector<double> index = Vector<double>.Indices,
            leap = new(Vector<double>.Count),
            start = new(Times[0]),
            spacing = new(step),
            worst = default;
        var times = AsVectors(Times);
        var ones = AsVectors(Ones)[..times.Length];
        for (var i = 0; i < times.Length; i++, index += leap)
        {
            worst = Vector.MaxNative(worst, Vector.Abs(times[i] - Vector.MultiplyAddEstimate(index, spacing, start)) * ones[i]);
        }

        return Vector.LessThanAll(worst, new Vector<double>(1e-9 * step)) ? step : 0;
    }

    private Span<double> Column(int index) => _memory.AsSpan(_start + index * _stride, _stride);
}
