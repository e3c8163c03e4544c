using System.Numerics;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>A dense matrix whose rows are padded with zeros to whole vectors, with the two products that every solver here is made of.</summary>
/// <param name="memory">Zeros to use, if it is not to allocate them.</param>
internal sealed class RowMatrix(int rows, int columns, double[]? memory = null)
{
    private readonly double[] _values = memory ?? new double[checked(rows * Padded(columns))];

    public int Rows => rows;

    public int Columns => columns;

    public int Stride { get; } = Padded(columns);

    /// <summary>A row with its padding.</summary>
    public Span<double> this[int row] => _values.AsSpan(row * Stride, Stride);

    public ref double this[int row, int column] => ref _values[row * Stride + column];

    public static int Padded(int length) => (length + Vector<double>.Count - 1) & -Vector<double>.Count;

    public RowMatrix Transposed()
    {
        var transposed = new RowMatrix(columns, rows);
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                transposed[column, row] = this[row, column];
            }
        }

        return transposed;
    }

    /// <summary>Writes the dot product of a vector with each of the first rows.</summary>
    public void Dots(ReadOnlySpan<double> vector, Span<double> products)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(vector.Length, Stride);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(vector);
        var last = products.Length - 1;

        // Four rows at a time share each load of the vector and hide the adder's latency. Past the end, the last row repeats.
        for (var row = 0; row <= last; row += 4)
        {
            ref double first = ref this[row][0],
                second = ref this[Math.Min(row + 1, last)][0],
                third = ref this[Math.Min(row + 2, last)][0],
                fourth = ref this[Math.Min(row + 3, last)][0];
            Vector<double> a = default,
                b = default,
                c = default,
                d = default;
            for (var i = 0; i < vectors.Length; i++)
            {
                var (x, at) = (vectors[i], (nuint)(i * Vector<double>.Count));
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref first, at), x, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref second, at), x, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref third, at), x, c);
                d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref fourth, at), x, d);
            }

            products[Math.Min(row + 3, last)] = Vector.Sum(d);
            products[Math.Min(row + 2, last)] = Vector.Sum(c);
            products[Math.Min(row + 1, last)] = Vector.Sum(b);
            products[row] = Vector.Sum(a);
        }

        for (var i = vectors.Length * Vector<double>.Count; i < vector.Length; i++)
        {
            for (var row = 0; row <= last; row++)
            {
                products[row] += this[row, i] * vector[i];
            }
        }
    }

    /// <summary>Adds the first rows, each times its weight and the scale, to a padded vector.</summary>
    public void AddRows(ReadOnlySpan<double> weights, double scale, Span<double> sum) => Add(weights, 1, weights.Length, 0, scale, sum);

    /// <summary>Adds one row of AᵀA, over the first rows of A and times the scale, from the vector that holds its diagonal onwards.</summary>
    public void AddGramRow(int column, int count, double scale, Span<double> sum) =>
        Add(_values.AsSpan(column), Stride, count, column & -Vector<double>.Count, scale, sum);

    private void Add(ReadOnlySpan<double> weights, int weightStep, int count, int from, double scale, Span<double> sum)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, rows);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sum.Length, Stride);
        ref var values = ref MemoryMarshal.GetArrayDataReference(_values);
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        var (width, stride, factor) = ((nuint)Vector<double>.Count, (nuint)Stride, new Vector<double>(scale));
        var i = from / Vector<double>.Count;
        for (; i + 4 <= sums.Length; i += 4)
        {
            Vector<double> a = default,
                b = default,
                c = default,
                d = default;
            var at = (nuint)i * width;
            for (var row = 0; row < count; row++, at += stride)
            {
                var weight = new Vector<double>(weights[row * weightStep]);
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at), weight, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + width), weight, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + 2 * width), weight, c);
                d = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + 3 * width), weight, d);
            }

            sums[i] += factor * a;
            sums[i + 1] += factor * b;
            sums[i + 2] += factor * c;
            sums[i + 3] += factor * d;
        }

        if (i < sums.Length)
        {
            // Up to three vectors are left. They share one pass, in which the last repeats.
            var (middle, last) = (Math.Min(i + 1, sums.Length - 1), sums.Length - 1);
            var (at, toMiddle, toLast) = ((nuint)i * width, (nuint)(middle - i) * width, (nuint)(last - i) * width);
            Vector<double> a = default,
                b = default,
                c = default;
            for (var row = 0; row < count; row++, at += stride)
            {
                var weight = new Vector<double>(weights[row * weightStep]);
                a = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at), weight, a);
                b = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + toMiddle), weight, b);
                c = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref values, at + toLast), weight, c);
            }

            (sums[i], sums[middle], sums[last]) = (sums[i] + factor * a, sums[middle] + factor * b, sums[last] + factor * c);
        }
    }

    /// <summary>Removes from a padded vector its parts along the first rows, which are orthonormal, and writes their sizes.</summary>
    /// <remarks>Gram-Schmidt. Doing it twice keeps the result orthogonal however little is left.</remarks>
    public void Orthogonalise(Span<double> vector, Span<double> parts)
    {
        var again = parts.Length <= 128 ? stackalloc double[parts.Length] : new double[parts.Length];
        Dots(vector, parts);
        AddRows(parts, -1, vector);
        Dots(vector, again);
        AddRows(again, -1, vector);
        for (var i = 0; i < parts.Length; i++)
        {
            parts[i] += again[i];
        }
    }
}
