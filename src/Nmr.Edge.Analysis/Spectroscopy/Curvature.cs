using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Second differences between neighbouring boxes of points. They show lines of about the box's width, and are blind to baselines.</summary>
internal sealed class Curvature
{
    private readonly double[] _sums;

    public Curvature(ReadOnlySpan<double> values)
    {
        _sums = new double[values.Length + 1];
        for (var i = 0; i < values.Length; i++)
        {
            _sums[i + 1] = _sums[i] + (values[i] - values[0]);
        }
    }

    /// <summary>Positive on a peak, and zero where the boxes would leave the spectrum.</summary>
    public double[] At(int width)
    {
        var curvature = new double[_sums.Length - 1];
        for (var start = 0; start + 3 * width < _sums.Length; start++)
        {
            var middle = _sums[start + 2 * width] - _sums[start + width];
            curvature[start + width + width / 2] = (3 * middle - (_sums[start + 3 * width] - _sums[start])) / width;
        }

        return curvature;
    }

    /// <summary>Marks the points at or near a line, whether sharp or up to 16 times as broad as the usual one.</summary>
    public static bool[] SignalMask(double[] values, int lineWidth)
    {
        var (mask, whole) = (new bool[values.Length], new Curvature(values));
        for (var width = lineWidth; width == lineWidth || width <= Math.Min(16 * lineWidth, mask.Length / 64); width *= 2)
        {
            var size = whole.At(width);
            TensorPrimitives.Abs<double>(size, size);

            // A quarter of a normal variable's magnitudes are under 0.319. The floor keeps a strong line's far wings from masking everything.
            var threshold = Math.Max(4.5 * LowerQuartile(size, width) / 0.319, 1e-3 * TensorPrimitives.Max<double>(size));

            // Wide boxes would smear the lines already found over the gaps between them, which are the baseline's best evidence.
            var rest = new Curvature(Bridged(values, mask, width)).At(width);
            for (int i = 0, done = 0; i < size.Length; i++)
            {
                if (size[i] > threshold && (width == lineWidth ? Math.Abs(rest[i]) : rest[i]) > threshold)
                {
                    var from = Math.Max(done, i - width);
                    done = Math.Min(size.Length, i + width + 1);
                    mask.AsSpan(from..done).Fill(true);
                }
            }
        }

        return mask;
    }

    /// <summary>The values with a straight line in place of each masked run, from the mean just before it to the mean just after.</summary>
    private static double[] Bridged(double[] values, bool[] mask, int width)
    {
        double[] bridged = [.. values];
        for (var start = Array.IndexOf(mask, true); start >= 0;)
        {
            var end = Array.IndexOf(mask, false, start) is >= 0 and var free ? free : mask.Length;
            var before = TensorPrimitives.Average<double>(values.AsSpan(Math.Max(0, start - width / 2)..(start + 1)));
            var after = TensorPrimitives.Average<double>(values.AsSpan((end - 1)..Math.Min(values.Length, end + width / 2)));
            for (var i = start; i < end; i++)
            {
                bridged[i] = double.Lerp(before, after, (i - start + 0.5) / (end - start));
            }

            start = Array.IndexOf(mask, true, end);
        }

        return bridged;
    }

    /// <summary>From a sample of the points, without the ends where there is no curvature.</summary>
    public static double LowerQuartile(double[] sizes, int width)
    {
        var (margin, stride) = (Math.Min(2 * width, (sizes.Length - 1) / 2), Math.Max(1, sizes.Length / 1024));
        var sample = new double[(sizes.Length - 2 * margin + stride - 1) / stride];
        for (var i = 0; i < sample.Length; i++)
        {
            sample[i] = sizes[margin + i * stride];
        }

        Array.Sort(sample);
        return sample[sample.Length / 4];
    }
}
