using Nmr.Edge.Formats.NetCdf;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Andi;

/// <summary>Reads the ANDI (AIA) templates for mass spectrometry and for chromatography.</summary>
internal static class AndiReader
{
    /// <summary>What vendors store for a number that they do not know.</summary>
    public const double Unset = -9999;

    public static MassRun Read(InputFile file)
    {
        var cdf = new NetCdfFile(file);
        var conditions = cdf
            .Attributes.Select(attribute => (attribute.Key, Text: attribute.Value.Text()))
            .Concat(
                cdf.Names.Where(name => name.StartsWith("instrument_", StringComparison.Ordinal))
                    .Take(20)
                    .Select(name => (Key: name, Text: cdf.Values(name).Text()))
            )
            .Where(condition => condition.Text is not ("" or "-9999"))
            .DistinctBy(condition => condition.Key)
            .ToDictionary();
        var run =
            cdf.Has("mass_values") || cdf.Has("scan_index") ? ReadScans(file.Path, cdf, conditions)
            : cdf.Has("ordinate_values") ? new MassRun([]) { Chromatograms = [AndiChromatogram.Read(file.Path, cdf, conditions)] }
            : throw new InputException(file.Path, "this is netCDF, but not ANDI: it has neither mass_values nor ordinate_values.");
        return run with { Conditions = conditions };
    }

    /// <summary>A range that changes from scan to scan is that of the peaks, and not what was scanned.</summary>
    private static ScanEvent EventOf(NetCdfFile cdf, Dictionary<string, string> conditions) =>
        conditions.GetValueOrDefault("test_scan_function", "")
            .StartsWith("Selected", StringComparison.OrdinalIgnoreCase) ? new([], IsSelectedIons: true)
        : Steady(cdf, "mass_range_min") is >= 0 and var from
        && Steady(cdf, "mass_range_max") is { } to
        && to > from + 1.5 ? new([new(from, to)])
        : ScanEvent.Unknown;

    private static double? Steady(NetCdfFile cdf, string name) =>
        cdf.Has(name) && cdf.Numbers(name) is [var first, _, ..] all && Array.TrueForAll(all, value => value == first) ? first : null;

    private static MassRun ReadScans(string path, NetCdfFile cdf, Dictionary<string, string> conditions)
    {
        var (starts, counts) = (cdf.Values("scan_index").Numbers(), cdf.Values("point_count").Numbers());
        var (masses, intensities) = (cdf.Numbers("mass_values"), cdf.Numbers("intensity_values"));
        var type = conditions.GetValueOrDefault("experiment_type", "");
        var timed = cdf.Has("scan_acquisition_time") && !type.StartsWith("Library", StringComparison.OrdinalIgnoreCase);
        var times = timed ? cdf.Numbers("scan_acquisition_time") : [];
        var perSecond = Duration.UnitsPerSecond(cdf.Attribute("scan_acquisition_time", "units")?.Text() ?? "s") ?? 1;
        var names = cdf.Has("entry_name") ? cdf.Values("entry_name") : default;
        InputLimits.Require(path, starts.Length, MassLimits.Scans, "scans");
        if (counts.Length != starts.Length || (timed && times.Length != starts.Length))
        {
            throw new InputException(path, "scan_index, point_count and scan_acquisition_time differ in length. Export the run again.");
        }

        var scanEvent = EventOf(cdf, conditions);
        List<MassSpectrum> scans = [];
        var points = 0L;
        for (var scan = 0; scan < starts.Length; scan++)
        {
            // A scan's length is its own count: some vendors put flag entries between the scans.
            var (start, count) = counts[scan] == 0 ? (0, 0) : (starts[scan], counts[scan]);
            if (!(start >= 0 && count >= 0))
            {
                throw new InputException(
                    path,
                    $"scan {scan + 1} has {count} points from index {start}, which cannot be. Export the run again."
                );
            }

            if (start + count > Math.Min(masses.Length, intensities.Length))
            {
                return scan > 0 && starts.Skip(scan).Zip(counts.Skip(scan)).All(later => later.First >= start || later.Second == 0)
                    ? new MassRun(scans) { Flags = [MassFileFlags.CutShort(scan, starts.Length)] }
                    : throw new InputException(
                        path,
                        $"the file is damaged or cut short: the points of scan {scan + 1} lie past its end. Copy it again."
                    );
            }

            InputLimits.Require(path, points += (long)count, InputLimits.Points, "points");
            var nameLength = names.Bytes.Length / starts.Length;
            scans.Add(
                new MassSpectrum(masses.AsMemory((int)start, (int)count), intensities.AsMemory((int)start, (int)count))
                {
                    Time = timed && times[scan] != Unset && double.IsFinite(times[scan]) ? times[scan] / perSecond : null,
                    IsProfile = type.StartsWith("Continuum", StringComparison.OrdinalIgnoreCase),
                    Event = scanEvent,
                    Name =
                        nameLength > 0
                        && new NetCdfValues(NetCdfType.Char, names.Bytes.Slice(scan * nameLength, nameLength)).Text()
                            is { Length: > 0 } name
                            ? name
                            : null,
                }
            );
        }

        return new MassRun(scans);
    }
}
