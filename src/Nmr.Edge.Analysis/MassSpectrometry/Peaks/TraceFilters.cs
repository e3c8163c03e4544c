using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Smoothing of a trace. Lengths are in points.</summary>
internal static class TraceFilters
{
    /// <summary>A Gaussian kernel that sums to 1. One too narrow to matter is a single 1.</summary>
    public static double[] Kernel(double sigma)
    {
        var reach = sigma < 0.6 ? 0 : (int)Math.Ceiling(3.5 * Math.Min(sigma, 200));
        double[] kernel = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(i => i == 0 ? 1 : Math.Exp(-0.5 * i * i / (sigma * sigma)))];
        TensorPrimitives.Divide(kernel, kernel.Sum(), kernel);
        return kernel;
    }

    /// <summary>Near the ends the kernel is cut and scaled back to 1.</summary>
    public static double[] Smooth(ReadOnlySpan<double> values, double[] kernel)
    {
        var (smooth, reach) = (values.ToArray(), kernel.Length / 2);
        for (var i = 0; i < values.Length && reach > 0; i++)
        {
            var (from, to) = (Math.Max(0, i - reach), Math.Min(values.Length, i + reach + 1));
            ReadOnlySpan<double> part = kernel.AsSpan(from - i + reach, to - from);
            smooth[i] = TensorPrimitives.Dot(values[from..to], part) / (part.Length == kernel.Length ? 1 : TensorPrimitives.Sum(part));
        }

        return smooth;
    }

    public static double[] Minus(double[] values, double[] other)
    {
        var difference = new double[values.Length];
        TensorPrimitives.Subtract(values, other, difference);
        return difference;
    }

    /// <summary>The highest convex curve that passes above no point: a string stretched under them.</summary>
    public static double[] LowerHull(ReadOnlySpan<double> values)
    {
        List<int> corners = [];
        for (var i = 0; i < values.Length; i++)
        {
            while (corners is [.., var a, var b] && (values[b] - values[a]) * (i - a) >= (values[i] - values[a]) * (b - a))
            {
                corners.RemoveAt(corners.Count - 1);
            }

            corners.Add(i);
        }

        var hull = values.ToArray();
        foreach (var (left, right) in corners.Zip(corners.Skip(1)))
        {
            for (var i = left + 1; i < right; i++)
            {
                hull[i] = double.Lerp(hull[left], hull[right], (double)(i - left) / (right - left));
            }
        }

        return hull;
    }

    /// <summary>A weighted curve that bends over no less than a given length, and so bridges the points of no weight.</summary>
    /// <remarks>
    /// It is Eilers and Marx's penalised spline, with straight pieces between knots a quarter of that length apart, which keeps it
    /// well conditioned however finely a peak is sampled. A slight tension straightens a long bridge, where a cubic would swing.
    /// </remarks>
    public static double[] Spline(double[] values, double[] weights, double stiffness)
    {
        var spacing = Math.Max(1, (int)(stiffness / 4));
        var knots = (values.Length - 1) / spacing + 2;
        double[] diagonal = new double[knots],
            first = new double[knots],
            second = new double[knots],
            heights = new double[knots];
        for (var i = 0; i < values.Length; i++)
        {
            var (knot, right, weight) = (i / spacing, (double)(i % spacing) / spacing, (weights[i] + 1e-12) / spacing);
            diagonal[knot] += weight * (1 - right) * (1 - right);
            diagonal[knot + 1] += weight * right * right;
            first[knot] += weight * right * (1 - right);
            heights[knot] += weight * (1 - right) * values[i];
            heights[knot + 1] += weight * right * values[i];
        }

        var (bending, tension) = (Math.Pow(stiffness / spacing, 4), Math.Pow(stiffness / spacing / 40, 2));
        for (var k = 0; k + 1 < knots; k++)
        {
            (diagonal[k], diagonal[k + 1], first[k]) = (diagonal[k] + tension, diagonal[k + 1] + tension, first[k] - tension);
            if (k + 2 < knots)
            {
                (diagonal[k], diagonal[k + 1], diagonal[k + 2]) = (
                    diagonal[k] + bending,
                    diagonal[k + 1] + 4 * bending,
                    diagonal[k + 2] + bending
                );
                (first[k], first[k + 1], second[k]) = (first[k] - 2 * bending, first[k + 1] - 2 * bending, bending);
            }
        }

        SolvePentadiagonal(diagonal, first, second, heights);
        var curve = new double[values.Length];
        for (var i = 0; i < curve.Length; i++)
        {
            curve[i] = double.Lerp(heights[i / spacing], heights[i / spacing + 1], (double)(i % spacing) / spacing);
        }

        return curve;
    }

    /// <summary>Gaussian elimination on a symmetric band. The right-hand side becomes the solution.</summary>
    private static void SolvePentadiagonal(double[] diagonal, double[] first, double[] second, double[] side)
    {
        var count = side.Length;
        for (var k = 0; k + 1 < count; k++)
        {
            var (near, far) = (first[k] / diagonal[k], second[k] / diagonal[k]);
            diagonal[k + 1] -= near * first[k];
            first[k + 1] -= near * second[k];
            side[k + 1] -= near * side[k];
            if (k + 2 < count)
            {
                diagonal[k + 2] -= far * second[k];
                side[k + 2] -= far * side[k];
            }
        }

        for (var k = count - 1; k >= 0; k--)
        {
            side[k] =
                (side[k] - (k + 1 < count ? first[k] * side[k + 1] : 0) - (k + 2 < count ? second[k] * side[k + 2] : 0)) / diagonal[k];
        }
    }
}
