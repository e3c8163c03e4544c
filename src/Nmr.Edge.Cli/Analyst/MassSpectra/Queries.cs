using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary>Which spectra of a file are to be identified.</summary>
internal static class Queries
{
    /// <summary>Fewer timed spectra than this were picked out of a run, and are not one.</summary>
    private const int ShortestRun = 15;

    /// <summary>What <c>--time</c> picks; else each peak of a run, or its mean if it has none; else each spectrum.</summary>
    public static IReadOnlyList<MassSpectrum> Of(MassRun run, SettingValues values)
    {
        if (run.Scans.Count > 0 && !IsRun(run) && values.Text(MassSettings.Time) is null && values.Text(MassSettings.Background) is null)
        {
            return run.Scans;
        }

        return
            IsRun(run)
            && values.Text(MassSettings.Time) is null
            && PeakIntegration.Find(run.TotalIon(), MassSettings.PeakOptions(values)).Peaks is [_, ..] peaks
            ? run.SpectraOf(peaks)
            : [MassBatch.Pick(run, values)];
    }

    public static bool IsRun(MassRun run) => run.HasTimes && run.Scans.Count >= ShortestRun;
}
