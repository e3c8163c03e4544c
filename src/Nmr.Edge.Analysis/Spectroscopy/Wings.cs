using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>What the lines put into the empty parts of a spectrum, so that a baseline does not take it for its own.</summary>
/// <remarks>Far from a line its absorption falls as 1/x², and its dispersion, which only a wrong phase lets in, as 1/x.</remarks>
internal sealed class Wings
{
    private const int MostClusters = 10;

    /// <param name="signal">The bins' means, less the baseline so far.</param>
    /// <param name="strays">Bins that hold a line with a phase of its own, such as what is left of a suppressed solvent.</param>
    public Wings(double[] signal, bool[] free, IReadOnlyList<int> strays)
    {
        var count = signal.Length;
        (Dispersion, Reach) = (new double[count], new double[count]);
        double[] hyperbola = [.. Enumerable.Range(1 - count, 2 * count - 1).Select(x => x == 0 ? 0 : -1 / (Math.PI * x))];
        double[] square = [.. hyperbola.Select(value => value * value)],
            magnitude = [.. hyperbola.Select(Math.Abs)];
        var clusters = Clusters(free)
            .Select(bins => (Bins: bins, Area: TensorPrimitives.SumOfMagnitudes<double>(signal.AsSpan(bins))))
            .OrderByDescending(cluster => cluster.Area)
            .ToList();
        foreach (var (rank, (bins, area)) in clusters.Index())
        {
            var stray = strays.Where(bin => bin >= bins.Start.Value && bin < bins.End.Value).ToList();
            foreach (var bin in stray.Take(1))
            {
                Shapes.Add(hyperbola.AsSpan(count - 1 - bin, count).ToArray());
            }

            Spread(bins, hyperbola, Dispersion, value => value);
            Spread(bins, magnitude, Reach, Math.Abs);
            if (rank < MostClusters && area > 0.01 * clusters[0].Area)
            {
                Shapes.Add(new double[count]);
                Spread(bins, square, Shapes[^1], Math.Abs);
            }
        }

        void Spread(Range bins, double[] kernel, double[] sum, Func<double, double> strength)
        {
            for (var bin = bins.Start.Value; bin < bins.End.Value; bin++)
            {
                TensorPrimitives.MultiplyAdd(kernel.AsSpan(count - 1 - bin, count), strength(signal[bin]), sum, sum);
            }
        }
    }

    /// <summary>Each may be present in any amount.</summary>
    public List<double[]> Shapes { get; } = [];

    /// <summary>The imaginary part that the lines imply. Unlike the measured one it has no noise to be mistaken for information.</summary>
    public double[] Dispersion { get; }

    /// <summary>The dispersion if no line cancelled another: how strongly the lines reach each bin.</summary>
    public double[] Reach { get; }

    /// <summary>The runs of bins that hold signal, but for the bent ends.</summary>
    private static IEnumerable<Range> Clusters(bool[] free)
    {
        var margin = free.Length / 40 + 1;
        for (var start = margin; start < free.Length - margin; start++)
        {
            var end = start;
            while (end < free.Length - margin && !free[end])
            {
                end++;
            }

            if (end > start)
            {
                yield return start..end;
                start = end;
            }
        }
    }
}
