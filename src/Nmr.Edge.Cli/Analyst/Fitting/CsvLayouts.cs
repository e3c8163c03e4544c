using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats.Tables;
using Distribution = Nmr.Edge.Cli.Analyst.Fitting.CsvColumn<Nmr.Edge.Analysis.Relaxometry.RelaxationDistribution>;
using Fit = Nmr.Edge.Cli.Analyst.Fitting.CsvColumn<Nmr.Edge.Analysis.Relaxometry.RelaxationFit>;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>The columns of the CSV that <c>fit</c> and <c>ilt</c> write.</summary>
internal static class CsvLayouts
{
    public static Fit[] Fits() =>
        [
            Fit.Text("model", fit => fit.Model.Name()),
            Fit.Number("points", fit => fit.Curve.Times.Length),
            Fit.Number("components", fit => fit.Components.Count),
            .. Enumerable
                .Range(1, 3)
                .SelectMany(n =>
                    Fit.Quantity($"time_{n}", "_s", fit => fit.Components.ElementAtOrDefault(n - 1)?.Time)
                        .Concat(Fit.Quantity($"amplitude_{n}", "", fit => fit.Components.ElementAtOrDefault(n - 1)?.Amplitude))
                ),
            .. Fit.Quantity("offset", "", fit => fit.Offset),
            Fit.Number("rss", fit => fit.Rss),
            Fit.Number("r2", fit => fit.R2),
            Fit.Number("snr", fit => fit.SignalToNoise),
            .. Fit.Flags(fit => fit.Flags),
        ];

    public static Distribution[] Summaries(int cutoffs) =>
        [
            Distribution.Text("model", found => found.Model.Name()),
            Distribution.Number("points", found => found.Points),
            Distribution.Number("alpha", found => found.Alpha),
            .. Distribution.Quantity("total", "", found => found.Total),
            .. Distribution.Quantity("log_mean", "_s", found => found.LogMean),
            .. Distribution.Quantity("t1_log_mean", "_s", found => found.Map?.T1LogMean),
            Distribution.Number("peaks", found => found.Peaks.Count),
            .. Enumerable
                .Range(1, 4)
                .SelectMany(n =>
                    Distribution
                        .Quantity($"peak_time_{n}", "_s", found => found.Peaks.ElementAtOrDefault(n - 1)?.Time)
                        .Concat(Distribution.Quantity($"peak_fraction_{n}", "", found => found.Peaks.ElementAtOrDefault(n - 1)?.Fraction))
                ),
            .. Enumerable
                .Range(1, cutoffs == 0 ? 0 : cutoffs + 1)
                .SelectMany(n => Distribution.Quantity($"fraction_{n}", "", found => found.Bands.ElementAtOrDefault(n - 1)?.Fraction)),
            .. Distribution.Quantity("offset", "", found => found.Offset),
            .. Distribution.Quantity("inversion_efficiency", "", found => found.InversionEfficiency),
            Distribution.Number("rss", found => found.Rss),
            Distribution.Number("snr", found => found.SignalToNoise),
            .. Distribution.Flags(found => found.Flags),
        ];

    /// <summary>A row for each bin. Names are written where there are several results, and T1 where there is a map.</summary>
    public static void WriteBins(TextWriter output, IReadOnlyList<Row<RelaxationDistribution>> rows)
    {
        var (named, mapped) = (rows.Count > 1, rows.Any(row => row.Result.Map is not null));
        string[] times = mapped ? ["t1_s", "t2_s"] : ["time_s"];
        var csv = new CsvWriter(output, [.. named ? ["file", "curve"] : Array.Empty<string>(), .. times, "amplitude"]);
        foreach (var row in rows)
        {
            foreach (var (t1, time, amplitude) in Bins(row.Result, mapped))
            {
                _ = named ? csv.Text(row.File).Text(row.Curve) : csv;
                (mapped ? csv.Number(t1) : csv).Number(time).Number(amplitude).EndRow();
            }
        }
    }

    /// <summary>The heading of one distribution, <c>time_s,amplitude</c>, is left out because a decay may have it too.</summary>
    public static bool HeadsOnlyBins(string heading) =>
        heading is "t1_s,t2_s,amplitude" or "file,curve,t1_s,t2_s,amplitude" or "file,curve,time_s,amplitude";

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
