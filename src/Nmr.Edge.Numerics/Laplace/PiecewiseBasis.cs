using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>An orthonormal basis of about a hundred vectors that holds every decay on a time axis of any length.</summary>
/// <remarks>
/// Between any time and its double, exp(−t/T) is a polynomial of twelve terms to within 2e-10, whatever T is. So the axis
/// is cut into octaves and each gets its own orthonormal polynomials. The full kernel is never formed, and a curve costs
/// twelve multiplications a point.
/// </remarks>
internal sealed class PiecewiseBasis
{
    private const int Terms = 12;

    /// <summary>Decays are cut to zero past this exponent, before their products turn into slow subnormal numbers.</summary>
    private const double LargestExponent = 100;

    private readonly List<Piece> _pieces = [];

    /// <param name="times">Ascending and not negative.</param>
    public PiecewiseBasis(ReadOnlySpan<double> times)
    {
        for (int start = 0, end = 0; start < times.Length; start = end)
        {
            while (end < times.Length && times[end] <= 2 * times[start])
            {
                end++;
            }

            var octave = times[start..end];
            _pieces.Add(octave.Length <= Terms ? new Piece(start..end, Size, octave.ToArray(), null, null) : Fit(octave, start..end));
            Size += _pieces[^1].Nodes.Length;
        }
    }

    /// <summary>How many coordinates a curve has.</summary>
    public int Size { get; }

    public void Project(ReadOnlySpan<double> curve, Span<double> coordinates)
    {
        foreach (var piece in _pieces)
        {
            if (piece.Polynomials is null)
            {
                curve[piece.Points].CopyTo(coordinates[piece.First..]);
            }
            else
            {
                piece.Polynomials.Dots(curve[piece.Points], coordinates.Slice(piece.First, Terms));
            }
        }
    }

    public void Expand(ReadOnlySpan<double> coordinates, Span<double> curve)
    {
        foreach (var piece in _pieces)
        {
            var part = coordinates.Slice(piece.First, piece.Nodes.Length);
            if (piece.Polynomials is { } polynomials)
            {
                var sum = new double[polynomials.Stride];
                polynomials.AddRows(part, 1, sum);
                part = sum.AsSpan(0, polynomials.Columns);
            }

            part.CopyTo(curve[piece.Points]);
        }
    }

    /// <summary>The coordinates of level + swing × exp(−t/T).</summary>
    public void ProjectDecay(double timeConstant, double level, double swing, Span<double> coordinates)
    {
        Span<double> values = stackalloc double[Terms];
        foreach (var piece in _pieces)
        {
            var part = coordinates.Slice(piece.First, piece.Nodes.Length);
            for (var i = 0; i < part.Length; i++)
            {
                var exponent = piece.Nodes[i] / timeConstant;
                part[i] = values[i] = level + (exponent < LargestExponent ? swing * Math.Exp(-exponent) : 0);
            }

            piece.FromNodes?.Dots(values, part);
        }
    }

    /// <summary>Orthonormalises the Chebyshev polynomials on an octave's points, and relates them to values at the Chebyshev nodes.</summary>
    private Piece Fit(ReadOnlySpan<double> times, Range points)
    {
        var (middle, half) = ((times[0] + times[^1]) / 2, (times[^1] - times[0]) / 2);
        var (polynomials, fromNodes) = (new RowMatrix(Terms, times.Length), new RowMatrix(Terms, Terms));
        var twiceX = new double[times.Length];
        TensorPrimitives.Subtract(times, middle, twiceX);
        TensorPrimitives.Divide(twiceX, half > 1e-300 ? half / 2 : 1, twiceX);
        polynomials[0][..times.Length].Fill(1);
        TensorPrimitives.Multiply(twiceX, 0.5, polynomials[1]);
        for (var k = 2; k < Terms; k++)
        {
            TensorPrimitives.Multiply(twiceX, polynomials[k - 1][..times.Length], polynomials[k]);
            TensorPrimitives.Subtract(polynomials[k], polynomials[k - 2], polynomials[k]);
        }

        Span<double> parts = stackalloc double[Terms];
        for (var k = 0; k < Terms; k++)
        {
            polynomials.Orthogonalise(polynomials[k], parts[..k]);

            // Repeated times may leave no room for another polynomial.
            var norm = TensorPrimitives.Norm<double>(polynomials[k]);
            parts[k] = norm > 1e-11 * Math.Sqrt(times.Length) ? norm : 0;
            TensorPrimitives.Multiply(polynomials[k], parts[k] > 0 ? 1 / norm : 0, polynomials[k]);
            for (var node = 0; node < Terms; node++)
            {
                var weight = (k == 0 ? 1.0 : 2.0) / Terms * double.CosPi(k * (node + 0.5) / Terms);
                for (var j = 0; j <= k; j++)
                {
                    fromNodes[j, node] += parts[j] * weight;
                }
            }
        }

        double[] nodes = [.. Enumerable.Range(0, Terms).Select(node => middle + half * double.CosPi((node + 0.5) / Terms))];
        return new Piece(points, Size, nodes, polynomials, fromNodes);
    }

    /// <summary>An octave. One with few points has no polynomials: its points are its coordinates.</summary>
    /// <param name="First">The place of its first coordinate.</param>
    private sealed record Piece(Range Points, int First, double[] Nodes, RowMatrix? Polynomials, RowMatrix? FromNodes);
}
