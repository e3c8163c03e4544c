using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Wavelets;

/// <summary>Chooses the threshold of one level, from 0 for the finest. White noise has the same variance in every level as in the data.</summary>
/// <param name="details">Each lines up with the point that it describes.</param>
/// <param name="unit">What 1 in the details is in the data's own units, which the threshold is in too.</param>
public delegate double LevelThreshold(int level, ReadOnlySpan<float> details, double unit);

/// <summary>Thresholds the undecimated (à trous) wavelet transform, which treats every shift of the data alike. It takes any length.</summary>
/// <remarks>
/// Only what the thresholds remove is transformed back, and is then subtracted from the data. That part is as small as the noise,
/// so single precision, at twice the speed, loses nothing of the lines.
/// </remarks>
public static class UndecimatedFilter
{
    /// <summary>Vectors in flight at once, to hide the latency of the multiply-adds.</summary>
    private const int Unroll = 4;

    private static int Stride => Unroll * Vector<float>.Count;

    /// <summary>Beyond these, the filter would reach round the data more than once.</summary>
    public static int MostLevels(CompactWavelet wavelet, int length) =>
        length < wavelet.Taps ? 0 : BitOperations.Log2((uint)(length / (wavelet.Taps - 1))) + 1;

    /// <param name="soft">Whether a coefficient above the threshold also loses the threshold.</param>
    public static void Apply(
        ReadOnlySpan<double> data,
        Span<double> filtered,
        CompactWavelet wavelet,
        int levels,
        bool soft,
        LevelThreshold threshold
    )
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(levels, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(levels, MostLevels(wavelet, data.Length));

        // A row is the data with room on both sides for their periodic continuation, and for the last vectors to overrun.
        var length = data.Length;
        var margin = RoundUp((wavelet.Taps - 1) << (levels - 1));
        var width = RoundUp(length) + 2 * margin + Stride;
        var memory = ArrayPool<float>.Shared.Rent(checked((levels + 2) * width + Stride));
        var rows = memory.AsSpan(ToCacheLine(memory));
        Span<float> current = rows[..width],
            next = rows.Slice(width, width);
        var unit = Load(data, filtered, current.Slice(margin, length));
        for (var level = 0; level < levels; level++)
        {
            var details = rows.Slice((level + 2) * width, width);
            Wrap(current, margin, length, Reach(level));
            Analyse(current[(margin - Lead(level))..], next[margin..], details[margin..], length, wavelet, 1 << level);
            KeepNoise(details.Slice(margin, RoundUp(length)), (float)(threshold(level, details.Slice(margin, length), unit) / unit), soft);
            Wrap(details, margin, length, Reach(level));
            Swap(ref current, ref next);
        }

        // The approximation is never touched, so none of it is removed.
        current.Clear();
        for (var level = levels - 1; level >= 0; level--)
        {
            var start = margin + Lead(level) - Reach(level);
            Wrap(current, margin, length, Reach(level));
            Synthesise(current[start..], rows.Slice((level + 2) * width, width)[start..], next[margin..], length, wavelet, 1 << level);
            Swap(ref current, ref next);
        }

        TensorPrimitives.ConvertTruncating<float, double>(current.Slice(margin, length), filtered);
        TensorPrimitives.MultiplyAdd(filtered[..length], -unit, data, filtered);
        ArrayPool<float>.Shared.Return(memory);

        int Reach(int level) => (wavelet.Taps - 1) << level;

        int Lead(int level) => (wavelet.Taps / 2) << level;
    }

    /// <summary>Scales the data to about 1, less the line between their ends, which would otherwise be a step where they wrap round.</summary>
    /// <returns>The scale.</returns>
    private static double Load(ReadOnlySpan<double> data, Span<double> scratch, Span<float> row)
    {
        var ends = Math.Clamp(data.Length / 64, 1, 32);
        var (first, last) = (TensorPrimitives.Average(data[..ends]), TensorPrimitives.Average(data[^ends..]));
        var slope = (last - first) / (data.Length - ends);
        var unit = Math.Sqrt(TensorPrimitives.SumOfSquares(data) / data.Length) is > 0 and var size ? size : 1;
        var (i, perUnit) = (0, 1 / unit);
        for (
            var line = new Vector<double>(first) + Vector<double>.Indices * slope;
            i <= data.Length - Vector<double>.Count;
            i += Vector<double>.Count
        )
        {
            ((new Vector<double>(data[i..]) - line - new Vector<double>(slope * i)) * perUnit).CopyTo(scratch[i..]);
        }

        for (; i < data.Length; i++)
        {
            scratch[i] = (data[i] - first - slope * i) * perUnit;
        }

        TensorPrimitives.ConvertTruncating<double, float>(scratch[..data.Length], row);
        return unit;
    }

