using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Trust;

/// <summary>Noise whose neighbouring points are correlated, as an autoregression that was fitted to a sample of it.</summary>
/// <remarks>
/// A short autoregression sees a filter's colour, but misses a slow wander under white noise, which harms a fit most.
/// So the means of blocks get one of their own, and the larger variance counts.
/// </remarks>
internal sealed class NoiseColour
{
    /// <summary>Fewer points cannot show a correlation.</summary>
    public const int LeastPoints = 40;

    private const int MostLags = 8,
        Blocks = 48;

    private readonly Autoregression _points,
        _blocks;
    private readonly int _width;

    private NoiseColour(Autoregression points, Autoregression blocks, int width) => (_points, _blocks, _width) = (points, blocks, width);

    /// <summary>Roughly how many independent values the level of the slow noise rests on.</summary>
    public double DegreesOfFreedom => Math.Max(5, Blocks / 2.0 * (1 - Math.Max(0, _blocks.Lags[0])) / (1 + Math.Max(0, _blocks.Lags[0])));

    /// <param name="fitted">How many smooth columns were fitted to the sample. They took some of its slow noise with them.</param>
    /// <returns>Null where the noise has no more slow variation than white noise has.</returns>
    public static NoiseColour? Of(ReadOnlySpan<double> noise, int fitted)
    {
        var power = Sums.Squares(noise);
        if (noise.Length < LeastPoints || !(power > 0))
        {
            return null;
        }

        var width = Math.Max(1, noise.Length / Blocks);
        var sums = BlockSums(noise[..(noise.Length / width * width)], width);
        var order = BestOrder(noise).Order;
        var (points, slow) = (Autoregression.Of(noise, order, fitted), Sums.Squares(sums));
        var coloured =
            (order > 0 && points.Lags.Sum() > 0.1)
            || slow > power * Significance.VarianceRatio(sums.Length, 3)
            || Sums.Dot(sums.AsSpan(1), sums.AsSpan(..^1)) > 2.8 * slow / Math.Sqrt(sums.Length);
        return coloured && slow > 0 ? new NoiseColour(points, Autoregression.Of(sums, 1, fitted), width) : null;
    }

    /// <summary>The logarithm of the variance that no autoregression can predict, with the cost of its lags for each point.</summary>
    public static double LogUnpredictable(ReadOnlySpan<double> noise) =>
        noise.Length < LeastPoints ? Math.Log(Sums.Squares(noise) / noise.Length) : BestOrder(noise).Criterion;

    /// <summary>The variance of a weighted sum of consecutive points.</summary>
    public double VarianceOf(ReadOnlySpan<double> weights)
    {
        var means = BlockSums(weights, _width);
        return Math.Max(_points.VarianceOf(weights), _blocks.VarianceOf(means) / ((double)_width * _width));
    }

    private static double[] BlockSums(ReadOnlySpan<double> values, int width)
    {
        var sums = new double[(values.Length + width - 1) / width];
        for (var i = 0; i < sums.Length; i++)
        {
            sums[i] = Sums.Total(values[(i * width)..Math.Min(values.Length, (i + 1) * width)]);
        }

        return sums;
    }

    private static (int Order, double Criterion) BestOrder(ReadOnlySpan<double> noise)
    {
        var variance = Sums.Squares(noise) / noise.Length;
        var (best, cost) = ((Order: 0, Criterion: Math.Log(variance)), Math.Max(7, Math.Log(noise.Length)) / noise.Length);
        foreach (var (index, reflection) in Reflections(noise, MostLags).Index())
        {
            variance *= 1 - reflection * reflection;
            var criterion = Math.Log(variance) + (index + 1) * cost;
            best = criterion < best.Criterion ? (index + 1, criterion) : best;
        }

        return best;
    }

    /// <summary>The partial correlations, by the Levinson-Durbin recursion.</summary>
    private static double[] Reflections(ReadOnlySpan<double> noise, int order)
    {
        double[] covariances = new double[order + 1],
            reflections = new double[order],
            lags = [];
        var left = covariances[0] = Sums.Squares(noise);
        for (var k = 1; k <= order && left > 0; k++)
        {
            var rest = covariances[k] = Sums.Dot(noise[k..], noise[..^k]);
            for (var j = 1; j < k; j++)
            {
                rest -= lags[j - 1] * covariances[k - j];
            }

            lags = Extend(lags, reflections[k - 1] = rest / left);
            left *= 1 - lags[^1] * lags[^1];
        }

        return reflections;
    }

    private static double[] Extend(double[] lags, double reflection)
    {
        double[] longer = [.. lags, reflection];
        for (var j = 0; j < lags.Length; j++)
        {
            longer[j] -= reflection * lags[^(j + 1)];
        }

        return longer;
    }

    private sealed record Autoregression(double[] Lags, double Innovation)
    {
        public static Autoregression Of(ReadOnlySpan<double> noise, int order, int fitted)
        {
            var reflections = Reflections(noise, order);
            var innovation = Sums.Squares(noise) / Math.Max(1, noise.Length - fitted);
            foreach (var reflection in reflections)
            {
                innovation *= 1 - reflection * reflection;
            }

            // Each smooth column that was fitted lowers the residuals' first correlation by about (1 + ρ) / n.
            if (reflections is [var first, ..])
            {
                reflections[0] = Math.Min(first + (fitted + 1) * (1 + first) / noise.Length, (3 + first) / 4);
            }

            return new Autoregression(reflections.Aggregate(Array.Empty<double>(), Extend), innovation);
        }

        /// <summary>Runs the weights backwards through the filter, on past the first point, since earlier shocks still act.</summary>
        public double VarianceOf(ReadOnlySpan<double> weights)
        {
            var response = new double[2 * weights.Length];
            for (var i = 0; i < response.Length; i++)
            {
                var value = i < weights.Length ? weights[^(i + 1)] : 0;
                for (var j = 0; j < Lags.Length && j < i; j++)
                {
                    value += Lags[j] * response[i - 1 - j];
                }

                // Subnormal numbers are slow.
                response[i] = Math.Abs(value) < 1e-290 ? 0 : value;
            }

            return Innovation * Sums.Squares(response);
        }
    }
}
