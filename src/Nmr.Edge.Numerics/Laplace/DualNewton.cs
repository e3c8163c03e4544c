using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>Butler, Reeds and Dawson's solver: Newton's method on the dual, which has one unknown for each singular value.</summary>
/// <remarks>
/// The amplitudes are g = max(0, Aᵀc), where c minimises ½‖g‖² + ½α‖c‖² − zᵀc. While the set S of positive bins stays the
/// same that is the linear system (A_S A_Sᵀ + αI) c = z, so a step that leaves S unchanged is exact. Each solution starts
/// from the last, and A_S A_Sᵀ is updated only for the bins that enter or leave.
/// </remarks>
internal sealed class DualNewton
{
    /// <summary>Below this share of the largest singular value's square, α drowns in the rounding of A_S A_Sᵀ.</summary>
    public const double SmallestAlpha = 1e-12;

    /// <summary>The relative change in the amplitudes that leaving out a singular value may cause.</summary>
    private const double Tight = 1e-5,
        Loose = 0.1;

    private const double PathStep = 12;
    private const int MaxSteps = 400;
    private const int Batch = 32;

    private readonly CompressedKernel _kernel;
    private readonly double[] _data;
    private readonly RowMatrix _gram,
        _factor,
        _gathered;

    private readonly double[] _dual,
        _nextDual,
        _values,
        _nextValues;

    private readonly bool[] _inGram;
    private readonly int[] _crossing;
    private double _alpha;
    private int _rank = 1;

    /// <param name="data">Of unit length.</param>
    /// <param name="leastAlpha">The smallest α that will be asked for.</param>
    public DualNewton(CompressedKernel kernel, double[] data, double leastAlpha, Loans loans)
    {
        (_kernel, _data, _alpha) = (kernel, data, 0.1 * kernel.Singular[0] * kernel.Singular[0]);
        var size = RankFor(leastAlpha, Tight, kernel.Rank);
        (_gram, _factor, _gathered) = (loans.Matrix(size, size), loans.Matrix(size, size), loans.Matrix(Batch, size));
        (_dual, _nextDual) = (new double[size], new double[size]);
        (_values, _nextValues) = (new double[kernel.Rows.Stride], new double[kernel.Rows.Stride]);
        (_inGram, _crossing) = (new bool[kernel.Bins], new int[kernel.Bins]);

        // With every bin in, the rows are orthogonal.
        Array.Fill(_inGram, true);
        for (var i = 0; i < size; i++)
        {
            _gram[i, i] = kernel.Singular[i] * kernel.Singular[i];
        }
    }

    /// <returns>The amplitudes, or null if the steps did not settle.</returns>
    public double[]? Solve(double alpha)
    {
        // Newton's method is slow from far away at a small α, so α is lowered in stages, each solved roughly.
        while (_alpha > PathStep * alpha)
        {
            _alpha /= PathStep;
            Iterate(Loose, steps: 2);
        }

        _alpha = alpha;
        if (!Iterate(Tight, MaxSteps))
        {
            return null;
        }

        var amplitudes = new double[_kernel.Bins];
        TensorPrimitives.Max(_values.AsSpan(0, amplitudes.Length), 0, amplitudes);
        return amplitudes;
    }

    /// <summary>The length of the gradient, with respect to the data, of a weighted sum of the last solution's amplitudes.</summary>
    /// <param name="weights">Zero at every empty bin.</param>
    public double Sensitivity(ReadOnlySpan<double> weights)
    {
        Span<double> gradient = stackalloc double[_rank];
        _kernel.Rows.Dots(weights, gradient);
        Substitute(gradient);
        return TensorPrimitives.Norm<double>(gradient);
    }

    /// <summary>−α dg/dα of the last solution, which is α A_Sᵀ (A_S A_Sᵀ + αI)⁻¹ c.</summary>
    /// <param name="scale">The length that the data had.</param>
    public double[] Easing(double scale)
    {
        var (weights, change) = (_dual[.._rank], new double[_values.Length]);
        Substitute(weights);
        _kernel.Rows.AddRows(weights, _alpha * scale, change);
        for (var j = 0; j < change.Length; j++)
        {
            change[j] = _values[j] > 0 ? change[j] : 0;
        }

        return change[.._kernel.Bins];
    }

    /// <summary>Leaving out a singular value s moves the amplitudes by s times its residual, over α.</summary>
    private int RankFor(double alpha, double tolerance, int most)
    {
        var s = _kernel.Singular;
        var size = s[0] / (s[0] * s[0] + alpha);
        while (most > 1 && s[most - 1] * (Math.Abs(_data[most - 1]) + s[most - 1] * size) < tolerance * size * alpha)
        {
            most--;
        }

        return most;
    }

