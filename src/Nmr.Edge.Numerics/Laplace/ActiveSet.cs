using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>Lawson and Hanson's non-negative least squares, for an α that is zero or too small for the dual.</summary>
/// <remarks>
/// It keeps a QR factorisation of the positive bins' columns and never squares the kernel. The penalty adds one row of √α
/// for each positive bin, below the kernel's rows.
/// </remarks>
internal sealed class ActiveSet
{
    private readonly CompressedKernel _kernel;
    private readonly double[] _data;
    private readonly double _root;
    private readonly List<int> _positive = [];

    /// <summary>Qᵀ, and Rᵀ.</summary>
    private readonly RowMatrix _directions,
        _triangle;

    private readonly double[] _parts,
        _trial;

    /// <param name="data">Of unit length.</param>
    public ActiveSet(CompressedKernel kernel, double[] data, double alpha, Loans loans)
    {
        (_kernel, _data, _root) = (kernel, data, Math.Sqrt(alpha));
        var most = Math.Min(kernel.Bins, alpha > 0 ? 1000 : kernel.Rank);
        (_directions, _triangle) = (loans.Matrix(most, kernel.Rank + (alpha > 0 ? most : 0)), loans.Matrix(most, most));
        (_parts, _trial, Amplitudes) = (new double[most], new double[most], new double[kernel.Bins]);
        double[] residual = new double[_directions.Stride],
            gradient = new double[kernel.Rows.Stride];
        for (var step = 0; step < 30 * (most + 10) && _positive.Count < most; step++)
        {
            Array.Clear(residual);
            data.CopyTo(residual, 0);
            _directions.Orthogonalise(residual, _parts.AsSpan(0, _positive.Count));
            Array.Clear(gradient);
            kernel.Rows.AddRows(residual.AsSpan(0, kernel.Rank), 1, gradient);
            if (!TryEnter(gradient.AsSpan(0, kernel.Bins), 1e-14 * TensorPrimitives.Norm<double>(residual) + 1e-24))
            {
                break;
            }

            while (!Advance()) { }
        }
    }

    public double[] Amplitudes { get; }

    /// <summary>The length of the gradient, with respect to the data, of a weighted sum of the amplitudes.</summary>
    public double Sensitivity(ReadOnlySpan<double> weights)
    {
        double[] solved = new double[_positive.Count],
            gradient = new double[_directions.Stride];
        for (var i = 0; i < solved.Length; i++)
        {
            solved[i] = (weights[_positive[i]] - TensorPrimitives.Dot<double>(_triangle[i][..i], solved.AsSpan(0, i))) / _triangle[i, i];
        }

        _directions.AddRows(solved, 1, gradient);
        return TensorPrimitives.Norm<double>(gradient.AsSpan(0, _kernel.Rank));
    }

    /// <summary>Adds the bin with the steepest descent, among those that rounding lets take a positive amplitude.</summary>
    private bool TryEnter(Span<double> gradient, double negligible)
    {
        foreach (var j in _positive)
        {
            gradient[j] = 0;
        }

        while (true)
        {
            var (best, steepest) = (-1, negligible);
            for (var j = 0; j < gradient.Length; j++)
            {
                if (gradient[j] > steepest * _kernel.ColumnNorms[j])
                {
                    (best, steepest) = (j, gradient[j] / _kernel.ColumnNorms[j]);
                }
            }

            if (best < 0)
            {
                return false;
            }

            var place = _positive.Count;
            _positive.Add(best);
            Factor(place);
            if (_triangle[place, place] > 1e-13 * _kernel.ColumnNorms[best] && _parts[place] > 1e-15)
            {
                return true;
            }

            _positive.RemoveAt(place);
            gradient[best] = 0;
        }
    }

    /// <summary>Moves towards the least-squares amplitudes of the positive bins, and drops the first that reaches zero.</summary>
    /// <returns>Whether it got there.</returns>
    private bool Advance()
    {
        var count = _positive.Count;
        _parts.AsSpan(0, count).CopyTo(_trial);
        var (length, blocker) = (1.0, -1);
        for (var i = count - 1; i >= 0; i--)
        {
            var row = _triangle[i];
            var target = _trial[i] /= row[i];
            for (var j = 0; j < i; j++)
            {
                _trial[j] -= target * row[j];
            }

            var now = Amplitudes[_positive[i]];
            if (target <= 0 && (now > 0 ? now / (now - target) : 0) is var reach && reach <= length)
            {
                (length, blocker) = (reach, i);
            }
        }

        for (var i = 0; i < count; i++)
        {
            ref var amplitude = ref Amplitudes[_positive[i]];
            amplitude = i == blocker ? 0 : Math.Max(0, amplitude + length * (_trial[i] - amplitude));
        }

        if (blocker < 0)
        {
            return true;
        }

        _positive.RemoveAt(blocker);
        for (var place = blocker; place < _positive.Count; place++)
        {
            Factor(place);
        }

        return false;
    }

    private void Factor(int place)
    {
        var direction = _directions[place];
        direction.Clear();
        _kernel.Columns[_positive[place]].CopyTo(direction);
        if (_root > 0)
        {
            direction[_kernel.Rank + place] = _root;
        }

        _directions.Orthogonalise(direction, _triangle[place][..place]);
        var norm = _triangle[place, place] = TensorPrimitives.Norm<double>(direction);
        TensorPrimitives.Multiply(direction, 1 / norm, direction);
        _parts[place] = TensorPrimitives.Dot<double>(direction[.._data.Length], _data);
    }
}
