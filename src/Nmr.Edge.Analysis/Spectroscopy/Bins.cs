using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>
/// A spectrum cut into runs of points, long enough that their means have nearly independent noise. A remainder is left out.
/// </summary>
internal sealed class Bins
{
    /// <param name="correlation">Over how many points the noise is correlated.</param>
    public Bins(int points, double correlation)
    {
        Points = points;
        Size = Math.Max(1, (int)Math.Min(Math.Max(Math.Ceiling(points / 1024.0), 2 * correlation), points / 128.0));
        Count = points / Size;
    }

    public int Points { get; }

    public int Size { get; }

    public int Count { get; }

    /// <summary>Of the bin's middle, from -0.5 to 0.5.</summary>
    public double Position(int bin) => Phase.Position((bin + 0.5) * Size - 0.5, Points);

    /// <summary>
    /// Takes from each point the straight line between the values of the nearest bins, which goes on beyond the last ones.
    /// </summary>
    public void Subtract(double[] values, double[] points)
    {
        for (int bin = 0, k = 0; bin < Count - 1; bin++)
        {
            var (middle, slope) = ((bin + 0.5) * Size - 0.5, (values[bin + 1] - values[bin]) / Size);
            for (var end = bin == Count - 2 ? points.Length : middle + Size; k < end; k++)
            {
                points[k] -= values[bin] + slope * (k - middle);
            }
        }
    }

    /// <summary>
    /// The weights, with none for a short run of bins between lines. That is a valley in a crowd, which may lie far above the baseline.
    /// </summary>
    public double[] WithoutShortRuns(double[] weights, double shortest)
    {
        double[] kept = [.. weights];
        for (var start = 0; start < Count; start++)
        {
            var end = Array.IndexOf(weights, 0, start) is >= 0 and var masked ? masked : Count;
            kept.AsSpan(start..(end - start < shortest ? end : start)).Clear();
            start = end;
        }

        return kept;
    }

    public double[] Means(double[] values)
    {
        var means = new double[Count];
        for (var bin = 0; bin < means.Length; bin++)
        {
            means[bin] = Sums.Total(values.AsSpan(bin * Size, Size)) / Size;
        }

        return means;
    }

    /// <summary>The bins with no masked point. The ends of a spectrum are bent by the receiver's filter, and are never free.</summary>
    public bool[] Free(bool[] mask)
    {
        var free = new bool[Count];
        for (var bin = 0; bin < free.Length; bin++)
        {
            free[bin] = Math.Abs(Position(bin)) < 0.475 && !mask.AsSpan(bin * Size, Size).Contains(true);
        }

        return free;
    }
}