    private static void Analyse(
        ReadOnlySpan<float> source,
        Span<float> smooth,
        Span<float> details,
        int length,
        CompactWavelet wavelet,
        int step
    )
    {
        var (low, high, lanes) = (wavelet.SingleLow, wavelet.SingleHigh, (nuint)Vector<float>.Count);

        // The slices check once what the loop then reads and writes unchecked.
        ref var input = ref MemoryMarshal.GetReference(source[..(RoundUp(length) + (low.Length - 1) * step)]);
        ref var lows = ref MemoryMarshal.GetReference(smooth[..RoundUp(length)]);
        ref var highs = ref MemoryMarshal.GetReference(details[..RoundUp(length)]);
        for (nuint i = 0; i < (nuint)length; i += Unroll * lanes)
        {
            Vector<float> a0 = default,
                a1 = default,
                a2 = default,
                a3 = default,
                d0 = default,
                d1 = default,
                d2 = default,
                d3 = default;
            ref var at = ref Unsafe.Add(ref input, i);
            for (var tap = 0; tap < low.Length; tap++)
            {
                Vector<float> h = new(low[tap]),
                    g = new(high[tap]);
                var (x0, x1, x2, x3) = LoadFour(ref Unsafe.Add(ref at, tap * step));
                (a0, d0) = (Vector.MultiplyAddEstimate(x0, h, a0), Vector.MultiplyAddEstimate(x0, g, d0));
                (a1, d1) = (Vector.MultiplyAddEstimate(x1, h, a1), Vector.MultiplyAddEstimate(x1, g, d1));
                (a2, d2) = (Vector.MultiplyAddEstimate(x2, h, a2), Vector.MultiplyAddEstimate(x2, g, d2));
                (a3, d3) = (Vector.MultiplyAddEstimate(x3, h, a3), Vector.MultiplyAddEstimate(x3, g, d3));
            }

            StoreFour(a0, a1, a2, a3, ref Unsafe.Add(ref lows, i));
            StoreFour(d0, d1, d2, d3, ref Unsafe.Add(ref highs, i));
        }
    }

    /// <summary>Half the transpose of <see cref="Analyse"/>, which is its inverse.</summary>
    private static void Synthesise(
        ReadOnlySpan<float> smooth,
        ReadOnlySpan<float> details,
        Span<float> target,
        int length,
        CompactWavelet wavelet,
        int step
    )
    {
        var (low, high, lanes) = (wavelet.SingleLow, wavelet.SingleHigh, (nuint)Vector<float>.Count);
        var reach = (low.Length - 1) * step;
        ref var lows = ref MemoryMarshal.GetReference(smooth[..(RoundUp(length) + reach)]);
        ref var highs = ref MemoryMarshal.GetReference(details[..(RoundUp(length) + reach)]);
        ref var output = ref MemoryMarshal.GetReference(target[..RoundUp(length)]);
        for (nuint i = 0; i < (nuint)length; i += Unroll * lanes)
        {
            Vector<float> a0 = default,
                a1 = default,
                a2 = default,
                a3 = default,
                d0 = default,
                d1 = default,
                d2 = default,
                d3 = default;
            var at = i + (nuint)reach;
            for (var tap = 0; tap < low.Length; tap++, at -= (nuint)step)
            {
                Vector<float> h = new(low[tap]),
                    g = new(high[tap]);
                var (x0, x1, x2, x3) = LoadFour(ref Unsafe.Add(ref lows, at));
                var (y0, y1, y2, y3) = LoadFour(ref Unsafe.Add(ref highs, at));
                (a0, d0) = (Vector.MultiplyAddEstimate(x0, h, a0), Vector.MultiplyAddEstimate(y0, g, d0));
                (a1, d1) = (Vector.MultiplyAddEstimate(x1, h, a1), Vector.MultiplyAddEstimate(y1, g, d1));
                (a2, d2) = (Vector.MultiplyAddEstimate(x2, h, a2), Vector.MultiplyAddEstimate(y2, g, d2));
                (a3, d3) = (Vector.MultiplyAddEstimate(x3, h, a3), Vector.MultiplyAddEstimate(y3, g, d3));
            }

            StoreFour((a0 + d0) * 0.5f, (a1 + d1) * 0.5f, (a2 + d2) * 0.5f, (a3 + d3) * 0.5f, ref Unsafe.Add(ref output, i));
        }
    }

    /// <summary>Leaves of each coefficient what the threshold takes from it.</summary>
    private static void KeepNoise(Span<float> details, float threshold, bool soft)
    {
        var limit = new Vector<float>(threshold);
        foreach (ref var detail in MemoryMarshal.Cast<float, Vector<float>>(details))
        {
            detail = soft ? Vector.ClampNative(detail, -limit, limit) : detail & Vector.LessThanOrEqual<float>(Vector.Abs(detail), limit);
        }
    }

    private static void Wrap(Span<float> row, int margin, int length, int reach)
    {
        row.Slice(margin + length - reach, reach).CopyTo(row[(margin - reach)..]);
        row.Slice(margin, reach).CopyTo(row[(margin + length)..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float>, Vector<float>, Vector<float>, Vector<float>) LoadFour(ref float at) =>
        (
            Vector.LoadUnsafe(ref at),
            Vector.LoadUnsafe(ref at, (nuint)Vector<float>.Count),
            Vector.LoadUnsafe(ref at, 2 * (nuint)Vector<float>.Count),
            Vector.LoadUnsafe(ref at, 3 * (nuint)Vector<float>.Count)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFour(Vector<float> first, Vector<float> second, Vector<float> third, Vector<float> fourth, ref float at)
    {
        first.StoreUnsafe(ref at);
        second.StoreUnsafe(ref at, (nuint)Vector<float>.Count);
        third.StoreUnsafe(ref at, 2 * (nuint)Vector<float>.Count);
        fourth.StoreUnsafe(ref at, 3 * (nuint)Vector<float>.Count);
    }

    /// <summary>Points to skip so that vectors do not straddle cache lines. If the array moves, only speed is lost.</summary>
    private static int ToCacheLine(float[] memory) => (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0) & 63) / sizeof(float);

    private static int RoundUp(int length) => (length + Stride - 1) / Stride * Stride;

    private static void Swap(ref Span<float> one, ref Span<float> other)
    {
        var kept = one;
        one = other;
        other = kept;
    }
}
