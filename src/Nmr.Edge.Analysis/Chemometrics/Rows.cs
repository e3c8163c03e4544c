using System.Numerics.Tensors;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Chemometrics;

/// <summary>Products with a matrix that is held as a list of rows.</summary>
internal static class Rows
{
    public static T[] Pick<T>(this IReadOnlyList<T> items, IEnumerable<int> places) => [.. places.Select(place => items[place])];

    /// <summary>Each row's dot product with the vector.</summary>
    public static double[] Times(this IReadOnlyList<double[]> rows, double[] vector) => [.. rows.Select(row => Sums.Dot(row, vector))];

    /// <summary>The weighted sum of the rows, of which there is at least one.</summary>
    public static double[] Mix(this IReadOnlyList<double[]> rows, ReadOnlySpan<double> weights)
    {
        var sum = new double[rows[0].Length];
        for (var i = 0; i < rows.Count; i++)
        {
            TensorPrimitives.MultiplyAdd<double>(rows[i], weights[i], sum, sum);
        }

        return sum;
    }

    public static double Square(this double[] vector) => TensorPrimitives.SumOfSquares<double>(vector);
}

/// <summary>An orthonormal basis that grows by Gram-Schmidt.</summary>
internal sealed class Basis
{
    /// <summary>A vector with less than this share of its length outside the basis is rounding error.</summary>
    private const double Dependent = 1e-11;

    public List<double[]> Vectors { get; } = [];

    /// <summary>What the same steps made of the vectors' companions.</summary>
    public List<double[]> Companions { get; } = [];

    /// <summary>Takes over both arrays.</summary>
    /// <returns>False if the vector adds nothing.</returns>
    public bool TryAdd(double[] vector, double[]? companion = null)
    {
        companion ??= [];
        var before = TensorPrimitives.Norm<double>(vector);

        // A second pass removes what rounding left of the first.
        for (var pass = 0; pass < 2 * Vectors.Count; pass++)
        {
            var overlap = TensorPrimitives.Dot<double>(Vectors[pass % Vectors.Count], vector);
            TensorPrimitives.MultiplyAdd<double>(Vectors[pass % Vectors.Count], -overlap, vector, vector);
            TensorPrimitives.MultiplyAdd<double>(Companions[pass % Vectors.Count], -overlap, companion, companion);
        }

        var length = TensorPrimitives.Norm<double>(vector);
        if (!(length > Dependent * before))
        {
            return false;
        }

        TensorPrimitives.Divide(vector, length, vector);
        TensorPrimitives.Divide(companion, length, companion);
        Vectors.Add(vector);
        Companions.Add(companion);
        return true;
    }
}
