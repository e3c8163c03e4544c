using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>The standard deviation of a spectrum's noise, and the stretches that showed it.</summary>
internal sealed record NoiseLevel(double Sigma, IReadOnlyList<Range> Stretches)
{
    private const int Blocks = 32;

    /// <summary>From a region that the user says is empty. A slope across it is not noise.</summary>
    public static NoiseLevel In(ReadOnlySpan<double> values, Range region) => new(Math.Sqrt(Variance(values[region])), [region]);

    /// <summary>Cuts the spectrum into blocks, and pools those that are about as quiet as its quietest quarter.</summary>
    public static NoiseLevel Find(ReadOnlySpan<double> values)
    {
        var count = Math.Clamp(values.Length / 16, 1, Blocks);
        var length = values.Length / count;
        Span<double> variances = stackalloc double[count];
        Span<double> sorted = stackalloc double[count];
        for (var block = 0; block < count; block++)
        {
            sorted[block] = variances[block] = Variance(values.Slice(block * length, length));
        }

        // Blocks that were blanked, as a solvent's often is, say nothing of the noise.
        sorted.Sort();
        sorted = sorted[Math.Max(0, sorted.IndexOfAnyExcept(0))..];
        var limit = sorted[sorted.Length / 4] * Math.Max(2, 1 + 4.5 * Math.Sqrt(2.0 / length));
        List<Range> stretches = [];
        var (sum, pooled) = (0.0, 0);
        for (var block = 0; block < count; block++)
        {
            if (variances[block] > 0 && variances[block] <= limit)
            {
                (sum, pooled) = (sum + variances[block], pooled + 1);
                var joins = stretches is [.., var last] && last.End.Value == block * length;
                var start = joins ? stretches[^1].Start : block * length;
                stretches.RemoveRange(stretches.Count - (joins ? 1 : 0), joins ? 1 : 0);
                stretches.Add(start..((block + 1) * length));
            }
        }

        return new(pooled == 0 ? 0 : Math.Sqrt(sum / pooled), stretches);
    }

    /// <summary>About the best straight line.</summary>
    private static double Variance(ReadOnlySpan<double> values)
    {
        var count = values.Length;
        if (count < 3)
        {
            return 0;
        }

        var (mean, middle) = (TensorPrimitives.Average(values), (count - 1) / 2.0);
        var (squares, moment) = (0.0, 0.0);
        for (var i = 0; i < count; i++)
        {
            var value = values[i] - mean;
            (squares, moment) = (squares + value * value, moment + value * (i - middle));
        }

        return Math.Max(0, squares - moment * moment * 12 / count / ((double)count * count - 1)) / (count - 2);
    }
}
