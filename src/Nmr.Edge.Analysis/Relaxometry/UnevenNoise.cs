using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Noise that is larger where the signal is: in a magnitude, or where the gain differs from shot to shot.</summary>
internal static class UnevenNoise
{
    /// <summary>In χ²: even noise gains this much about twice in a hundred curves. A third of it earns a small allowance.</summary>
    private const double Proved = 4.5;

    /// <summary>The variance at each point, or null where it is the same at all.</summary>
    public static double[]? Variances(Explanation fit)
    {
        var (residuals, count) = (fit.Residuals, fit.Residuals.Length);
        if (count < NoiseColour.LeastPoints || fit.IsExact)
        {
            return fit.IsExact || fit.Freedom < 5 ? null : WithSignal(fit);
        }

        // Differences leave out a misfit and slow noise, and count as about two thirds as many values.
        double[] steps = [0, .. residuals.Zip(residuals.Skip(1), (a, b) => (b - a) * (b - a))];
        var usual = steps.Average();
        var uneven = ((int[])[count / 16, count / 8, count / 4]).Any(early =>
            early >= 8
                && steps.Skip(1).Take(early).Average() > steps.Skip(early + 1).Average() * Significance.VarianceRatio(early / 1.5, 3.1)
        );
        if (!uneven && !fit.Extras.Floor)
        {
            return null;
        }

        var variances = new double[count];
        for (var start = 0; start < count;)
        {
            var end = Math.Max(16, 2 * start) is var next && next < 0.75 * count ? next : count;
            var from = Math.Max(1, start);

            // A short stretch gives its variance only roughly, which Student's factor allows for.
            var allowance = Math.Pow(StudentT.Coverage95(Math.Round((end - from) / 1.5)) / 1.96, 2);
            variances.AsSpan(start..end).Fill(allowance * fit.Variance * Sums.Total(steps.AsSpan(from..end)) / (end - from) / usual);
            start = end;
        }

        return variances;
    }

    /// <summary>Few points cannot be cut into stretches. Their variance is taken as a + b y², with the likeliest ratio of b to a.</summary>
    private static double[]? WithSignal(Explanation fit)
    {
        var (signal, leverages) = (fit.Model.Relaxing(fit.Parameters), fit.Basis.Leverages());
        var largest = signal.Max(Math.Abs);
        int[] kept = [.. Enumerable.Range(0, signal.Length).Except(fit.Extras.Outliers)];
        var (even, best) = (Try(0), ((double[])[3, 10, 30, 100]).Select(Try).MinBy(each => each.Misfit));

        // The variance now rests on the strong points alone, so on about half as many.
        var allowance = Math.Pow(StudentT.Coverage95(fit.Freedom / 2) / StudentT.Coverage95(fit.Freedom), 2);
        var gain = (even.Misfit - best.Misfit) * fit.Freedom / kept.Length;
        return gain > Proved ? Array.ConvertAll(best.Variances, variance => allowance * variance)
            : gain > Proved / 3 ? Array.ConvertAll(best.Variances, variance => Math.Min(allowance * variance, 1.5 * fit.Variance))
            : null;

        (double Misfit, double[] Variances) Try(double ratio)
        {
            var shape = Array.ConvertAll(signal, value => 1 + ratio * value * value / (largest * largest));
            var level = kept.Average(i => fit.Residuals[i] * fit.Residuals[i] / (Math.Max(1 - leverages[i], 0.05) * shape[i]));
            return (kept.Sum(i => Math.Log(level * shape[i])), Array.ConvertAll(shape, part => level * part));
        }
    }
}
