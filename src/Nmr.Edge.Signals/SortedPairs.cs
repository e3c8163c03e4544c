namespace Nmr.Edge.Signals;

/// <summary>Puts values in the order of their axis.</summary>
internal static class SortedPairs
{
    /// <summary>Copies only if it has to. Points at the same place keep their order.</summary>
    public static (ReadOnlyMemory<double> Axis, ReadOnlyMemory<double> Values) Of(
        ReadOnlyMemory<double> axis,
        ReadOnlyMemory<double> values
    )
    {
        if (axis.Length != values.Length)
        {
            throw new ArgumentException("The axis and its values differ in length.", nameof(values));
        }

        var places = axis.Span;
        for (var i = 1; i < places.Length; i++)
        {
            if (places[i] < places[i - 1])
            {
                return Sorted(axis, values);
            }
        }

        return (axis, values);
    }

    private static (double[], double[]) Sorted(ReadOnlyMemory<double> axis, ReadOnlyMemory<double> values)
    {
        int[] order = [.. Enumerable.Range(0, axis.Length).OrderBy(i => axis.Span[i])];
        return ([.. order.Select(i => axis.Span[i])], [.. order.Select(i => values.Span[i])]);
    }
}
