using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Orders samples so that any first few span the rest.</summary>
internal static class KennardStone
{
    /// <summary>The two farthest apart, then always the one whose nearest chosen neighbour is farthest. Ties go to the earlier row.</summary>
    public static int[] Order(IReadOnlyList<double[]> rows)
    {
        var farthest = ParallelEnumerable
            .Range(0, rows.Count)
            .Select(i => (Distance: Enumerable.Range(i, rows.Count - i).Max(j => Distance(i, j)), Earliness: -i))
            .Max();

        // The second of the pair is the farthest from the first, so the general rule finds it.
        var order = new int[rows.Count];
        var nearest = Enumerable.Repeat(double.PositiveInfinity, rows.Count).ToArray();
        for (var (place, next) = (0, -farthest.Earliness); place < order.Length; place++)
        {
            order[place] = next;
            for (var i = 0; i < nearest.Length; i++)
            {
                nearest[i] = i == next || nearest[i] < 0 ? -1 : Math.Min(nearest[i], Distance(next, i));
            }

            next = Array.IndexOf(nearest, nearest.Max());
        }

        return order;

        double Distance(int i, int j) => TensorPrimitives.Distance<double>(rows[i], rows[j]);
    }
}
