using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.MassTables;

/// <summary>Writes a run as CSV with a row for each point, or its first trace if it has no scans.</summary>
internal static class MassTableWriter
{
    public static void Write(TextWriter output, MassRun run)
    {
        if (run is { Scans: [], Chromatograms: [var trace, ..] })
        {
            var traceCsv = new CsvWriter(output, ["time_s", "intensity"]);
            for (var i = 0; i < trace.Count; i++)
            {
                traceCsv.Number(trace.Times.Span[i]).Number(trace.Intensities.Span[i]).EndRow();
            }

            return;
        }

        var several = run.Scans.Count > 1;
        var timed = several && run.Scans.All(scan => scan.Time is not null || scan.Count == 0);
        var named = !timed && run.Scans.DistinctBy(scan => scan.Name ?? "").Count() == run.Scans.Count;
        string[] leading =
            timed ? ["scan", "time_s"]
            : several ? ["spectrum"]
            : [];
        var csv = new CsvWriter(output, [.. leading, "mz", "intensity"]);
        foreach (var (index, scan) in run.Scans.Index())
        {
            for (var i = 0; i < scan.Count; i++)
            {
                var row =
                    timed ? csv.Number(index + 1).Number(scan.Time)
                    : several ? csv.Text(named && scan.Name is { } name ? name : $"{index + 1} {scan.Name}".Trim())
                    : csv;
                row.Number(scan.Masses.Span[i]).Number(scan.Intensities.Span[i]).EndRow();
            }
        }
    }
}
