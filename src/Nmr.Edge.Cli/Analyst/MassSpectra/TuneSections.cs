using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>A mass calibration and its tune report, as JSON, text and a page.</summary>
internal static class TuneSections
{
    public static TuneLine Line(string source, MassCalibration calibration, TuneReport tune) =>
        new(
            source,
            calibration.IsValid,
            calibration.Axis is { } axis ? new(axis.Degree, axis.Coefficients, axis.Centre, axis.HalfRange) : null,
            [
                .. calibration.Matches.Select(match => new CalibrantLine(
                    match.Ion.Mass,
                    match.Ion.Formula,
                    match.Peak.Position,
                    match.Peak.Intensity,
                    match.ErrorBefore,
                    match.Error
                )),
            ],
            [.. calibration.Missing.Select(ion => ion.Mass)],
            calibration.Matches.Max(match => (double?)Math.Abs(match.Error)),
            tune.Checks,
            !calibration.IsValid ? "invalid"
                : tune.Passes ? "pass"
                : "fail"
        );

    /// <param name="scan">Against the control.</param>
    public static List<ReportSection> Of(TuneLine line, MassCalibration calibration, MassSpectrum scan)
    {
        var title = Path.GetFileName(line.File);
        var outcome = line.Axis is null
            ? "none"
            : $"degree {line.Axis.Degree} on {line.Peaks.Count} ions, the worst {Cell(line.MaxError, "F3")} u off";
        return
        [
            new($"Mass calibration from {title}")
            {
                Conclusion = outcome,
                Table =
                    line.Peaks.Count == 0
                        ? []
                        :
                        [
                            ["ion", "m/z", "found at", "intensity", "error before (u)", "error after (u)"],
                            .. line.Peaks.Select(peak =>
                                new[]
                                {
                                    peak.Formula,
                                    Cell(peak.Mz, "F3"),
                                    Cell(peak.Position, "G6"),
                                    Cell(peak.Intensity),
                                    Cell(peak.ErrorBefore, "F3"),
                                    Cell(peak.Error, "F3"),
                                }
                            ),
                        ],
                Facts = [("calibration", outcome)],
                Flags = calibration.Flags,
                Plot = () => MassSpectrumPlots.Calibration(title, calibration, scan),
            },
            new("Tune")
            {
                Conclusion = line.Verdict,
                Table =
                    line.Tune.Count == 0
                        ? []
                        :
                        [
                            ["check", "m/z", "value", "least", "most", "verdict"],
                            .. line.Tune.Select(check =>
                                new[]
                                {
                                    $"{check.Name} ({check.Unit})",
                                    $"{check.Mz}",
                                    Cell(check.Value, "0.###"),
                                    Cell(check.Least, "0.###"),
                                    Cell(check.Most, "0.###"),
                                    check.Passes switch
                                    {
                                        true => "pass",
                                        false => "FAIL",
                                        null => "not seen",
                                    },
                                }
                            ),
                        ],
                Facts = [("tune", line.Verdict)],
            },
        ];
    }
}
