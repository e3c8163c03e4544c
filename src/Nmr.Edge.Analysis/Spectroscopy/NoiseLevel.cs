using System.Numerics;
using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>The standard deviation of a spectrum's noise, and the stretches that showed it.</summary>
internal sealed record NoiseLevel(double Sigma, List<Range> Stretches)
{
    private const int Blocks = 32;

    public int Points { get; } = Stretches.Sum(stretch => stretch.End.Value - stretch.Start.Value);

    /// <summary>From a region that the user says is empty.</summary>
    public static NoiseLevel In(ReadOnlySpan<double> values, Range region) =>
        new(Math.Sqrt(Squares(values[region]).AboutMean / (values[region].Length - 1)), [region]);

    /// <summary>
    /// Cuts the spectrum into blocks, and pools those that are about as quiet as its quietest quarter. A slope is not noise.
    /// </summary>
    public static NoiseLevel Find(ReadOnlySpan<double> values)
    {
        var count = Math.Clamp(values.Length / 16, 1, Blocks);
        var length = values.Length / count;
        Span<double> variances = stackalloc double[count];
        Span<double> sorted = stackalloc double[count];
        for (var block = 0; block < count; block++)
        {
            sorted[block] = variances[block] = Squares(values.Slice(block * length, length)).AboutLine / (length - 2);
        }

        // Blocks that were blanked, as a solvent's often is, say nothing of the noise.
        sorted.Sort();
        sorted = sorted[Math.Max(0, sorted.IndexOfAnyExcept(0))..];
        var (usual, range) = (sorted[sorted.Length / 4], Math.Max(1.8, 1 + 4.5 * Math.Sqrt(2.0 / length)));
        usual = Plateau(variances, usual) ?? usual;
        var (least, limit) = (usual / range, usual * range);
        List<Range> stretches = [];
        var (sum, pooled) = (0.0, 0);
        for (var block = 0; block < count; block++)
        {
            var start = block;
            for (; block < count && variances[block] > least && variances[block] <= limit; block++)
            {
                (sum, pooled) = (sum + variances[block], pooled + 1);
            }

            if (block > start)
            {
                stretches.Add((start * length)..(block * length));
            }
        }

        return new(pooled == 0 ? 0 : Math.Sqrt(sum / pooled), stretches);
    }

    /// <summary>The standard deviation of other values in the same stretches, each about its own mean.</summary>
    public double Spread(ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        foreach (var stretch in Stretches)
        {
            sum += Squares(values[stretch]).AboutMean;
        }

        return Points == 0 ? 0 : Math.Sqrt(sum / (Points - Stretches.Count));
    }

    public double RootMeanSquare(ReadOnlySpan<float> values)
    {
        var sum = 0.0;
        foreach (var stretch in Stretches)
        {
            sum += TensorPrimitives.SumOfSquares(values[stretch]);
        }

        return Math.Sqrt(sum / Points);
    }

    /// <summary>
    /// The noise of the middle, where a receiver's filter has made the ends quieter. Lines raise some blocks, but never half alike.
    /// </summary>
    private static double? Plateau(ReadOnlySpan<double> variances, double quiet)
    {
        if (variances.Length < Blocks)
        {
            return null;
        }

        Span<double> middle = stackalloc double[Blocks / 2];
        variances.Slice(Blocks / 4, Blocks / 2).CopyTo(middle);
        middle.Sort();
        var (low, median) = (middle[1], middle[middle.Length / 2]);
        return low > 1.3 * quiet && median < 1.5 * low && median < 8 * quiet ? median : null;
    }

    /// <summary>
    /// The sums of squares about the mean and about the best straight line, in one pass. Measuring from the first value keeps the digits.
    /// </summary>
    private static (double AboutMean, double AboutLine) Squares(ReadOnlySpan<double> values)
    {
        double count = values.Length,
            origin = values[0];
        Vector<double> sums = default,
            products = default,
            moments = default,
            places = Vector<double>.Indices;
        var i = 0;
        for (; i <= values.Length - Vector<double>.Count; i += Vector<double>.Count, places += new Vector<double>(Vector<double>.Count))
        {
            var value = new Vector<double>(values[i..]) - new Vector<double>(origin);
            (sums, products, moments) = (sums + value, products + value * value, moments + value * places);
        }

        var (sum, squares, moment) = (Vector.Sum(sums), Vector.Sum(products), Vector.Sum(moments));
        for (; i < values.Length; i++)
        {
            var value = values[i] - origin;
            (sum, squares, moment) = (sum + value, squares + value * value, moment + value * i);
        }

        (squares, moment) = (Math.Max(0, squares - sum * sum / count), moment - sum * (count - 1) / 2);
        return (squares, Math.Max(0, squares - 12 * moment * moment / count / (count * count - 1)));
    }
}
