using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Web;

/// <summary>The plots of a stored result: what its own method's steps make of its signal, drawn as the command line draws them.</summary>
internal static class SignalPlots
{
    /// <returns>Each plot's caption, and how to draw it. Empty if no signal is kept.</returns>
    public static List<(string Caption, Func<string> Draw)> Of(ResultArchive archive, Result result)
    {
        if (archive.SignalOf(result.Seq) is not { } signal)
        {
            return [];
        }

        var title = result.Sample;
        var plots = new Reanalysis(archive).Workings(result, signal).SelectMany(working => Of(title, working)).ToList();
        return plots.Count > 0 ? plots : [.. Of(title, signal)];
    }

    private static (string Caption, Func<string> Draw)[] Of(string title, object subject) =>
        subject switch
        {
            RelaxationFit fit => [("Signal, fit and residuals", () => FitPlot.ToSvg([(title, fit)]))],
            RelaxationDistribution found =>
            [
                (found.Map is null ? "Distribution" : "T1-T2 map", () => DistributionPlot.ToSvg([(title, found)])),
            ],
            SpectrumResult { Spectrum: not null } spectrum => [("Spectrum", () => SpectrumPlot.ToSvg([(title, spectrum)]))],
            MassSpectrum scan => [("Mass spectrum", () => MassSpectrumPlots.Spectrum(title, "", scan))],
            MassRun { Scans: [var only] } => Of(title, only),
            MassRun { HasTimes: true } run =>
            [
                ("Chromatogram", () => ChromatogramPlots.Traces(title, [PeakIntegration.Find(run.TotalIon())])),
                ("Time by mass", () => ChromatogramPlots.Map(title, MassMap.Of(run.InOrder()))),
            ],

            // A gas's repeats share a name, and a series over electron energy ends with the one that was analysed.
            MassRun { Scans: [.., var last] } run => Of(title, MassArithmetic.Mean([.. run.Scans.Where(scan => scan.Name == last.Name)])),
            _ => [],
        };
}
