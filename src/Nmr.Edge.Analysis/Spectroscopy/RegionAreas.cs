using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Measures a region, by summing it or by fitting its lines.</summary>
internal static class RegionAreas
{
    /// <summary>
    /// What the areas themselves show to be in doubt. A sum above its flanks may rightly be negative, on a neighbour's hollow wing.
    /// </summary>
    public static IEnumerable<Flag> Review(List<RegionArea> areas, SpectrumDoubt doubt, bool allowsNegative)
    {
        if (areas.Any(area => area.Area?.WidenedBy.Any(cause => cause is { Name: Correction.BroadDoubt, Share: > 0.5 }) == true))
        {
            yield return SpectrumFlags.BroadLines;
        }

        foreach (var area in areas.Where(area => !allowsNegative && area is { Region.Flanks: 0, Estimate.Value: < 0 }))
        {
            if (-area.Estimate!.Value > 1.5 * (doubt with { Solvent = [] }).Of(area.Estimate, "").U95)
            {
                yield return SpectrumFlags.NegativeArea(area.Region.Range);
            }
        }
    }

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
