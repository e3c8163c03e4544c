using Nmr.Edge.Analysis.Trust;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Finds the points that belong to no smooth curve: spikes, dropouts, and first echoes that had not settled.</summary>
internal static class Outliers
{
    private const int Neighbours = 3,
        Surroundings = 20;

    /// <summary>The median of |x| for unit normal noise.</summary>
    private const double MedianSize = 0.6745;

    /// <summary>Past this many they are the curve's own shape or noise.</summary>
    public static int Most(int points) => points < 8 ? 0 : Math.Max(points < 16 ? 1 : 2, points / 20);

    /// <summary>The worst of the points that are still in the fit, with how many deviations each is out.</summary>
    public static List<(int Point, double Size)> Find(Explanation fit)
    {
        var (residuals, count) = (fit.Residuals, fit.Residuals.Length);
        if (fit.IsExact || fit.Freedom < 5)
        {
            return [];
        }

        // A fit bends towards a point of high leverage, such as the first echo, which hides part of its error.
        var leverages = fit.Basis.Leverages();
        double[] sizes = [.. residuals.Select((residual, i) => Math.Abs(residual) / Math.Sqrt(Math.Max(1 - leverages[i], 1e-3)))];
        if (count < NoiseColour.LeastPoints)
        {
            var worst = Array.IndexOf(sizes, sizes.Max());
            var others = Math.Sqrt(Math.Max(0, fit.Rss - sizes[worst] * sizes[worst]) / (fit.Freedom - 1));
            var limit = Significance.Student(fit.Freedom - 1, Significance.Largest(count) - 0.4);
            return worst >= 0 && sizes[worst] > limit * others ? [(worst, sizes[worst] / others)] : [];
        }

        // The usual size is itself only estimated, by a median, which has about a third of the degrees of freedom.
        var far = Significance.Student(count / 3.0, Significance.Largest(count) - 0.3);
        var usual = Math.Max(Median(sizes) / MedianSize, 0.1 * Math.Sqrt(fit.Variance));
        List<(int Point, double Size)> found = [];
        for (var i = 0; i < count; i++)
        {
            // A misfit moves its neighbours too, and where the noise grows with the signal so do its surroundings.
            if (sizes[i] > far * usual && Math.Abs(residuals[i] - Median(Around(residuals, i, Neighbours))) > 0.6 * Math.Abs(residuals[i]))
            {
                var near = Around(residuals, i, Surroundings);
                var scatter = Median([.. near.Zip(near.Skip(1), (a, b) => Math.Abs(b - a))]) / (MedianSize * Math.Sqrt(2));
                found.AddRange(sizes[i] > far * scatter ? [(i, sizes[i] / Math.Max(usual, scatter))] : []);
            }
        }

        // The largest drag the fit away from good points, so smaller ones wait for the next round.
        var largest = found.Count > 0 ? found.Max(outlier => sizes[outlier.Point]) : 0;
        return [.. found.Where(outlier => sizes[outlier.Point] > 0.5 * largest).OrderByDescending(outlier => outlier.Size)];
    }

    private static double[] Around(double[] values, int point, int reach)
    {
        var length = Math.Min(values.Length, 2 * reach + 1);
        return values.AsSpan(Math.Clamp(point - reach, 0, values.Length - length), length).ToArray();
    }

    private static double Median(double[] values) => MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace([.. values]);
}
