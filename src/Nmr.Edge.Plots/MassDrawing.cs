using System.Globalization;
using Nmr.Edge.Signals;
using OxyPlot;

namespace Nmr.Edge.Plots;

/// <summary>The marks that plots of mass spectra share.</summary>
internal static class MassDrawing
{
    private const int MostSticks = 1500;

    public static IEnumerable<(double X, double Y)> Points(
        ReadOnlyMemory<double> axis,
        ReadOnlyMemory<double> values,
        double divisor = 1
    ) => Enumerable.Range(0, axis.Length).Select(i => (axis.Span[i] / divisor, values.Span[i]));

    /// <summary>Draws a spectrum with its base peak at ±100, and names its tallest peaks.</summary>
    public static void Spectrum(this Chart.Panel panel, MassSpectrum spectrum, OxyColor colour, string? name = null, int sign = 1)
    {
        var tallest = spectrum.BasePeak?.Intensity ?? 1;
        List<(double X, double Y)> points =
        [
            .. Points(spectrum.Masses, spectrum.Intensities).Select(point => (point.X, sign * 100 * (point.Y / tallest))),
        ];
        var sticks = points
            .OrderByDescending(point => Math.Abs(point.Y))
            .Take(MostSticks / 2)
            .Order()
            .SelectMany(point => new[] { (point.X, 0), point, (point.X, 0.0) });
        panel.Line(spectrum.IsProfile ? points : sticks, colour, name, width: spectrum.IsProfile ? 1.2 : 1.6);

        // Leaving out a short stick's way back to zero would draw a slope to the next.
        ((OxyPlot.Series.LineSeries)panel.Model.Series[^1]).MinimumSegmentLength = spectrum.IsProfile ? 2 : 0;
        panel.Label(
            points.Where(point => sign * point.Y > 3),
            point => point.ToString("0.#", CultureInfo.InvariantCulture),
            points.Count == 0 ? 0 : points[^1].X - points[0].X
        );
        (panel.X.MinimumRange, panel.Y.MinimumPadding, panel.Y.MaximumPadding) = (6, sign < 0 ? 0.1 : 0.02, 0.12);
    }

    /// <summary>Chromatographers read long runs in minutes.</summary>
    public static (double Seconds, string Title) TimeAxis(double last) => last > 300 ? (60, "Time (min)") : (1, "Time (s)");
}
