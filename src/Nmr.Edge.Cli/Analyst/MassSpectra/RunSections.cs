using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>A run's peaks and conditions, for the terminal and for its report.</summary>
internal static class RunSections
{
    private const int SpectraInReport = 6;

    public static List<ReportSection> Of(MassRun run, List<IntegratedTrace> traces, ChromatogramLine line)
    {
        var times = traces[0].Trace.Times.Span;
        var title = run.Name ?? line.File;
        List<ReportSection> sections =
        [
            new(title)
            {
                Table = PeakTable(line.Peaks, "peak"),
                Facts =
                [
                    ("scans", $"{line.Scans}, with {line.Points} points"),
                    ("time", times.IsEmpty ? "-" : $"{Cell(times[0], "F3")} to {Cell(times[^1], "F3")} s"),
                    ("total ion current", Cell(line.TicSum)),
                    ("peaks", $"{line.Peaks.Count}, over a noise of {Cell(line.Noise)}"),
                    .. Integrals("", line.Integrals),
                ],

                // Beside the total, an ion's trace would be too low to read.
                Plot = () => ChromatogramPlots.Traces(title, traces.Count > 1 ? traces[1..] : traces),
            },
            .. line.Ions.Select(ion => new ReportSection($"m/z {ion.Mz}")
            {
                Table = PeakTable(ion.Peaks, $"m/z {ion.Mz}"),
                Facts = [.. Integrals($" of m/z {ion.Mz}", ion.Integrals)],
            }),
        ];
        if (line.StoredPeaks.Count > 0)
        {
            sections.Add(
                new("The file's own peaks")
                {
                    Explanation = "Integrated again between the limits, and above the baselines, that the file stores.",
                    Table =
                    [
                        ["stored peak", "time (s)", "start", "end", "area", "stored area"],
                        .. line.StoredPeaks.Select(
                            (peak, i) =>
                                new[]
                                {
                                    $"{i + 1}",
                                    Cell(peak.Time, "F2"),
                                    Cell(peak.Start, "F2"),
                                    Cell(peak.End, "F2"),
                                    Cell(peak.Area),
                                    Cell(peak.StoredArea),
                                }
                        ),
                    ],
                }
            );
        }

        return sections;
    }

    /// <summary>The conditions, the chromatograms with their peaks, the map, and the largest peaks' spectra.</summary>
    public static List<ReportSection> Report(MassRun run, List<IntegratedTrace> traces, ChromatogramLine line, IEnumerable<Flag> flags)
    {
        var peaks = Of(run, traces, line);
        var title = peaks[0].Title;
        List<ReportSection> sections =
        [
            new("Conditions")
            {
                Explanation = run.Conditions.Count == 0 ? "The file records none." : null,
                Conclusion = run.Conditions.GetValueOrDefault(RunConditions.Title),
                Facts = [.. run.Conditions.Select(condition => (condition.Key.Replace('_', ' '), condition.Value))],
                Flags = [.. run.Flags, .. flags],
            },
            peaks[0] with
            {
                Title = "Chromatogram",
                Conclusion = $"{line.Peaks.Count} peaks in {traces[0].Trace.Count} points",
                Flags =
                [
                    .. traces[0]
                        .Peaks.SelectMany(peak => peak.Flags)
                        .Distinct()
                        .Select(flag => flag with { Message = $"{flag.Name}: {flag.Message}" }),
                ],
                Plot = () => ChromatogramPlots.Traces(title, [traces[0]]),
            },
            .. peaks
                .Skip(1)
                .Select(
                    (section, i) =>
                        i < line.Ions.Count ? section with { Plot = () => ChromatogramPlots.Traces(title, [traces[i + 1]]) } : section
                ),
        ];
        if (run.Scans.Count > 0)
        {
            var map = MassMap.Of(run.InOrder());
            var largest = run.SpectraOf([
                .. traces[0].Peaks.OrderByDescending(peak => peak.Area.Value).Take(SpectraInReport).OrderBy(peak => peak.Time),
            ]);
            sections.Add(new("Time by mass") { Plot = () => ChromatogramPlots.Map(title, map) });
            sections.AddRange(
                largest.Select(spectrum => new ReportSection($"Peak at {Cell(spectrum.Time, "F1")} s")
                {
                    Plot = () => MassSpectrumPlots.Spectrum($"Peak at {Cell(spectrum.Time, "F1")} s", "Less its background", spectrum),
                })
            );
        }

        return sections;
    }

    private static IEnumerable<(string, string)> Integrals(string of, IEnumerable<IntegralLine> integrals) =>
        integrals.Select(integral =>
            ($"area{of} from {Cell(integral.Start, "G6")} to {Cell(integral.End, "G6")} s", integral.Area.ToString())
        );

    private static List<IReadOnlyList<string>> PeakTable(IReadOnlyList<PeakLine> peaks, string heading) =>
        peaks.Count == 0
            ? []
            :
            [
                [heading, "time (s)", "min", "height", "area", "± 95 %", "area %", "width (s)", "base m/z", "notes"],
                .. peaks.Select(
                    (peak, i) =>
                        new[]
                        {
                            $"{i + 1}",
                            Cell(peak.Time, "F2"),
                            Cell(peak.Time / 60, "F3"),
                            Cell(peak.Height),
                            Cell(peak.Area),
                            Cell(peak.AreaU95),
                            Cell(peak.AreaPercent, "F2"),
                            Cell(peak.Width, "G3"),
                            Cell(peak.NetBaseMz, "F1"),
                            (peak.Valid ? "" : "INVALID ") + string.Join(' ', peak.Split == "none" ? peak.Flags : ["fused", .. peak.Flags]),
                        }
                ),
            ];
}
