using System.Numerics;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A sum of Lorentzian-Gaussian mixtures (pseudo-Voigt lines) on a straight baseline, at the points 0, 1, 2 and so on.</summary>
/// <remarks>
/// The parameters are the baseline's level and slope, then each line's height, centre, half-width and, if it may have one, Gaussian share.
/// </remarks>
internal sealed class LineModel(int points, bool mixed)
{
    public const int BaselineParameters = 2;
    private const double Ln2 = 0.6931471805599453;

    /// <summary>The areas of a Lorentzian and a Gaussian of unit height and half-width.</summary>
    private static readonly double LorentzArea = Math.PI,
        GaussArea = Math.Sqrt(Math.PI / Ln2);

    public int PerLine => mixed ? 4 : 3;

    public int Lines(IReadOnlyList<double> parameters) => (parameters.Count - BaselineParameters) / PerLine;

    /// <summary>A line's area in points, and its gradient in the four parameters.</summary>
    public static (double Area, double[] Gradient) Area(double height, double halfWidth, double gaussian)
    {
        var shape = double.Lerp(LorentzArea, GaussArea, gaussian);
        return (height * halfWidth * shape, [halfWidth * shape, 0, height * shape, height * halfWidth * (GaussArea - LorentzArea)]);
    }

    /// <param name="distance">From the centre, in half-widths.</param>
    public static double Shape(double distance, double gaussian) =>
        double.Lerp(1 / (1 + distance * distance), Math.Exp(-Ln2 * distance * distance), gaussian);

    public CurveSolution Fit(ReadOnlySpan<double> data, double[] start, int iterations, double tolerance)
    {
        ReadOnlySpan<double> least = [0, 0, 0.2, 0],
            most = [double.PositiveInfinity, points - 1, points / 2.0, 1];
        double[] lower = new double[start.Length],
            upper = new double[start.Length];
        for (var i = 0; i < start.Length; i++)
        {
            var which = (i - BaselineParameters) % PerLine;
            (lower[i], upper[i]) =
                i < BaselineParameters ? (double.NegativeInfinity, double.PositiveInfinity) : (least[which], most[which]);
        }

        return LevenbergMarquardt.Fit(Evaluate, data, start, lower, upper, iterations, tolerance);
    }

    public void Evaluate(ReadOnlySpan<double> parameters, Span<double> values, Span<double> jacobian)
    {
        for (var k = 0; k < points; k++)
        {
            var position = (double)k / points - 0.5;
            values[k] = parameters[0] + parameters[1] * position;
            if (!jacobian.IsEmpty)
            {
                (jacobian[k], jacobian[points + k]) = (1, position);
            }
        }

        for (var at = BaselineParameters; at < parameters.Length; at += PerLine)
        {
            AddLine(parameters.Slice(at, PerLine), values, jacobian.IsEmpty ? [] : jacobian.Slice(at * points, PerLine * points));
        }
    }

    private void AddLine(ReadOnlySpan<double> line, Span<double> values, Span<double> jacobian)
    {
        var (height, centre, perWidth, share) = (line[0], line[1], 1 / line[2], mixed ? line[3] : 0);
        var lanes = Vector<double>.Count;
        for (var next = 0; next < points; next += lanes)
        {
            // The last vector overlaps the one before, and adds only its new lanes.
            var k = Math.Min(next, points - lanes);
            var indices = Vector<double>.Indices + new Vector<double>(k);
            var x = (indices - new Vector<double>(centre)) * perWidth;
            var lorentz = Vector<double>.One / (Vector<double>.One + x * x);
            var gauss = mixed ? Vector.Exp(Vector.Max(-Ln2 * x * x, new Vector<double>(-60))) : Vector<double>.Zero;
            var shape = lorentz + share * (gauss - lorentz);
            var isNew = Vector.GreaterThanOrEqual<double>(indices, new Vector<double>(next));
            (new Vector<double>(values[k..]) + (height * shape & isNew)).CopyTo(values[k..]);
            if (!jacobian.IsEmpty)
            {
                var byCentre = 2 * height * perWidth * x * ((1 - share) * lorentz * lorentz + share * Ln2 * gauss);
                shape.CopyTo(jacobian[k..]);
                byCentre.CopyTo(jacobian[(points + k)..]);
                (byCentre * x).CopyTo(jacobian[(2 * points + k)..]);
                if (mixed)
                {
                    (height * (gauss - lorentz)).CopyTo(jacobian[(3 * points + k)..]);
                }
            }
        }
    }
}
