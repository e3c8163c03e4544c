using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats.Tables;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>The columns of the CSV that <c>fit</c> and <c>ilt</c> write.</summary>
internal static class CsvLayouts
{
    public static CsvColumns<FitLine> Fits() =>
        Start<FitLine>()
            .Text("model", fit => fit.Model)
            .Number("points", fit => fit.Points)
            .Number("components", fit => fit.Components.Count)
            .Repeat(3, (csv, n) =>
                csv.Quantity($"time_{n}", "_s", fit => fit.Components.ElementAtOrDefault(n - 1)?.Time)
                    .Quantity($"amplitude_{n}", "", fit => fit.Components.ElementAtOrDefault(n - 1)?.Amplitude)
            )
            .Quantity("offset", "", fit => fit.Offset)
            .Number("rss", fit => fit.Rss)
            .Number("r2", fit => fit.R2)
            .Number("snr", fit => fit.Snr)
            .Flags();

    public static CsvColumns<DistributionLine> Summaries(int cutoffs) =>
        Start<DistributionLine>()
            .Text("model", found => found.Model)
            .Number("points", found => found.Points)
            .Number("alpha", found => found.Alpha)
            .Quantity("total", "", found => found.Total)
            .Quantity("log_mean", "_s", found => found.LogMean)
            .Quantity("t1_log_mean", "_s", found => found.Map?.T1LogMean)
            .Number("peaks", found => found.Peaks.Count)
            .Repeat(4, (csv, n) =>
                csv.Quantity($"peak_time_{n}", "_s", found => found.Peaks.ElementAtOrDefault(n - 1)?.Time)
                    .Quantity($"peak_fraction_{n}", "", found => found.Peaks.ElementAtOrDefault(n - 1)?.Fraction)
            )
            .Repeat(cutoffs == 0 ? 0 : cutoffs + 1, (csv, n) =>
                csv.Quantity($"fraction_{n}", "", found => found.Fractions.ElementAtOrDefault(n - 1)?.Fraction)
            )
            .Quantity("offset", "", found => found.Offset)
            .Quantity("inversion_efficiency", "", found => found.InversionEfficiency)
            .Number("rss", found => found.Rss)
            .Number("snr", found => found.Snr)
            .Flags();

    /// <summary>A row for each bin. Names are written where there are several results, and T1 where there is a map.</summary>
    public static void WriteBins(TextWriter output, List<DistributionLine> rows)
    {
        var (named, mapped) = (rows.Count > 1, rows.Any(row => row.Map is not null));
        string[] times = mapped ? ["t1_s", "t2_s"] : ["time_s"];
        var csv = new CsvWriter(output, [.. named ? ["file", "curve"] : Array.Empty<string>(), .. times, "amplitude"]);
        foreach (var row in rows)
        {
            foreach (var (t1, time, amplitude) in Bins(row.Found, mapped))
            {
                _ = named ? csv.Text(row.File).Text(row.Curve) : csv;
                (mapped ? csv.Number(t1) : csv).Number(time).Number(amplitude).EndRow();
            }
        }
    }

    /// <summary>The heading of one distribution, <c>time_s,amplitude</c>, is left out because a decay may have it too.</summary>
    public static bool HeadsOnlyBins(string heading) =>
        heading is "t1_s,t2_s,amplitude" or "file,curve,t1_s,t2_s,amplitude" or "file,curve,time_s,amplitude";

    private static CsvColumns<T> Start<T>()
        where T : CurveLine => new CsvColumns<T>().Text("file", line => line.File).Text("curve", line => line.Curve);

    private static CsvColumns<T> Flags<T>(this CsvColumns<T> csv)
        where T : CurveLine =>
        csv.Text("valid", line => line.Notes.Any(flag => flag.Invalidates) ? "false" : "true")
            .Text("flags", line => string.Join(' ', line.Notes.Select(flag => flag.Name)));

    private static IEnumerable<(double? T1, double? Time, double Amplitude)> Bins(RelaxationDistribution found, bool mapped)
    {
        var onlyT1 = mapped && found.Map is null && found.Model != RelaxationModel.Cpmg;
        foreach (var (i, amplitudes) in (found.Map?.Amplitudes ?? [found.Amplitudes]).Index())
        {
            for (var j = 0; j < amplitudes.Length; j++)
            {
                yield return onlyT1
                    ? (found.Times.Span[j], null, amplitudes.Span[j])
                    : (found.Map?.T1Times.Span[i], found.Times.Span[j], amplitudes.Span[j]);
            }
        }
    }
}
