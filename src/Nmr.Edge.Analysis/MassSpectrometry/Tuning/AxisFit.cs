using MathNet.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Least-squares polynomials of mass against control.</summary>
internal static class AxisFit
{
    /// <param name="points">More than <paramref name="degree"/> of them, at different controls.</param>
    public static MassAxis Of(IReadOnlyList<(double Control, double Mass)> points, int degree)
    {
        var (lowest, highest) = (points.Min(point => point.Control), points.Max(point => point.Control));
        var (centre, halfRange) = ((lowest + highest) / 2, (highest - lowest) / 2);
        return new MassAxis(
            Fit.Polynomial(
                [.. points.Select(point => (point.Control - centre) / halfRange)],
                [.. points.Select(point => point.Mass)],
                degree
            ),
            centre,
            halfRange
        );
    }

    /// <summary>The degree, up to 4, with the least Bayesian information criterion. Errors under 0.003 u are not worth a further power.</summary>
    public static int BestDegree(IReadOnlyList<(double Control, double Mass)> points) =>
        Enumerable
            .Range(1, Math.Clamp(Math.Max(points.Count - 3, Math.Min(2, points.Count - 1)), 1, 4))
            .MinBy(degree =>
            {
                var axis = Of(points, degree);
                return points.Count * Math.Log(1e-5 + points.Average(point => Math.Pow(axis.MassAt(point.Control) - point.Mass, 2)))
                    + degree * Math.Log(points.Count);
            });
}
