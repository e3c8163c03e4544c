namespace Nmr.Edge.Numerics;

/// <summary>Solves the few-by-few symmetric systems inside a fit, in place and without allocating.</summary>
/// <remarks>Matrices are row-major, and only the lower triangle is read.</remarks>
internal static class Cholesky
{
    /// <summary>A column with less than this share of its square outside the earlier columns' span is rounding error.</summary>
    private const double SmallestPivot = 1e-13;

    /// <summary>Replaces the matrix with its factor, whose diagonal is stored inverted.</summary>
    /// <returns>False if the matrix is not positive definite to working precision.</returns>
    public static bool TryFactor(Span<double> matrix, int size)
    {
        for (var i = 0; i < size; i++)
        {
            var row = matrix.Slice(i * size, size);
            for (var j = 0; j <= i; j++)
            {
                var above = matrix.Slice(j * size, size);
                var rest = row[j];
                for (var k = 0; k < j; k++)
                {
                    rest -= row[k] * above[k];
                }

                if (j < i)
                {
                    row[j] = rest * above[j];
                }
                else if (rest > SmallestPivot * Math.Abs(row[i]))
                {
                    row[i] = 1 / Math.Sqrt(rest);
                }
                else
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>Replaces the right-hand side with the solution.</summary>
    public static void Solve(ReadOnlySpan<double> factor, Span<double> vector)
    {
        var size = vector.Length;
        for (var i = 0; i < size; i++)
        {
            var rest = vector[i];
            for (var k = 0; k < i; k++)
            {
                rest -= factor[i * size + k] * vector[k];
            }

            vector[i] = rest * factor[i * size + i];
        }

        for (var i = size - 1; i >= 0; i--)
        {
            var rest = vector[i];
            for (var k = i + 1; k < size; k++)
            {
                rest -= factor[k * size + i] * vector[k];
            }

            vector[i] = rest * factor[i * size + i];
        }
    }
}
