using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Nmr.Edge.Numerics.Exponentials;

namespace Nmr.Edge.Numerics.Laplace;

/// <summary>The decomposed matrix of a model's shape at each time and time constant. It never changes, so keep it for the next curve.</summary>
/// <remarks>A model's constant is free of both the sign constraint and the penalty, so it is projected out of kernel and data.</remarks>
public sealed class LaplaceKernel
{
    private readonly double[] _times;
    private readonly ExponentialModel _model;
    private readonly PiecewiseBasis _basis;

    /// <summary>The kernel's columns and left singular vectors, and the unit constant vector, in the basis.</summary>
    private readonly RowMatrix _columns,
        _left,
        _constant;

    private readonly double[] _means;

    /// <param name="times">Finite, ascending and not negative.</param>
    /// <param name="timeConstants">Above zero.</param>
    public LaplaceKernel(ReadOnlySpan<double> times, ReadOnlySpan<double> timeConstants, ExponentialModel model)
    {
        ArgumentOutOfRangeException.ThrowIfZero(times.Length);
        ArgumentOutOfRangeException.ThrowIfZero(timeConstants.Length);
        (_times, TimeConstants, _model, _basis) = (times.ToArray(), timeConstants.ToArray(), model, new PiecewiseBasis(times));
        (_columns, _constant, _means) = (new(timeConstants.Length, _basis.Size), new(1, _basis.Size), new double[timeConstants.Length]);
        _basis.ProjectDecay(1, 1 / Math.Sqrt(times.Length), 0, _constant[0]);
        for (var j = 0; j < timeConstants.Length; j++)
        {
            _basis.ProjectDecay(timeConstants[j], model.Level, model.Swing, _columns[j]);
            _means[j] = RemoveConstant(_columns[j]);
        }

        (_left, var scaled) = TruncatedSvd.Of(_columns);
        Compressed = new CompressedKernel(scaled);
    }

    public ReadOnlyMemory<double> TimeConstants { get; }

    /// <summary>Largest first, down to 1e-10 of it.</summary>
    public ReadOnlyMemory<double> SingularValues => Compressed.Singular;

    /// <summary>Each column's mean, where the model has a constant. The constant is the curve's mean less these times the amplitudes.</summary>
    public ReadOnlySpan<double> ColumnMeans => _means;

    internal CompressedKernel Compressed { get; }

    internal int Points => _times.Length;

    public bool IsFor(ReadOnlySpan<double> times, ExponentialModel model) =>
        model == _model && MemoryMarshal.AsBytes(times).SequenceEqual(MemoryMarshal.AsBytes(_times.AsSpan()));

    /// <summary>Compresses a curve, one finite value for each time.</summary>
    public TikhonovProblem Pose(ReadOnlySpan<double> curve)
    {
        var (data, rough, smooth) = Project(curve);
        return new TikhonovProblem(Compressed, data, rough + smooth, Points - (_model.HasConstant ? 1 : 0))
        {
            RoughVariance = Points >= 3 * _basis.Size ? rough / (Points - _basis.Size) : null,
            SmoothShapes = _basis.Size,
        };
    }

    /// <summary>The curve that a distribution gives. Where the model has a constant, that curve less its mean.</summary>
    public double[] Predict(ReadOnlySpan<double> amplitudes)
    {
        var (coordinates, curve) = (new double[_columns.Stride], new double[Points]);
        _columns.AddRows(amplitudes, 1, coordinates);
        _basis.Expand(coordinates, curve);
        return curve;
    }

    /// <returns>The parts along the singular vectors, and the sums of squares outside the basis and of the rest within it.</returns>
    internal (double[] Data, double Rough, double Smooth) Project(ReadOnlySpan<double> curve)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(curve.Length, Points);
        var (coordinates, data) = (new double[_columns.Stride], new double[Compressed.Rank]);
        _basis.Project(curve, coordinates);
        var power = Sums.Squares(curve);
        var rough = power - TensorPrimitives.SumOfSquares<double>(coordinates);
        if (rough < 1e-9 * power)
        {
            // With so little noise the difference is mostly rounding.
            var expanded = new double[Points];
            _basis.Expand(coordinates, expanded);
            rough = Math.Pow(TensorPrimitives.Distance(curve, expanded), 2);
        }

        RemoveConstant(coordinates);
        _left.Dots(coordinates, data);
        _left.AddRows(data, -1, coordinates);
        return (data, rough, TensorPrimitives.SumOfSquares<double>(coordinates));
    }

    /// <returns>The mean that was removed.</returns>
    private double RemoveConstant(Span<double> coordinates)
    {
        Span<double> part = [0];
        if (_model.HasConstant)
        {
            _constant.Orthogonalise(coordinates, part);
        }

        return part[0] / Math.Sqrt(Points);
    }
}
