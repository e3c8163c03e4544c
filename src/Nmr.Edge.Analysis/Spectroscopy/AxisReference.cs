using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>The line that a spectrum's axis is set on.</summary>
/// <param name="Line">Where it was before.</param>
/// <param name="Shift">What is added to every shift.</param>
/// <param name="Doubt">The standard uncertainty that noise gives the shift.</param>
internal sealed record AxisReference(SpectrumPeak Line, double Shift, double Doubt)
{
    /// <summary>The tallest peak in the window.</summary>
    public static AxisReference? On(ReferenceLine reference, Spectrum spectrum, IReadOnlyList<SpectrumPeak> peaks, double whiteNoise) =>
        peaks.Where(peak => reference.Window.Contains(peak.Ppm)).MaxBy(peak => peak.Height) is { } line
            ? At(reference.Ppm, line, spectrum, whiteNoise)
            : null;

    /// <summary>
    /// Noise moves the very top of a broad line far more than it moves the centre of its top third, so that is used where it has the
    /// points.
    /// </summary>
    public static AxisReference At(double ppm, SpectrumPeak line, Spectrum spectrum, double whiteNoise)
    {
        var shifts = spectrum.Ppm.Span;
        var values = spectrum.Real.Span;
        var floor = 2 * line.Height / 3;
        var (start, length) = new ShiftRange(line.Ppm - line.WidthPpm / 2, line.Ppm + line.WidthPpm / 2)
            .PointsOf(shifts)
            .GetOffsetAndLength(shifts.Length);
        var (sum, moment, lever, points) = (0.0, 0.0, 0.0, 0);
        for (var k = start; k < start + length; k++)
        {
            if (values[k] > floor)
            {
                var distance = shifts[k] - line.Ppm;
                (sum, moment, lever, points) = (
                    sum + values[k] - floor,
                    moment + (values[k] - floor) * distance,
                    lever + distance * distance,
                    points + 1
                );
            }
        }

        return points >= 5
            ? new(line, ppm - line.Ppm - moment / sum, whiteNoise * Math.Sqrt(lever) / sum)
            : new(line, ppm - line.Ppm, line.WidthPpm / 2 * whiteNoise / line.Height);
    }
}
