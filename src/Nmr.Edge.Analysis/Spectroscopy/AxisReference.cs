using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>The line that a spectrum's axis is set on.</summary>
/// <param name="Line">Where it was before.</param>
/// <param name="Shift">What is added to every shift.</param>
/// <param name="Doubt">The standard uncertainty that noise gives the shift.</param>
internal sealed record AxisReference(SpectrumPeak Line, double Shift, double Doubt)
{
    /// <summary>A standard is a sharp singlet. A line broader than this, in ppm, is the sample's.</summary>
    private const double BroadestStandard = 0.04;

    /// <summary>The tallest peak in the window.</summary>
    public static AxisReference? On(ReferenceLine reference, Spectrum spectrum, IReadOnlyList<SpectrumPeak> peaks, double whiteNoise) =>
        peaks.Where(peak => reference.Window.Contains(peak.Ppm)).MaxBy(peak => peak.Height) is { } line
            ? At(reference.Ppm, line, spectrum, whiteNoise)
            : null;

    /// <summary>TMS, TSP or DSS. The better the axis already is, the nearer to 0 it must be: silicone grease is at 0.07 ppm.</summary>
    public static AxisReference? OnStandard(Spectrum spectrum, IReadOnlyList<SpectrumPeak> peaks, double whiteNoise)
    {
        var isProton = spectrum.Conditions.Nucleus is null or "1H";
        if (!isProton && spectrum.Conditions.Nucleus is not ("13C" or "29Si"))
        {
            return null;
        }

        var (scale, tallest) = (isProton ? 1 : 10, peaks.Select(peak => peak.Height).DefaultIfEmpty().Max());
        var line = spectrum.Referencing switch
        {
            Referencing.Set => Near(0, 0.03 * scale),
            Referencing.Nominal => Near(0, 0.03 * scale) is { } close && close.Height > 0.2 * Near(0, 0.11 * scale)!.Height
                ? close
                : Near(0, 0.11 * scale),
            _ when isProton
                    && peaks.LastOrDefault(peak => peak.Height > 0.01 * tallest) is { } last
                    && peaks.First(peak => peak.Height > 0.01 * tallest).Ppm - last.Ppm is > 0.5 and < 16 => Near(last.Ppm, 0.1),
            _ => null,
        };
        return line is not null && line.WidthPpm < BroadestStandard * scale && IsSinglet(line) ? At(0, line, spectrum, whiteNoise) : null;

        SpectrumPeak? Near(double ppm, double reach) => peaks.Where(peak => Math.Abs(peak.Ppm - ppm) <= reach).MaxBy(peak => peak.Height);

        // At 60 MHz a methyl's carbon-13 satellite, 62 Hz away and 0.55 % as tall, falls where TMS would.
        bool IsSinglet(SpectrumPeak peak) =>
            !peaks.Any(other =>
                Math.Abs(other.Ppm - peak.Ppm) * (spectrum.Megahertz ?? 400) is var hertz
                && (
                    (hertz is > 0 and < 12 && other.Height > 0.5 * peak.Height)
                    || (isProton && hertz is > 59 and < 66 && other.Height / peak.Height is > 100 and < 300)
                )
            );
    }

    /// <summary>Noise moves the very top of a broad line far more than it moves the centre of its top third, so that is used where it has the points.</summary>
    private static AxisReference At(double ppm, SpectrumPeak line, Spectrum spectrum, double whiteNoise)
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