    private bool Iterate(double tolerance, int steps)
    {
        _rank = Math.Max(_rank, RankFor(_alpha, tolerance, _gram.Rows));
        var next = _nextDual.AsSpan(0, _rank);
        for (var step = 0; step < steps && Factor(); step++)
        {
            _data.AsSpan(0, _rank).CopyTo(next);
            Substitute(next);
            Array.Clear(_nextValues);
            _kernel.Rows.AddRows(next, 1, _nextValues);

            var (crossings, length) = StepLength();
            TensorPrimitives.Lerp(_dual, _nextDual, length, _dual);
            TensorPrimitives.Lerp(_values, _nextValues, length, _values);
            if (crossings == 0)
            {
                return true;
            }

            UpdateGram(crossings, entering: true);
            UpdateGram(crossings, entering: false);
        }

        return false;
    }

    /// <summary>Finds the bins that change sign on the way to Newton's point, and the minimum along the way.</summary>
    /// <remarks>The slope is piecewise linear, and only those bins bend it.</remarks>
    private (int Crossings, double Length) StepLength()
    {
        double curvature = _alpha * Math.Pow(TensorPrimitives.Distance<double>(_dual, _nextDual), 2),
            size = 0,
            overshoot = 0;
        var crossings = 0;
        for (var j = 0; j < _inGram.Length; j++)
        {
            var (value, change) = (_nextValues[j], _nextValues[j] - _values[j]);
            if (_inGram[j])
            {
                (curvature, size) = (curvature + change * change, size + value * value);
            }

            if (_inGram[j] != value > 0)
            {
                (_crossing[crossings++], overshoot) = (j, overshoot + value * value);
            }
        }

        if (overshoot <= 1e-20 * size)
        {
            return (0, 1);
        }

        double low = 0,
            high = 1,
            length = 1;
        for (var i = 0; i < 30; i++)
        {
            var (slope, bend) = ((length - 1) * curvature, curvature);
            foreach (var j in _crossing.AsSpan(0, crossings))
            {
                var change = _nextValues[j] - _values[j];
                if (_values[j] + length * change is var value && _inGram[j] != value > 0)
                {
                    var signed = _inGram[j] ? -change : change;
                    (slope, bend) = (slope + signed * value, bend + signed * change);
                }
            }

            (low, high) = slope > 0 ? (low, length) : (length, high);
            if (low == 1 || Math.Abs(slope) <= 1e-6 * curvature)
            {
                break;
            }

            length = length - slope / bend is var newton && newton > low && newton < high ? newton : (low + high) / 2;
        }

        return (crossings, length);
    }

    private void UpdateGram(int crossings, bool entering)
    {
        var count = 0;
        for (var i = 0; i < crossings; i++)
        {
            var j = _crossing[i];
            if (_inGram[j] != entering && _values[j] > 0 == entering)
            {
                _inGram[j] = entering;
                _kernel.Columns[j][.._gathered.Stride].CopyTo(_gathered[count++]);
            }

            if (count == Batch || (count > 0 && i == crossings - 1))
            {
                for (var row = 0; row < _gram.Rows; row++)
                {
                    _gathered.AddGramRow(row, count, entering ? 1 : -1, _gram[row]);
                }

                count = 0;
            }
        }
    }

    /// <summary>Cholesky's RᵀR of A_S A_Sᵀ + αI. R is the upper triangle, with its diagonal stored inverted.</summary>
    private bool Factor()
    {
        var width = RowMatrix.Padded(_rank);
        for (var i = 0; i < _rank; i++)
        {
            var row = _factor[i][..width];
            _gram[i][..width].CopyTo(row);
            _factor.AddGramRow(i, i, -1, row);
            if (!(row[i] + _alpha > 0))
            {
                return false;
            }

            var inverse = 1 / Math.Sqrt(row[i] + _alpha);
            row[..i].Clear();
            TensorPrimitives.Multiply(row, inverse, row);
            row[i] = inverse;
        }

        return true;
    }

    private void Substitute(Span<double> vector)
    {
        for (var i = 0; i < vector.Length; i++)
        {
            var row = _factor[i][..vector.Length];
            var known = vector[i] *= row[i];
            for (var j = i + 1; j < row.Length; j++)
            {
                vector[j] -= known * row[j];
            }
        }

        for (var i = vector.Length - 1; i >= 0; i--)
        {
            var row = _factor[i][..vector.Length];
            var rest = vector[i];
            for (var j = row.Length - 1; j > i; j--)
            {
                rest -= row[j] * vector[j];
            }

            vector[i] = rest * row[i];
        }
    }
}
