using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms chromatogram</c>: a run's traces and their peaks.</summary>
internal static class ChromatogramCommand
{
    private static readonly Flag NoSpectra = Flag.Warning(
        "no-spectra",
        "The file is a chromatogram with no spectra, so its peaks have no masses."
    );

    private static readonly Option<string[]> Ions = new("--ion")
    {
        Description = "Also integrate this mass's chromatogram. Repeatable.",
        HelpName = "MZ",
    };
    private static readonly Option<string[]> Ranges = new("--integrate")
    {
        Description = "The area between two times, above the line that joins them. Repeatable.",
        HelpName = "A:B",
    };
    private static readonly Option<string[]> Limits = new("--limits")
    {
        Description = "Your own limits for a peak. It takes the place of those found there. Repeatable.",
        HelpName = "A:B",
    };
    private static readonly Setting Tolerance = new("tolerance", "U", "How far from an --ion a mass may be. Default: the whole mass.");
    private static readonly Setting Out = new("out", "FILE.csv", "Write the traces and their baselines.");
    private static readonly Setting PeakTable = new("peaks", "FILE.csv", "Write the table of peaks.");

    public static Command Create() =>
        MassSettings.Subcommand(
            "chromatogram",
            "Find and integrate the peaks of a run's total-ion and ion chromatograms.",
            "run.cdf --ion 154 --plot run.svg --report run.html",
            [Study.Report, Out, PeakTable, MassSettings.Time, Tolerance, .. MassSettings.Peaks, .. MassSettings.Reading],
            [Ions, Ranges, Limits],
            Run
        );

    private static void Run(Study study)
    {
        var batch = new MassBatch(study) { Options = MassSettings.ReadOptions(study.Values) with { BareTableIsTrace = true } };
        var (tracesPath, peaksPath, report) = (
            batch.Output(Out, ".csv"),
            batch.Output(PeakTable, ".csv"),
            batch.Output(Study.Report, ".html")
        );
        var (options, stretch, tolerance) = (
            MassSettings.PeakOptions(study.Values),
            study.Values.Times(MassSettings.Time),
            study.Values.Positive(Tolerance)
        );
        var ions = study.List(Ions, MassSettings.ParseMass, "a mass, such as 154");
        var ranges = Stretches(Ranges);
        options = options with { Limits = Stretches(Limits) };
        batch.ForEach((path, whole) =>
        {
            var (run, traces, line) = study.Analyse(path, () =>
            {
                var part = stretch is var (from, to) ? Part(whole, from, to) : whole;
                List<IntegratedTrace> found =
                    ions.Count > 0 && part.Scans.Count == 0
                        ? throw new MassAnalysisException("the file is a chromatogram with no spectra, so it has no ions.")
                        :
                        [
                            .. ions.Select(mass => part.Ion(mass, tolerance))
                                .Prepend(part.TotalIon())
                                .Select(trace => PeakIntegration.Find(trace, options)),
                        ];
                return (part, found, Describe(path, part, found, ions, ranges));
            });
            List<Flag> flags =
            [
                .. run.Scans.Count == 0 ? [NoSpectra] : traces[0].Trace.Flags,
                .. ions.Where((_, i) => traces[i + 1].Trace.Count == 0).Select(NotVisited),
            ];
            batch.Show(path, line, MassJson.Default.ChromatogramLine, flags, () => RunSections.Of(run, traces, line));
            if (tracesPath is not null)
            {
                WriteTraces(tracesPath, traces);
            }

            if (peaksPath is not null)
            {
                OutputFile.WriteText(peaksPath, output => WritePeaks(output, line));
            }

            if (report is not null)
            {
                study.WritePage(report, $"Run report: {run.Name}", study.Analyse(path, () => RunSections.Report(run, traces, line, flags)));
            }
        });

        List<(double From, double To)> Stretches(Option<string[]> option) =>
            study.List(option, text => text.Contains(':') ? MassSettings.ParseTimes(text) : null, "a range of times, such as 380:392");
    }

    private static Flag NotVisited(double mass) =>
        MassFlags.NotScanned with { Message = FormattableString.Invariant($"No scan visited m/z {mass}.") };

    /// <summary>A trace's cells are empty at the times when its mass was not visited.</summary>
    private static void WriteTraces(string path, List<IntegratedTrace> traces)
    {
        double[] times = [.. traces.SelectMany(each => each.Trace.Times.ToArray()).Distinct().Order()];
        CsvWriter.Save(
            path,
            [
                ("time_s", times),
                .. traces.SelectMany(each =>
                    new[]
                    {
                        (each.Trace.Name ?? "intensity", Spread(each.Trace, each.Trace.Intensities)),
                        ($"Baseline of {each.Trace.Name}", Spread(each.Trace, each.Baseline)),
                    }
                ),
            ]
        );

        ReadOnlyMemory<double> Spread(Chromatogram trace, ReadOnlyMemory<double> values) =>
            Array.ConvertAll(times, time => trace.Times.Span.BinarySearch(time) is >= 0 and var i ? values.Span[i] : double.NaN);
    }

