using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>
/// Second differences between neighbouring boxes of points. They show lines of about the box's width, and are blind to baselines.
/// </summary>
/// <remarks>It is asked many times for each spectrum, so its memory is borrowed.</remarks>
internal sealed class Curvature : IDisposable
{
    private readonly int _points;
    private readonly double[] _sums,
        _curvature;

    public Curvature(ReadOnlySpan<double> values)
    {
        _points = values.Length;
        (_sums, _curvature) = (ArrayPool<double>.Shared.Rent(_points + 1), ArrayPool<double>.Shared.Rent(_points));
        var sums = _sums.AsSpan(1, values.Length);
        var (sum, origin) = (_sums[0] = 0, values[0]);
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] = sum += values[i] - origin;
        }
    }

    /// <summary>Positive on a peak, and zero where the boxes would leave the spectrum. The next call overwrites it.</summary>
    public Span<double> At(int width)
    {
        var curvature = _curvature.AsSpan(0, _points);
        var (margin, count) = (Math.Min(_points, width + width / 2), Math.Max(0, _points + 1 - 3 * width));
        curvature[..margin].Clear();
        curvature[(margin + count)..].Clear();
        var (sums, scale, start) = (_sums, 1.0 / width, 0);
        for (; start <= count - Vector<double>.Count; start += Vector<double>.Count)
        {
            var middle = new Vector<double>(sums, start + 2 * width) - new Vector<double>(sums, start + width);
            var whole = new Vector<double>(sums, start + 3 * width) - new Vector<double>(sums, start);
            ((3 * middle - whole) * scale).CopyTo(_curvature, start + margin);
        }

        for (; start < count; start++)
        {
            curvature[start + margin] = At(start + margin, width);
        }

        return curvature;
    }

    public double At(int point, int width) =>
        point - width - width / 2 is >= 0 and var start && start + 3 * width <= _points
            ? (3 * (_sums[start + 2 * width] - _sums[start + width]) - (_sums[start + 3 * width] - _sums[start])) / width
            : 0;

    public void Dispose()
    {
        ArrayPool<double>.Shared.Return(_sums);
        ArrayPool<double>.Shared.Return(_curvature);
    }

    /// <summary>Marks the points at or near a line, whether sharp or up to 16 times as broad as the usual one.</summary>
    public static bool[] SignalMask(double[] values, int lineWidth)
    {
        var mask = new bool[values.Length];
        using var whole = new Curvature(values);
        for (var width = lineWidth; width == lineWidth || width <= Math.Min(16 * lineWidth, mask.Length / 64); width *= 2)
        {
            var size = whole.At(width);
            TensorPrimitives.Abs(size, size);

            // A quarter of a normal variable's magnitudes are under 0.319. The floor keeps a strong line's far wings from masking
            // everything.
            var threshold = Math.Max(4.5 * LowerQuartile(size, width) / 0.319, 1e-3 * TensorPrimitives.Max<double>(size));

            // Wide boxes would smear the lines already found over the gaps between them, which are the baseline's best evidence.
            using var bridged = width == lineWidth ? null : Bridged(values, mask, width);
            var rest = bridged is null ? size : bridged.At(width);
            for (int i = 0, done = 0; i < size.Length; i++)
            {
                if (size[i] > threshold && rest[i] > threshold)
                {
                    var from = Math.Max(done, i - width);
                    done = Math.Min(size.Length, i + width + 1);
                    mask.AsSpan(from..done).Fill(true);
                }
            }
        }

        return mask;
    }

    /// <summary>
    /// Of the values with a straight line in place of each masked run, from the mean just before it to the mean just after.
    /// </summary>
    private static Curvature Bridged(double[] values, bool[] mask, int width)
    {
        var bridged = ArrayPool<double>.Shared.Rent(values.Length);
        values.CopyTo(bridged, 0);
        for (var start = Array.IndexOf(mask, true); start >= 0;)
        {
            var end = Array.IndexOf(mask, false, start) is >= 0 and var free ? free : mask.Length;
            var before = TensorPrimitives.Average<double>(values.AsSpan(Math.Max(0, start - width / 2)..(start + 1)));
            var after = TensorPrimitives.Average<double>(values.AsSpan((end - 1)..Math.Min(values.Length, end + width / 2)));
            var step = (after - before) / (end - start);
            for (var i = start; i < end; i++)
            {
                bridged[i] = before + step * (i - start + 0.5);
            }

            start = Array.IndexOf(mask, true, end);
        }

        var curvature = new Curvature(bridged.AsSpan(0, values.Length));
        ArrayPool<double>.Shared.Return(bridged);
        return curvature;
    }

    /// <summary>From a sample of the points, without the ends where there is no curvature.</summary>
    public static double LowerQuartile(ReadOnlySpan<double> sizes, int width)
    {
        var (margin, stride) = (Math.Min(2 * width, (sizes.Length - 1) / 2), Math.Max(1, sizes.Length / 1024));
        var sample = new double[(sizes.Length - 2 * margin + stride - 1) / stride];
        for (var i = 0; i < sample.Length; i++)
        {
            sample[i] = sizes[margin + i * stride];
        }

        return ArrayStatistics.OrderStatisticInplace(sample, sample.Length / 4 + 1);
    }
}
