using System.Numerics.Tensors;

namespace Nmr.Edge.Numerics;

/// <summary>Rotations of a complex signal held as two real spans.</summary>
public static class ComplexRotation
{
    /// <summary>Direction, in radians, of the first singular vector of the n × 2 matrix of the two parts.</summary>
    public static double PrincipalAngle(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary)
    {
        var realPower = Sums.Squares(real);
        var imaginaryPower = Sums.Squares(imaginary);
        return 0.5 * Math.Atan2(2 * Sums.Dot(real, imaginary), realPower - imaginaryPower);
    }

    /// <summary>Writes the part of the signal that lies along the given direction.</summary>
    public static void Project(ReadOnlySpan<double> real, ReadOnlySpan<double> imaginary, double angle, Span<double> destination)
    {
        var (sin, cos) = Math.SinCos(angle);
        TensorPrimitives.Multiply(real, cos, destination);
        TensorPrimitives.MultiplyAdd(imaginary, sin, destination, destination);
    }
}
