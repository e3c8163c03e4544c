using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Divides a distribution or a map into peaks, by flooding it from the top down.</summary>
internal sealed class PeakRegions
{
    /// <summary>Two summits are one peak unless the pass between them is below this share of the lower.</summary>
    private const double DeepestDip = 0.9;

    /// <summary>Under this share of the total a peak is ripple.</summary>
    private const double Ripple = 0.005;

    /// <summary>Over this share a peak is real, however ill its size is known.</summary>
    public const double Undeniable = 0.1;

    private readonly DistributionSums _sums;

    /// <summary>For each flooded bin, one nearer to its peak's summit. A summit points to itself, and an empty bin is −1.</summary>
    private readonly int[] _uphill;

    private PeakRegions(DistributionSums sums)
    {
        (_sums, _uphill) = (sums, new int[sums.Amplitudes.Length]);
        Array.Fill(_uphill, -1);
    }

    /// <param name="width">The bins in a row.</param>
    /// <returns>Each peak's highest bin, and the selection of its bins.</returns>
    public static List<(int Summit, double[] Selection)> Find(DistributionSums sums, int width)
    {
        var regions = new PeakRegions(sums);
        var heights = sums.Amplitudes;

        // A bump that noise could have made belongs to the peak on whose flank it stands.
        foreach (var (one, other) in regions.Flood(width))
        {
            var (a, b) = (regions.Summit(one), regions.Summit(other));
            var (lower, higher) = heights[a] < heights[b] ? (a, b) : (b, a);
            if (a != b && !regions.IsReal(regions.Select(lower)))
            {
                regions._uphill[lower] = higher;
            }
        }

        List<(int, double[])> peaks = [];
        for (var bin = 0; bin < heights.Length; bin++)
        {
            if (regions._uphill[bin] == bin && regions.Select(bin) is var selection && regions.IsReal(selection))
            {
                peaks.Add((bin, selection));
            }
        }

        return peaks;
    }

    /// <summary>A selection with every bin that lies within so many of it along a row.</summary>
    public static double[] Grow(double[] selection, int reach, int width)
    {
        var grown = new double[selection.Length];
        for (var bin = 0; bin < selection.Length; bin++)
        {
            if (selection[bin] > 0)
            {
                var start = bin - bin % width;
                grown.AsSpan(Math.Max(start, bin - reach)..Math.Min(start + width, bin + reach + 1)).Fill(1);
            }
        }

        return grown;
    }

    /// <returns>The pairs of summits that touch, highest pass first.</returns>
    private List<(int, int)> Flood(int width)
    {
        var heights = _sums.Amplitudes;
        var count = heights.Length - heights.Count(0.0);
        var (order, depths) = (new int[count], new double[count]);
        for (int bin = 0, i = 0; i < count; bin++)
        {
            if (heights[bin] != 0)
            {
                (order[i], depths[i]) = (bin, -heights[bin]);
                i++;
            }
        }

        Array.Sort(depths, order);
        List<(int, int)> passes = [];
        List<int> around = [];
        foreach (var bin in order)
        {
            FloodedAround(bin, width, around);
            var highest = bin;
            foreach (var neighbour in around)
            {
                highest = heights[neighbour] >= heights[highest] ? neighbour : highest;
            }

            _uphill[bin] = highest;
            foreach (var neighbour in around)
            {
                var (a, b) = (Summit(bin), Summit(neighbour));
                var (lower, higher) = heights[a] < heights[b] ? (a, b) : (b, a);
                if (heights[bin] > DeepestDip * heights[lower])
                {
                    _uphill[lower] = higher;
                }
                else if (a != b && !passes.Contains((lower, higher)))
                {
                    passes.Add((lower, higher));
                }
            }
        }

        return passes;
    }

    private void FloodedAround(int bin, int width, List<int> around)
    {
        around.Clear();
        var column = bin % width;
        for (var middle = bin >= width ? bin - width : bin; middle <= bin + width && middle < _uphill.Length; middle += width)
        {
            for (var neighbour = middle - (column > 0 ? 1 : 0); neighbour <= middle + (column < width - 1 ? 1 : 0); neighbour++)
            {
                if (_uphill[neighbour] >= 0)
                {
                    around.Add(neighbour);
                }
            }
        }
    }

    private int Summit(int bin)
    {
        while (_uphill[bin] != bin)
        {
            bin = _uphill[bin] = _uphill[_uphill[bin]];
        }

        return bin;
    }

    private double[] Select(int summit)
    {
        var selection = new double[_uphill.Length];
        for (var bin = 0; bin < selection.Length; bin++)
        {
            selection[bin] = _uphill[bin] >= 0 && Summit(bin) == summit ? 1 : 0;
        }

        return selection;
    }

    private bool IsReal(double[] selection)
    {
        var share = TensorPrimitives.Dot(selection, _sums.Amplitudes) / _sums.Total;

        // A misfit widens a peak's interval. It is no reason to move that peak into its neighbour's values.
        return share >= Undeniable
            || (share >= Ripple && _sums.Sum(selection, "") is var area && area.Value > 3 * area.U * DistributionSums.NoiseShare(area));
    }
}
