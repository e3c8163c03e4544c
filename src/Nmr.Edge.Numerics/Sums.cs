using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics;

/// <summary>Sums over a whole curve. Each keeps four running sums where the library keeps one, whose every addition waits for the last.</summary>
public static class Sums
{
    private interface ITerm
    {
        static abstract Vector<double> Add(Vector<double> sum, Vector<double> left, Vector<double> right, Vector<double> centre);

        static abstract double Of(double left, double right, double centre);
    }

    public static double Total(ReadOnlySpan<double> values) => Sum<Value>(values, values, 0);

    /// <summary>Σ (value − centre)².</summary>
    public static double Squares(ReadOnlySpan<double> values, double centre = 0) => Sum<Square>(values, values, centre);

    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(right.Length, left.Length);
        return Sum<Product>(left, right, 0);
    }

    private static double Sum<T>(ReadOnlySpan<double> left, ReadOnlySpan<double> right, double centre)
        where T : struct, ITerm
    {
        var lefts = MemoryMarshal.Cast<double, Block>(left);
        var rights = MemoryMarshal.Cast<double, Block>(right)[..lefts.Length];
        Vector<double> a = default,
            b = default,
            c = default,
            d = default,
            middle = new(centre);
        for (var i = 0; i < lefts.Length; i++)
        {
            ref readonly Block x = ref lefts[i],
                y = ref rights[i];
            a = T.Add(a, x[0], y[0], middle);
            b = T.Add(b, x[1], y[1], middle);
            c = T.Add(c, x[2], y[2], middle);
            d = T.Add(d, x[3], y[3], middle);
        }

        var sum = Vector.Sum(a + b + (c + d));
        for (var i = lefts.Length * 4 * Vector<double>.Count; i < left.Length; i++)
        {
            sum += T.Of(left[i], right[i], centre);
        }

        return sum;
    }

    [InlineArray(4)]
    private struct Block
    {
        private Vector<double> _first;
    }

    private struct Value : ITerm
    {
        public static Vector<double> Add(Vector<double> sum, Vector<double> left, Vector<double> right, Vector<double> centre) =>
            sum + left;

        public static double Of(double left, double right, double centre) => left;
    }

    private struct Square : ITerm
    {
        public static Vector<double> Add(Vector<double> sum, Vector<double> left, Vector<double> right, Vector<double> centre) =>
            Vector.MultiplyAddEstimate(left - centre, left - centre, sum);

        public static double Of(double left, double right, double centre) => (left - centre) * (left - centre);
    }

    private struct Product : ITerm
    {
        public static Vector<double> Add(Vector<double> sum, Vector<double> left, Vector<double> right, Vector<double> centre) =>
            Vector.MultiplyAddEstimate(left, right, sum);

        public static double Of(double left, double right, double centre) => left * right;
    }
}
