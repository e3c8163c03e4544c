using Nmr.Edge.Formats.NetCdf;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Andi;

/// <summary>ANDI's chromatography template: one trace and its peak table, with no spectra.</summary>
internal static class AndiChromatogram
{
    private static readonly string[] PeakColumns =
    [
        "peak_retention_time",
        "peak_start_time",
        "peak_end_time",
        "peak_area",
        "baseline_start_time",
        "baseline_start_value",
        "baseline_stop_time",
        "baseline_stop_value",
    ];

    public static Chromatogram Read(string path, NetCdfFile cdf, Dictionary<string, string> conditions)
    {
        var values = cdf.Numbers("ordinate_values");
        var perSecond = Duration.UnitsPerSecond(conditions.GetValueOrDefault("retention_unit", "s").Split(' ')[^1]) ?? 1;
        var (delay, interval) = (Scalar("actual_delay_time") ?? 0, Scalar("actual_sampling_interval"));
        double[] times =
            cdf.Has("raw_data_retention") && cdf.Numbers("raw_data_retention") is var stored && stored.Length == values.Length ? stored
            : interval > 0 ? [.. values.Select((_, i) => delay + i * interval.Value)]
            : throw new InputException(
                path,
                "the chromatogram has no times: neither raw_data_retention nor actual_sampling_interval is usable."
            );
        return new Chromatogram(Array.ConvertAll(times, time => time / perSecond), values)
        {
            Name = conditions.GetValueOrDefault("detector_name"),
            Unit = conditions.GetValueOrDefault("detector_unit", Quantity.ArbitraryUnit),
            StoredPeaks = PeakColumns.All(cdf.Has) ? ReadPeaks([.. PeakColumns.Select(cdf.Numbers)], perSecond) : [],
        };

        double? Scalar(string name) =>
            cdf.Has(name) && cdf.Numbers(name) is [not (AndiReader.Unset or double.NaN) and var number] ? number : null;
    }

    public static void Write(Stream output, Chromatogram trace, IReadOnlyDictionary<string, string> conditions)
    {
        var cdf = new NetCdfWriter("point_number", trace.Count);
        AndiWriter.AddAttributes(
            cdf,
            conditions,
            [
                ("aia_template_revision", "1.0"),
                ("retention_unit", "seconds"),
                ("detector_unit", trace.Unit),
                ("detector_name", trace.Name ?? ""),
            ]
        );
        var times = trace.Times.ToArray();
        cdf.Add("actual_delay_time", [], Doubles([times.FirstOrDefault()]));
        cdf.Add("actual_run_time_length", [], Doubles([times.LastOrDefault() - times.FirstOrDefault()]));
        cdf.Add("raw_data_retention", ["point_number"], Doubles(times));
        cdf.Add("ordinate_values", ["point_number"], Doubles(trace.Intensities.ToArray()), ("uniform_sampling_flag", NetCdfValues.Of("N")));
        if (trace.StoredPeaks.Count > 0)
        {
            cdf.AddDimension("peak_number", trace.StoredPeaks.Count);
            var rows = trace
                .StoredPeaks.Select(peak =>
                    new[]
                    {
                        peak.Time,
                        peak.Start,
                        peak.End,
                        peak.Area,
                        peak.BaselineFrom.Time,
                        peak.BaselineFrom.Value,
                        peak.BaselineTo.Time,
                        peak.BaselineTo.Value,
                    }
                )
                .ToList();
            foreach (var (column, name) in PeakColumns.Index())
            {
                cdf.Add(name, ["peak_number"], Doubles(rows.Select(row => row[column])));
            }
        }

        cdf.WriteTo(output);

        static NetCdfValues Doubles(IEnumerable<double> numbers) => NetCdfValues.Of(NetCdfType.Float64, numbers);
    }

    private static List<StoredPeak> ReadPeaks(double[][] columns, double perSecond) =>
        [
            .. Enumerable
                .Range(0, Math.Min(MassLimits.StoredPeaks, columns.Min(column => column.Length)))
                .Select(i => Array.ConvertAll(columns, column => column[i]))
                .Where(row => row.All(number => Math.Abs(number) < MassLimits.Intensity && number != AndiReader.Unset))
                .Select(row => new StoredPeak(
                    row[0] / perSecond,
                    row[1] / perSecond,
                    row[2] / perSecond,
                    row[3] / perSecond,
                    (row[4] / perSecond, row[5]),
                    (row[6] / perSecond, row[7])
                )),
        ];
}
