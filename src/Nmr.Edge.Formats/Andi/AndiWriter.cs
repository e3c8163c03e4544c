using System.Text;
using System.Text.RegularExpressions;
using Nmr.Edge.Formats.NetCdf;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Andi;

/// <summary>Writes ANDI-MS, with every variable that other programs are known to insist on.</summary>
internal static partial class AndiWriter
{
    private static readonly string[] InstrumentFields =
    [
        "name",
        "id",
        "mfr",
        "model",
        "serial_no",
        "sw_version",
        "fw_version",
        "os_version",
        "app_version",
        "comments",
    ];

    private static readonly string[] UnsetForEachScan =
    [
        "a_d_sampling_rate",
        "scan_duration",
        "inter_scan_time",
        "resolution",
        "time_range_min",
        "time_range_max",
    ];

    public static void Write(Stream output, MassRun run)
    {
        var scans = run.Scans;
        var cdf = new NetCdfWriter("point_number", scans.Sum(scan => scan.Count));
        var (masses, intensities) = (Points(scans, scan => scan.Masses), Points(scans, scan => scan.Intensities));
        AddAttributes(
            cdf,
            run.Conditions.Where(condition => !InstrumentFields.Any(field => condition.Key == $"instrument_{field}")),
            [
                ("ms_template_revision", "1.0.1"),
                ("experiment_type", scans.Any(scan => scan.IsProfile) ? "Continuum Mass Spectrum" : "Centroided Mass Spectrum"),
                ("raw_data_mass_format", masses.Type == NetCdfType.Float32 ? "Float" : "Double"),
                ("raw_data_time_format", "Double"),
                ("raw_data_intensity_format", intensities.Type == NetCdfType.Float32 ? "Float" : "Double"),
            ]
        );
        cdf.Attributes.TryAdd("test_scan_function", NetCdfValues.Of("Mass Scan"));
        foreach (var length in (int[])[2, 4, 8, 16, 32, 64, 128, 255])
        {
            cdf.AddDimension($"_{length}_byte_string", length);
        }

        cdf.AddDimension("range", 2);
        cdf.AddDimension("error_number", 1);
        cdf.AddDimension("instrument_number", 1);
        cdf.AddDimension("scan_number", scans.Count);
        AddTexts(cdf, "error_log", "error_number", 64, [""]);
        foreach (var name in InstrumentFields.Select(field => $"instrument_{field}"))
        {
            AddTexts(cdf, name, "instrument_number", 32, [run.Conditions.GetValueOrDefault(name, "")]);
        }

        if (scans.Any(scan => scan.Name is not null) && !run.HasTimes)
        {
            AddTexts(cdf, "entry_name", "scan_number", 255, scans.Select(scan => scan.Name ?? ""));
        }

        AddScanVariables(cdf, scans);
        var one = NetCdfValues.Of(NetCdfType.Float64, [1]);
        cdf.Add("mass_values", ["point_number"], masses, ("units", NetCdfValues.Of("M/Z")), ("scale_factor", one));
        cdf.Add(
            "intensity_values",
            ["point_number"],
            intensities,
            ("units", NetCdfValues.Of("Arbitrary Intensity Units")),
            ("scale_factor", one)
        );
        cdf.WriteTo(output);
    }

    /// <param name="own">They describe this file, so they replace any that the run was read with.</param>
    public static void AddAttributes(
        NetCdfWriter cdf,
        IEnumerable<KeyValuePair<string, string>> conditions,
        (string Name, string Text)[] own
    )
    {
        // ANDI types these as numbers, and a reader that met text there would fail.
        var texts = conditions
            .Where(condition => !NumericAttribute().IsMatch(condition.Key))
            .Select(condition => (condition.Key, condition.Value));
        foreach (
            var (name, text) in texts.Concat([
                ("dataset_completeness", "C1+C2"),
                ("netcdf_revision", "2.3.2"),
                ("languages", "English"),
                .. own,
            ])
        )
        {
            var legal = NotInName().Replace(name, "_");
            cdf.Attributes[legal is [var first, ..] && char.IsAsciiLetter(first) ? legal : "x" + legal] = NetCdfValues.Of(text);
        }

        // Those that describe the test are floats. The others describe the file that was read, and would be wrong of this one.
        foreach (
            var (name, text) in conditions.Where(condition =>
                condition.Key.StartsWith("test_", StringComparison.Ordinal) && NumericAttribute().IsMatch(condition.Key)
            )
        )
        {
            if (float.TryParse(text, System.Globalization.CultureInfo.InvariantCulture, out var number) && float.IsFinite(number))
            {
                cdf.Attributes[NotInName().Replace(name, "_")] = NetCdfValues.Of(NetCdfType.Float32, [number]);
            }
        }
    }

    private static void AddScanVariables(NetCdfWriter cdf, IReadOnlyList<MassSpectrum> scans)
    {
        var (number, start) = (0, 0);
        Add("scan_acquisition_time", NetCdfType.Float64, scan => scan.Time ?? AndiReader.Unset);
        Add("actual_scan_number", NetCdfType.Int32, _ => number++);
        Add("total_intensity", NetCdfType.Float64, scan => scan.Total);
        Add("mass_range_min", NetCdfType.Float64, scan => Range(scan).From);
        Add("mass_range_max", NetCdfType.Float64, scan => Range(scan).To);
        Add("scan_index", NetCdfType.Int32, scan => (start += scan.Count) - scan.Count);
        Add("point_count", NetCdfType.Int32, scan => scan.Count);
        Add("flag_count", NetCdfType.Int32, _ => 0);
        Add("a_d_coaddition_factor", NetCdfType.Int16, _ => AndiReader.Unset);
        foreach (var name in UnsetForEachScan)
        {
            Add(name, NetCdfType.Float64, _ => AndiReader.Unset);
        }

        static MassWindow Range(MassSpectrum scan) =>
            scan.Event is { IsSelectedIons: false, Windows: [var scanned] } ? scanned
            : scan.Count > 0 ? new(scan.Masses.Span[0], scan.Masses.Span[^1])
            : new(AndiReader.Unset, AndiReader.Unset);

        void Add(string name, NetCdfType type, Func<MassSpectrum, double> value) =>
            cdf.Add(name, ["scan_number"], NetCdfValues.Of(type, scans.Select(value)));
    }

    /// <summary>In single precision where that loses nothing.</summary>
    private static NetCdfValues Points(IReadOnlyList<MassSpectrum> scans, Func<MassSpectrum, ReadOnlyMemory<double>> part)
    {
        double[] all = [.. scans.SelectMany(scan => part(scan).ToArray())];
        return NetCdfValues.Of(all.All(number => (float)number == number) ? NetCdfType.Float32 : NetCdfType.Float64, all);
    }

    private static void AddTexts(NetCdfWriter cdf, string name, string dimension, int length, IEnumerable<string> texts)
    {
        byte[] Cell(string text)
        {
            var cell = new byte[length];
            Encoding.UTF8.GetEncoder().Convert(text.AsSpan(), cell.AsSpan(0, length - 1), flush: true, out _, out _, out _);
            return cell;
        }

        cdf.Add(name, [dimension, $"_{length}_byte_string"], new NetCdfValues(NetCdfType.Char, texts.SelectMany(Cell).ToArray()));
    }

    [GeneratedRegex("[^A-Za-z0-9_]")]
    private static partial Regex NotInName();

    [GeneratedRegex(
        "^(global_|actual_|number_of_times_|starting_scan_number|raw_data_uniform|calibrated_mass_)|^test_.*_(energy|temperature|potential|pressure|current|time|wavelength)$"
    )]
    private static partial Regex NumericAttribute();
}
