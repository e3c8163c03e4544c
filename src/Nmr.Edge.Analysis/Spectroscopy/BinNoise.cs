using System.Numerics.Tensors;
using MathNet.Numerics.Statistics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Tells the noise from hidden lines in what a baseline leaves of the bins.</summary>
internal static class BinNoise
{
    /// <summary>The free bins, less those on a line too weak or too broad for the curvature to have shown it.</summary>
    public static bool[] Quiet(double[] residuals, bool[] free, bool[] used, double[] misfit)
    {
        bool[] quiet = [.. free];
        foreach (var reach in (ReadOnlySpan<int>)[0, 3])
        {
            var sums = new double[free.Length];
            for (var bin = 0; bin < sums.Length; bin++)
            {
                foreach (ref var sum in sums.AsSpan(free[bin] ? Around(bin, reach) : ..0))
                {
                    sum += residuals[bin];
                }
            }

            var noise = 3.7 * Spread(sums, used);
            for (var bin = 0; bin < sums.Length; bin++)
            {
                // Near strong lines the model is never exact, and that is no hidden line. Lines point up, so a dip must be deeper to count.
                var limit = Math.Max(noise, (2 * reach + 1) * misfit[bin]);
                if (free[bin] && (sums[bin] > limit || sums[bin] < -2 * limit))
                {
                    quiet.AsSpan(Around(bin, reach + 1)).Clear();
                }
            }
        }

        return quiet;

        Range Around(int bin, int reach) => Math.Max(0, bin - reach)..Math.Min(free.Length, bin + reach + 1);
    }

    /// <summary>The long-run variance: neighbouring bins' covariances count too, as they do in an area.</summary>
    public static (double Variance, double DegreesOfFreedom) Measure(double[] residuals, double[] weights, int used)
    {
        var rows = weights.Sum();
        double[] inside = [.. residuals.Select((residual, bin) => Math.Sqrt(weights[bin]) * residual)];
        var squares = TensorPrimitives.SumOfSquares<double>(inside);
        var (sum, lag) = (squares, 1);
        for (; lag < Math.Min(12, inside.Length); lag++)
        {
            var product = TensorPrimitives.Dot<double>(inside.AsSpan(lag), inside.AsSpan(..^lag));
            sum += 2 * Math.Max(0, product);
            if (product < 0.05 * squares)
            {
                break;
            }
        }

        var independent = rows * rows / TensorPrimitives.SumOfSquares<double>(weights) / (2.0 * lag + 1);
        return (sum / rows * used / (used - 4), Math.Max(3, independent));
    }

    /// <summary>A standard deviation about zero that outliers do not move.</summary>
    public static double Spread(double[] values, bool[] used)
    {
        var sizes = new double[used.AsSpan().Count(true)];
        for (int i = 0, k = 0; k < sizes.Length; i++)
        {
            sizes[k] = Math.Abs(values[i]);
            k += used[i] ? 1 : 0;
        }

        return ArrayStatistics.MedianInplace(sizes) / 0.6745;
    }
}
