namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>The local maxima of a curve, judged by how far they stand out.</summary>
internal static class Maxima
{
    /// <summary>For each point, the least that one must descend from it to reach higher ground or an end. Only a maximum's is above zero.</summary>
    public static double[] Prominences(double[] values)
    {
        var prominences = new double[values.Length];
        Stack<(double Height, double LowestSince)> higher = [];
        foreach (var forwards in (bool[])[true, false])
        {
            higher.Clear();
            for (var step = 0; step < values.Length; step++)
            {
                // Of equal maxima, only the first counts.
                var i = forwards ? step : values.Length - 1 - step;
                var lowest = values[i];
                while (higher.TryPeek(out var last) && (forwards ? last.Height < values[i] : last.Height <= values[i]))
                {
                    lowest = Math.Min(lowest, higher.Pop().LowestSince);
                }

                higher.Push((values[i], lowest));
                prominences[i] = forwards ? values[i] - lowest : Math.Min(prominences[i], values[i] - lowest);
            }
        }

        return prominences;
    }

    /// <summary>Where the curve first falls to a level on its way from an apex to a bound, between points. Null if it does not.</summary>
    public static double? Crossing(ReadOnlySpan<double> values, int apex, int bound, double level)
    {
        var step = Math.Sign(bound - apex);
        for (var i = apex; i != bound && values[apex] > level; i += step)
        {
            if (values[i + step] <= level)
            {
                return i + step * (values[i] - level) / (values[i] - values[i + step]);
            }
        }

        return null;
    }

    /// <summary>In points, at a level. A side that does not get down to it is taken to mirror the other.</summary>
    public static double Width(ReadOnlySpan<double> values, int apex, double level, int first, int last) =>
        (Crossing(values, apex, first, level), Crossing(values, apex, last, level)) switch
        {
            ({ } left, { } right) => right - left,
            ({ } left, null) => 2 * (apex - left),
            (null, { } right) => 2 * (right - apex),
            _ => Math.Max(1, last - first),
        };

    /// <summary>The first point, the lowest between each two apexes, and the last.</summary>
    public static int[] Valleys(double[] values, List<int> apexes) =>
        [0, .. apexes.Zip(apexes.Skip(1), (left, right) => Lowest(values, left, right)), values.Length - 1];

    public static int Lowest(double[] values, int first, int last) =>
        first + System.Numerics.Tensors.TensorPrimitives.IndexOfMin<double>(values.AsSpan(first..(last + 1)));
}