    private static MassRun Part(MassRun run, double from, double to)
    {
        if (run.Scans.Count > 0)
        {
            return run with { Scans = run.Between(from, to) };
        }

        var trace = run.TotalIon();
        var times = trace.Times.ToArray();
        var kept = times.Count(time => time < from)..times.Count(time => time <= to);
        var part = new Chromatogram(trace.Times[kept], trace.Intensities[kept])
        {
            Name = trace.Name,
            Unit = trace.Unit,
            StoredPeaks = [.. trace.StoredPeaks.Where(peak => peak.Start >= from && peak.End <= to)],
        };
        return run with
        {
            Chromatograms =
            [
                part.Count > 0 ? part : throw new MassAnalysisException("the chromatogram has no point in that stretch. Check --time."),
            ],
        };
    }

    private static ChromatogramLine Describe(
        string path,
        MassRun run,
        List<IntegratedTrace> traces,
        List<double> ions,
        List<(double From, double To)> ranges
    )
    {
        var total = run.TotalIon();
        var hasScans = run.Scans.Count > 0;
        var stored = total
            .StoredPeaks.Where(peak =>
                total.Count > 1
                && peak.Start <= peak.End
                && peak.Start >= total.Times.Span[0] - 0.01
                && peak.End <= total.Times.Span[^1] + 0.01
            )
            .ToList();
        return new ChromatogramLine(
            path,
            run.Scans.Count,
            hasScans ? run.Scans.Sum(scan => scan.Count) : total.Count,
            hasScans ? run.Scans.Sum(scan => scan.Total) : total.Intensities.ToArray().Sum(),
            traces[0].Noise,
            Peaks(traces[0]),
            Integrals(traces[0]),
            [.. ions.Zip(traces.Skip(1), (mass, trace) => new IonLine(mass, Peaks(trace), Integrals(trace)))],
            [
                .. stored.Select(peak => new StoredPeakLine(
                    peak.Time,
                    peak.Start,
                    peak.End,
                    PeakIntegration.Between(total, peak).Value,
                    peak.Area
                )),
            ],
            run.Conditions
        );

        List<IntegralLine> Integrals(IntegratedTrace found) =>
            [.. ranges.Select(range => new IntegralLine(range.From, range.To, PeakIntegration.Between(found.Trace, range.From, range.To)))];

        List<PeakLine> Peaks(IntegratedTrace found)
        {
            var (apexes, net) = hasScans && found.Peaks.Count > 0
                ? (run.ScansAt(found.Peaks.Select(peak => peak.Time)), run.SpectraOf(found.Peaks))
                : ([], []);
            var sum = found.Peaks.Sum(peak => Math.Max(0, peak.Area.Value));
            return
            [
                .. found.Peaks.Select(
                    (peak, i) =>
                        new PeakLine(
                            peak.Time,
                            peak.Height,
                            peak.Area.Value,
                            peak.Area.U,
                            peak.Area.U95,
                            100 * peak.Area.Value / sum,
                            apexes.ElementAtOrDefault(i)?.BasePeak?.Mass,
                            net.ElementAtOrDefault(i)?.BasePeak?.Mass,
                            peak.Start,
                            peak.End,
                            peak.Width,
                            peak.SignalToNoise,
                            peak.Split.ToString().ToLowerInvariant(),
                            peak.IsValid,
                            MassJson.Names([.. peak.Flags, .. found == traces[0] ? net.ElementAtOrDefault(i)?.Flags ?? [] : []]),
                            peak.Area.WidenedBy is [_, ..] causes
                                ? causes.ToDictionary(cause => cause.Name, cause => Math.Round(cause.Share, 3))
                                : null
                        )
                ),
            ];
        }
    }

    private static void WritePeaks(TextWriter output, ChromatogramLine line) =>
        new CsvColumns<(double? Ion, PeakLine Peak)>()
            .Number("ion", row => row.Ion)
            .Number("time_s", row => row.Peak.Time)
            .Number("start_s", row => row.Peak.Start)
            .Number("end_s", row => row.Peak.End)
            .Number("height", row => row.Peak.Height)
            .Number("area", row => row.Peak.Area)
            .Number("area_u95", row => row.Peak.AreaU95)
            .Number("area_percent", row => row.Peak.AreaPercent)
            .Number("width_s", row => row.Peak.Width)
            .Number("snr", row => row.Peak.Snr)
            .Number("base_mz", row => row.Peak.BaseMz)
            .Number("net_base_mz", row => row.Peak.NetBaseMz)
            .Text("split", row => row.Peak.Split)
            .Text("flags", row => string.Join(' ', row.Peak.Flags))
            .Text("valid", row => row.Peak.Valid ? "true" : "false")
            .Write(
                output,
                [
                    .. line.Peaks.Select(peak => ((double?)null, peak)),
                    .. line.Ions.SelectMany(ion => ion.Peaks, (ion, peak) => (ion.Mz, peak)),
                ]
            );
}
