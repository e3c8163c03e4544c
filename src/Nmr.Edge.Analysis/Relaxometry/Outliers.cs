using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Finds the points that belong to no smooth curve: spikes, bursts, dropouts, and first echoes that had not settled.</summary>
internal static class Outliers
{
    private const int Neighbours = 3,
        Surroundings = 20,
        LongestBurst = 25,
        MostHighFirst = 3;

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
            return worst >= 0 && sizes[worst] > limit * others && StandsOutOfEquals(fit, worst, sizes[worst])
                ? [(worst, sizes[worst] / others)]
                : [];
        }

        // The usual size is itself only estimated, by a median, which has about a third of the degrees of freedom.
        var far = Significance.Student(count / 3.0, Significance.Largest(count) - 0.3);
        var usual = Math.Max(Median(sizes) / MedianSize, 0.1 * Math.Sqrt(fit.Variance));
        List<(int Point, double Size)> found = [];

        // A run of high first points that goes on and on is the fast end of a distribution.
        var first = FirstEchoes.Dropped(fit.Extras);
        for (var i = first >= MostHighFirst && residuals[first] > 0 ? first + Neighbours : 0; i < count; i++)
        {
            // A misfit moves its neighbours too, and where the noise grows with the signal so do its surroundings.
            if (sizes[i] > far * usual && (StandsAlone(residuals, i) || IsInBurst(residuals, i)))
            {
                var scatter = Scatter(Around(residuals, i, Surroundings));
                found.AddRange(sizes[i] > far * scatter ? [(i, sizes[i] / Math.Max(usual, scatter))] : []);
            }
        }

        // The largest drag the fit away from good points, so smaller ones wait for the next round.
        var largest = found.Count > 0 ? found.Max(outlier => sizes[outlier.Point]) : 0;
        return [.. found.Where(outlier => sizes[outlier.Point] > 0.5 * largest).OrderByDescending(outlier => outlier.Size)];
    }

    /// <summary>
    /// A copy in which each spike has its neighbours' median. It needs no fit, but does not judge the points at the ends.
    /// </summary>
    public static double[] Flattened(ReadOnlySpan<double> values)
    {
        var (given, flat) = (values.ToArray(), values.ToArray());
        if (given.Length < NoiseColour.LeastPoints)
        {
            return flat;
        }

        var far = 6 * Scatter(given);
        for (var i = 2; i < given.Length - 2; i++)
        {
            if (Math.Abs(2 * given[i] - given[i - 1] - given[i + 1]) > far && Median(Around(given, i, 2)) is var usual)
            {
                flat[i] = Math.Abs(given[i] - usual) > far ? usual : given[i];
            }
        }

        return flat;
    }

    /// <summary>The noise, from the median difference of neighbours.</summary>
    private static double Scatter(double[] values) =>
        Median([.. values.Zip(values.Skip(1), (a, b) => Math.Abs(b - a))]) / (MedianSize * Math.Sqrt(2));

    /// <summary>Compares a point with those whose signal is about as strong, since the noise may grow with the signal.</summary>
    private static bool StandsOutOfEquals(Explanation fit, int point, double size)
    {
        var signal = fit.Model.Relaxing(fit.Parameters);
        var (residual, spread) = (fit.Residuals[point] / Math.Max(1 - fit.Basis.Leverages()[point], 1e-3), new double[signal.Length]);
        spread[point] = residual;

        // What the others' residuals would be without this point.
        var without = fit.Residuals.Zip(fit.Basis.Outside(spread), (whole, part) => Math.Abs(whole - part)).ToArray();
        double[] equals =
        [
            .. without.Where((_, i) => i != point && !fit.Extras.Outliers.Contains(i) && signal[i] / signal[point] is > 0.5 and < 2),
        ];
        return equals.Length < 4
            || size > Significance.Student(equals.Length - 1, 3) * Math.Sqrt(Sums.Squares(equals) / (equals.Length - 1));
    }

    private static bool StandsAlone(double[] residuals, int point) =>
        Math.Abs(residuals[point] - Median(Around(residuals, point, Neighbours))) > 0.6 * Math.Abs(residuals[point]);

    /// <summary>A burst or a dropout lasts several points. Unlike a misfit, it begins and ends within one.</summary>
    private static bool IsInBurst(double[] residuals, int point)
    {
        var level = Median(Around(residuals, point, LongestBurst));
        var (size, first, last) = (residuals[point] - level, point, point);
        while (first > 0 && point - first < LongestBurst && Share(first - 1) > 0.6)
        {
            first--;
        }

        while (last < residuals.Length - 1 && last - first < LongestBurst && Share(last + 1) > 0.6)
        {
            last++;
        }

        return Math.Abs(size) > 0.6 * Math.Abs(residuals[point])
            && first > 0
            && Share(first) - Share(first - 1) > 0.5
            && (last == residuals.Length - 1 || Share(last) - Share(last + 1) > 0.5);

        double Share(int at) => (residuals[at] - level) / size;
    }

    private static double[] Around(double[] values, int point, int reach)
    {
        var length = Math.Min(values.Length, 2 * reach + 1);
        return values.AsSpan(Math.Clamp(point - reach, 0, values.Length - length), length).ToArray();
    }

    private static double Median(double[] values) => MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace([.. values]);
}
