using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Projections;

/// <summary>A matrix's columns, longest first, in tiles that fit the first-level cache and fill eight vector registers a row.</summary>
internal sealed class ColumnTiles
{
    private const int Registers = 8;

    /// <summary>A column with less than this share of its square outside a span lies in it, as far as subtraction can tell.</summary>
    private const double Dependent = 1e-11;

    private readonly int _rows;

    /// <summary>Tile after tile, and within a tile row after row.</summary>
    private readonly Memory<double> _values;
    private readonly double[] _squares;

    public ColumnTiles(IReadOnlyList<double[]> rows)
    {
        _rows = rows.Count;
        var squares = new double[rows[0].Length];
        foreach (var row in rows)
        {
            TensorPrimitives.MultiplyAdd<double>(row, row, squares, squares);
        }

        Columns =
        [
            .. Enumerable.Range(0, squares.Length).Where(column => squares[column] > 0).OrderByDescending(column => squares[column]),
        ];
        Count = (Columns.Length + Width - 1) / Width;
        (_values, _squares) = (OnCacheLine(Count * Width * _rows), new double[Count * Width]);
        var values = _values.Span;
        for (var place = 0; place < Columns.Length; place++)
        {
            // Starting a little short makes a column's remainder negative once it is only rounding error.
            _squares[place] = (1 - Dependent) * squares[Columns[place]];
            for (var row = 0; row < _rows; row++)
            {
                values[(place / Width * _rows + row) * Width + place % Width] = rows[row][Columns[place]];
            }
        }
    }

    public static int Width => Registers * Vector<double>.Count;

    public int Count { get; }

    /// <summary>The column at each place. Columns of zeros have none.</summary>
    public int[] Columns { get; }

    /// <summary>The squared lengths of a tile's columns, descending.</summary>
    public ReadOnlySpan<double> Squares(int tile) => _squares.AsSpan(tile * Width, Width);

    /// <summary>Takes each column's squared projection on a unit direction from its remainder.</summary>
    /// <returns>The largest remainder.</returns>
    public double Deflate(int tile, ReadOnlySpan<double> direction, Span<double> remainders)
    {
        var values = MemoryMarshal.Cast<double, Vector<double>>(_values.Span.Slice(tile * Width * _rows, Width * _rows));
        Vector<double> a = default,
            b = default,
            c = default,
            d = default,
            e = default,
            f = default,
            g = default,
            h = default;

        // The slices above and below are checked, which spares eight checks a row.
        ref var row = ref MemoryMarshal.GetReference(values);
        foreach (var element in direction[.._rows])
        {
            var weight = new Vector<double>(element);
            a = Vector.MultiplyAddEstimate(weight, row, a);
            b = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 1), b);
            c = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 2), c);
            d = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 3), d);
            e = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 4), e);
            f = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 5), f);
            g = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 6), g);
            h = Vector.MultiplyAddEstimate(weight, Unsafe.Add(ref row, 7), h);
            row = ref Unsafe.Add(ref row, Registers);
        }

        var left = MemoryMarshal.Cast<double, Vector<double>>(remainders)[..Registers];
        var largest = Vector.MaxNative(
            Vector.MaxNative(Vector.MaxNative(left[0] -= a * a, left[1] -= b * b), Vector.MaxNative(left[2] -= c * c, left[3] -= d * d)),
            Vector.MaxNative(Vector.MaxNative(left[4] -= e * e, left[5] -= f * f), Vector.MaxNative(left[6] -= g * g, left[7] -= h * h))
        );
        var result = largest[0];
        for (var lane = 1; lane < Vector<double>.Count; lane++)
        {
            result = double.MaxNative(result, largest[lane]);
        }

        return result;
    }

    /// <summary>A vector that straddles two cache lines costs two loads, and the kernel has none to spare.</summary>
    private static Memory<double> OnCacheLine(int length)
    {
        const int line = 64;
        var memory = GC.AllocateArray<double>(length + line / sizeof(double), pinned: true);
        return memory.AsMemory((int)(-Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0) & (line - 1)) / sizeof(double), length);
    }
}
