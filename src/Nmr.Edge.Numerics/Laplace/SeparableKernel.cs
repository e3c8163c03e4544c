using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>The Kronecker product of two kernels, for data with a row for each time of the first and a column for each of the second.</summary>
/// <remarks>Its singular vectors are the products of theirs. The amplitudes have a row for each time constant of the first.</remarks>
public sealed class SeparableKernel
{
    /// <summary>Products of singular values under this share of the largest lie below the noise of any instrument.</summary>
    private const double Smallest = 1e-6;
    private const int LargestRank = 240;

    private readonly (int Row, int Column)[] _pairs;
    private readonly CompressedKernel _compressed;

    /// <remarks>Neither model may have a constant.</remarks>
    public SeparableKernel(LaplaceKernel first, LaplaceKernel second)
    {
        (First, Second) = (first, second);
        var (a, b) = (first.Compressed, second.Compressed);
        _pairs =
        [
            .. Enumerable
                .Range(0, a.Rank)
                .SelectMany(i => Enumerable.Range(0, b.Rank).Select(j => (Row: i, Column: j)))
                .Where(pair => Size(pair) > Smallest * Size((0, 0)))
                .OrderByDescending(Size)
                .Take(LargestRank),
        ];
        var rows = new RowMatrix(_pairs.Length, a.Bins * b.Bins);
        foreach (var (index, (i, j)) in _pairs.Index())
        {
            for (var bin = 0; bin < a.Bins; bin++)
            {
                TensorPrimitives.Multiply(b.Rows[j][..b.Bins], a.Rows[i, bin], rows[index][(bin * b.Bins)..]);
            }
        }

        _compressed = new CompressedKernel(rows);

        double Size((int Row, int Column) pair) => a.Singular[pair.Row] * b.Singular[pair.Column];
    }

    public LaplaceKernel First { get; }

    public LaplaceKernel Second { get; }

    public ReadOnlyMemory<double> SingularValues => _compressed.Singular;

    /// <param name="rows">The data's rows end to end.</param>
    public TikhonovProblem Pose(ReadOnlySpan<double> rows)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, First.Points * Second.Points);
        var rest = 0.0;
        var halfway = new double[First.Points][];
        for (var i = 0; i < halfway.Length; i++)
        {
            halfway[i] = Project(Second, rows.Slice(i * Second.Points, Second.Points));
        }

        double[][] columns =
        [
            .. Enumerable.Range(0, Second.Compressed.Rank).Select(j => Project(First, Array.ConvertAll(halfway, row => row[j]))),
        ];
        var data = new double[_pairs.Length];
        foreach (var (index, (i, j)) in _pairs.Index())
        {
            (data[index], columns[j][i]) = (columns[j][i], 0);
        }

        rest += columns.Sum(column => TensorPrimitives.SumOfSquares<double>(column));
        return new TikhonovProblem(_compressed, data, rest, rows.Length) { IsMap = true };

        double[] Project(LaplaceKernel kernel, ReadOnlySpan<double> curve)
        {
            var (parts, rough, smooth) = kernel.Project(curve);
            rest += rough + smooth;
            return parts;
        }
    }

    /// <summary>The rows that a map of amplitudes gives, end to end.</summary>
    public double[] Predict(ReadOnlySpan<double> amplitudes)
    {
        int height = First.Compressed.Bins,
            width = Second.Compressed.Bins;
        var map = amplitudes.ToArray();
        double[][] columns =
        [
            .. Enumerable.Range(0, width).Select(j => First.Predict([.. Enumerable.Range(0, height).Select(i => map[i * width + j])])),
        ];
        return [.. Enumerable.Range(0, First.Points).SelectMany(i => Second.Predict(Array.ConvertAll(columns, column => column[i])))];
    }
}
