using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>A kernel in the basis of its left singular vectors: A = S Vᵀ, a few orthogonal rows with a column for each bin.</summary>
internal sealed class CompressedKernel
{
    public CompressedKernel(RowMatrix rows)
    {
        (Rows, Columns) = (rows, rows.Transposed());
        Singular = [.. Enumerable.Range(0, rows.Rows).Select(i => TensorPrimitives.Norm<double>(rows[i]))];
        ColumnNorms = [.. Enumerable.Range(0, rows.Columns).Select(j => TensorPrimitives.Norm<double>(Columns[j]))];
    }

    public RowMatrix Rows { get; }

    public RowMatrix Columns { get; }

    /// <summary>Largest first.</summary>
    public double[] Singular { get; }

    public double[] ColumnNorms { get; }

    public int Rank => Rows.Rows;

    public int Bins => Rows.Columns;
}
