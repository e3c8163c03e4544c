using System.Buffers;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>Work matrices borrowed from the shared pool. In a short batch, first touching fresh memory costs more than solving.</summary>
internal sealed class Loans
{
    private readonly List<double[]> _arrays = [];

    /// <summary>All zeros.</summary>
    public RowMatrix Matrix(int rows, int columns)
    {
        var length = rows * RowMatrix.Padded(columns);
        _arrays.Add(ArrayPool<double>.Shared.Rent(length));
        Array.Clear(_arrays[^1], 0, length);
        return new RowMatrix(rows, columns, _arrays[^1]);
    }

    /// <summary>Ends the use of every matrix lent so far.</summary>
    public void Return()
    {
        _arrays.ForEach(array => ArrayPool<double>.Shared.Return(array));
        _arrays.Clear();
    }
}
