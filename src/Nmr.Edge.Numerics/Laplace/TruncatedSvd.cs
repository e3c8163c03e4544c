using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>The leading singular vectors of a matrix of low numerical rank, in time that grows with that rank.</summary>
/// <remarks>Pivoted Gram-Schmidt finds the range, and one-sided Jacobi rotations diagonalise what lies in it.</remarks>
internal static class TruncatedSvd
{
    /// <summary>Singular values below this share of the largest are the error of the basis.</summary>
    private const double Smallest = 1e-10;

    /// <param name="columns">The matrix, one column to a row.</param>
    /// <returns>Uᵀ and S Vᵀ, largest singular value first.</returns>
    public static (RowMatrix Left, RowMatrix Scaled) Of(RowMatrix columns)
    {
        var (range, rank) = FindRange(columns);
        var scaled = new RowMatrix(rank, columns.Rows);
        for (var i = 0; i < rank; i++)
        {
            columns.Dots(range[i], scaled[i][..columns.Rows]);
        }

        for (var sweep = 0; sweep < 30 && Sweep(scaled, range); sweep++) { }

        double[] sizes = [.. Enumerable.Range(0, rank).Select(i => TensorPrimitives.Norm<double>(scaled[i]))];
        var largest = sizes.DefaultIfEmpty().Max();
        int[] order = [.. Enumerable.Range(0, rank).Where(i => sizes[i] > Smallest * largest).OrderByDescending(i => sizes[i])];
        return (Pick(range, order), Pick(scaled, order));
    }

    private static (RowMatrix Range, int Rank) FindRange(RowMatrix columns)
    {
        var rest = Pick(columns, [.. Enumerable.Range(0, columns.Rows)]);
        var range = new RowMatrix(Math.Min(columns.Rows, columns.Columns), columns.Columns);
        double[] sizes = [.. Enumerable.Range(0, rest.Rows).Select(j => TensorPrimitives.SumOfSquares<double>(rest[j]))];
        var parts = new double[rest.Rows];
        var negligible = Math.Max(1e-60, 0.01 * Smallest * Smallest * sizes.Max());
        var rank = 0;
        for (; rank < range.Rows && TensorPrimitives.IndexOfMax<double>(sizes) is var pivot && sizes[pivot] > negligible; rank++)
        {
            var direction = range[rank];
            rest[pivot].CopyTo(direction);
            range.Orthogonalise(direction, parts.AsSpan(0, rank));
            TensorPrimitives.Divide(direction, TensorPrimitives.Norm<double>(direction), direction);
            rest.Dots(direction, parts);
            for (var j = 0; j < rest.Rows; j++)
            {
                TensorPrimitives.MultiplyAdd(direction, -parts[j], rest[j], rest[j]);
                sizes[j] = TensorPrimitives.SumOfSquares<double>(rest[j]);
            }
        }

        return (range, rank);
    }

    /// <returns>Whether any pair of rows was still to be made orthogonal.</returns>
    private static bool Sweep(RowMatrix scaled, RowMatrix left)
    {
        var turned = false;
        double[] squares = [.. Enumerable.Range(0, scaled.Rows).Select(i => TensorPrimitives.SumOfSquares<double>(scaled[i]))];
        for (var i = 0; i < scaled.Rows; i++)
        {
            for (var j = i + 1; j < scaled.Rows; j++)
            {
                var cross = TensorPrimitives.Dot<double>(scaled[i], scaled[j]);
                if (cross * cross > 1e-29 * Math.Abs(squares[i] * squares[j]))
                {
                    var cotangent = (squares[j] - squares[i]) / (2 * cross);
                    var tangent = Math.CopySign(1, cotangent) / (Math.Abs(cotangent) + Math.Sqrt(1 + cotangent * cotangent));
                    Rotate(scaled[i], scaled[j], tangent);
                    Rotate(left[i], left[j], tangent);
                    (squares[i], squares[j], turned) = (squares[i] - tangent * cross, squares[j] + tangent * cross, true);
                }
            }
        }

        return turned;
    }

    private static void Rotate(Span<double> first, Span<double> second, double tangent)
    {
        var cosine = 1 / Math.Sqrt(1 + tangent * tangent);
        var sine = cosine * tangent;
        var a = MemoryMarshal.Cast<double, Vector<double>>(first);
        var b = MemoryMarshal.Cast<double, Vector<double>>(second);
        for (var i = 0; i < a.Length; i++)
        {
            (a[i], b[i]) = (cosine * a[i] - sine * b[i], sine * a[i] + cosine * b[i]);
        }
    }

    private static RowMatrix Pick(RowMatrix matrix, int[] rows)
    {
        var picked = new RowMatrix(rows.Length, matrix.Columns);
        for (var i = 0; i < rows.Length; i++)
        {
            matrix[rows[i]].CopyTo(picked[i]);
        }

        return picked;
    }
}
