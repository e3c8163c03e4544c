using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary>A spectrum's findings, for people.</summary>
internal static class SpectrumText
{
    private const int MostPeaksShown = 40;

    public static IEnumerable<string> Of(SpectrumLine line)
    {
        string?[] facts =
        [
            $"{line.Points} points",
            line.FrequencyMhz is { } megahertz ? $"{line.Nucleus} at {megahertz:F2} MHz".TrimStart() : null,
            line.Snr is { } ratio ? $"signal to noise {ratio:F0}" : null,
            line.LineWidthHz is { } width ? $"line width {width:F2} Hz" : null,
            line.Phase0Degrees is { } zero ? $"phase {zero:F1}° and {line.Phase1Degrees:F1}°" : null,
            line.ReferenceShift is { } shift ? $"axis moved {Math.Round(shift, 4) + 0:+0.0000;-0.0000} ppm" : null,
        ];
        yield return Terminal.Plain(line.Name is null ? line.File : $"{line.File}: {line.Name}") + (line.Valid ? "" : "  INVALID");
        yield return "  "
            + string.Join(", ", facts.OfType<string>())
            + (line.Flags.Count > 0 ? $"  ({string.Join(", ", line.Flags)})" : "");
        if (line.Peaks.Count > 0)
        {
            yield return $"\n  {"ppm",9} {"height",12} {"width Hz",9}"
                + (line.Peaks.Count > MostPeaksShown ? $"   the tallest {MostPeaksShown} of {line.Peaks.Count} peaks" : "");
        }

        foreach (var peak in line.Peaks.OrderByDescending(peak => peak.Height).Take(MostPeaksShown).OrderByDescending(peak => peak.Ppm))
        {
            yield return $"  {Math.Round(peak.Ppm, 4) + 0,9:F4} {peak.Height,12:G5} {peak.WidthHz,9:F2}".TrimEnd();
        }

        if (line.Integrals.Count + line.Deconvolutions.Count > 0)
        {
            yield return $"\n  {"region ppm",-18} {"area ± 95 %",28} {"relative",20} {"share",20}";
        }

        foreach (var region in line.Integrals.Concat(line.Deconvolutions))
        {
            yield return $"  {new ShiftRange(region.From, region.To),-18} {region.Area,28} {region.Relative,20} {region.Share,20}".TrimEnd();
            foreach (var fitted in region.Lines ?? [])
            {
                yield return $"    line at {fitted.Ppm.Value,-8:F4} {fitted.Area,28}   {fitted.Width} wide, {100 * fitted.GaussianShare:F0} % Gaussian";
            }
        }

        yield return "";
    }
}
