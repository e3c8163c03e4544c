using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Measures a region, by summing it or by fitting its lines.</summary>
internal static class RegionAreas
{
    /// <summary>A sum above its flanks may rightly be negative, where it lies on a neighbour's hollow wing.</summary>
    public static bool IsClearlyNegative(RegionArea area, SpectrumDoubt doubt) =>
        area is { Region.Flanks: 0, Estimate: { Value: < 0 } estimate } && -estimate.Value > 1.5 * (doubt with { Solvent = [] }).Of(estimate, "").U95;

    public static RegionArea Measure(Spectrum spectrum, AreaRegion region, double noise, SpectrumDoubt doubt, List<Flag> flags)
    {
        var ppm = spectrum.Ppm.Span;
        var (range, slack) = (region.Range, 2 * (ppm[0] - ppm[1]));
        var points = range.PointsOf(ppm).GetOffsetAndLength(ppm.Length).Length;
        if (
            range.High + region.Flanks > ppm[0] + slack
            || range.Low - region.Flanks < ppm[^1] - slack
            || points < (region.Deconvolve ? LineSearch.FewestPoints : 1)
        )
        {
            flags.Add(SpectrumFlags.RegionOutside(range, spectrum));
            return new RegionArea(region, null, []);
        }

        if (!region.Deconvolve)
        {
            var integral = region.Flanks > 0 ? Estimate.AboveFlanks(spectrum, range, region.Flanks) : Estimate.Integral(spectrum, range);
            return new RegionArea(region, doubt.Of(integral, spectrum.Unit), []) { Estimate = integral };
        }

        if (points > Deconvolution.MostPoints)
        {
            flags.Add(SpectrumFlags.RegionTooWide(range, points));
            return new RegionArea(region, null, []);
        }

        var fit = new Deconvolution(spectrum, region, noise, doubt.WhiteVariance);
        List<FittedLine> lines = [];
        Estimate? total = null;
        foreach (var (centre, height, width, gaussian, area) in fit.IsDetermined ? fit.Lines() : [])
        {
            lines.Add(
                new(
                    doubt.Of(centre with { PerShift = 1 }, "ppm"),
                    doubt.Of(height, spectrum.Unit),
                    doubt.Of(width, "ppm"),
                    gaussian,
                    doubt.Of(area, spectrum.Unit)
                )
            );
            if ((region.Select ?? range).Contains(centre.Value))
            {
                total = total?.Plus(area) ?? area;
            }
        }

        flags.AddRange(
            total is null ? [SpectrumFlags.Unresolved(region.Select ?? range)]
            : fit.Misfit > 2 ? [SpectrumFlags.Misfit(range)]
            : []
        );
        return new RegionArea(region, total is null ? null : doubt.Of(total, spectrum.Unit), lines) { Estimate = total };
    }
}
