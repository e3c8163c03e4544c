using System.Numerics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A phase correction in degrees.</summary>
/// <param name="Zero">The turn at the centre of the spectrum.</param>
/// <param name="First">How much the turn grows from the highest shift to the lowest.</param>
public readonly record struct Phase(double Zero, double First)
{
    /// <summary>The turn at a position from -0.5, the highest shift, to 0.5.</summary>
    internal Complex At(double position) => Complex.FromPolarCoordinates(1, double.DegreesToRadians(Zero + First * position));

    internal static double Position(double point, int points) => point / points - 0.5;

    internal (double[] Real, double[] Imaginary) Apply(Complex[] values)
    {
        var (real, imaginary) = (new double[values.Length], new double[values.Length]);
        Apply(values, real, imaginary);
        return (real, imaginary);
    }

    internal void Apply(Complex[] values, double[] real, double[] imaginary)
    {
        var (turn, step) = (At(-0.5), new Phase(0, First).At(1.0 / values.Length));
        for (var k = 0; k < values.Length; k++, turn *= step)
        {
            var turned = values[k] * turn;
            (real[k], imaginary[k]) = (turned.Real, turned.Imaginary);
        }
    }
}
