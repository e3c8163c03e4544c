using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Tests;

/// <summary>Real instruments' files, against figures computed with netCDF4 and NumPy or stored by their vendors.</summary>
public class RealMassFileTests
{
    [Theory]
    [InlineData("andi-advion-profile/advion-expression.cdf", 60, 199393, 0.081, 133.461, 1199.750, 350223087115.0)]
    [InlineData("andi-agilent/agilent-gcms.cdf", 6401, 157201, 5.250, 3779.754, 429.200, 126587412.0)]
    [InlineData("andi-roundrobin/EXTREL/CENTSCNH.CDF", 5, 99, 0.1, 0.5, 613.969, 27173926391.8)]
    [InlineData("andi-roundrobin/EXTREL/CENTSCNL.CDF", 5, 99, 0.1, 0.5, 614, 27173932000.0)]
    [InlineData("andi-roundrobin/FINNIGAN/CENTSCNH.CDF", 100, 2355, 0.6, 175.8, 207.188, 47944864.0)]
    [InlineData("andi-roundrobin/FISONS_A/CENTSCNH.CDF", 5, 857, 2, 6, 692.889, 465963696.0)]
    [InlineData("andi-roundrobin/FISONS_A/CENTSCNL.CDF", 21, 538, 456, 477, 201.201, 997859088.0)]
    [InlineData("andi-roundrobin/FISONS_A/CENTSIDH.CDF", 410, 4920, 2461.8, 2789.598, 445.755, 9121063863.1)]
    [InlineData("andi-roundrobin/FISONS_A/CONTINUM.CDF", 1, 4488, 87, 87, 3585.616, 142240052.0)]
    [InlineData("andi-roundrobin/HP/CENTSCNH.CDF", 621, 7638, 301.801, 599.820, 272.2, 55492205.0)]
    [InlineData("andi-roundrobin/HP/CENTSIDH.CDF", 421, 842, 332.213, 479.753, 285.75, 13464199.0)]
    [InlineData("andi-roundrobin/KRATOS/CENTSCNH.CDF", 16, 3274, 0, 567, 604.963, 328577494.0)]
    [InlineData("andi-roundrobin/KRATOS/CENTSCNL.CDF", 16, 8880, 0, 567, 605, 50529010.0)]
    [InlineData("andi-roundrobin/PE_SCIEX/CENTSIDL.CDF", 40, 80, 459.7, 518.7, 633, 204240.0)]
    [InlineData("andi-roundrobin/TEKNIVNT/CENTSCNH.CDF", 19, 1818, 0.006, 288.139, 593.957, 1585343.0)]
    public void An_ANDI_run_gives_its_counts_and_sums_also_after_conversion(
        string name,
        int scans,
        int points,
        double first,
        double last,
        double heaviest,
        double sum
    )
    {
        var read = Read(name);
        foreach (var run in new[] { read, Converted(read, MassFormat.Andi), Converted(read, MassFormat.Mzml) })
        {
            Assert.Equal((scans, points), (run.Scans.Count, run.Scans.Sum(scan => scan.Count)));
            Assert.Equal(sum, run.Scans.Sum(scan => scan.Total), 0.1);
            Assert.Equal(
                [first, last, heaviest],
                [run.Scans[0].Time!.Value, run.Scans[^1].Time!.Value, run.Scans.Max(scan => scan.Count > 0 ? scan.Masses.Span[^1] : 0)],
                (a, b) => Math.Abs(a - b) < 1e-3
            );
        }
    }

    [Fact]
    public void The_mzML_files_give_their_counts_and_sums()
    {
        var tiny = Read("mzml-psi/tiny.pwiz.1.1.mzML");
        Assert.Equal([(15, 120), (10, 110), (0, 0), (15, 120)], tiny.Scans.Select(scan => (scan.Count, scan.Total)));
        Assert.Equal((2, 2), (tiny.Chromatograms.Count, tiny.TotalIon().Count));
        var scans = Read("mzml-gcms/TargetedSpectraExtractor_matchSpectrum_GCMS.mzML").Scans;
        Assert.Equal(
            (11, 3427, 207, 10),
            (
                scans.Count,
                scans.Sum(scan => scan.Count),
                scans[0].Count,
                scans.Count(scan => MassSpectrum.Nominal(scan.BasePeak!.Value.Mass) == 73)
            )
        );
        Assert.Equal([472.449, 993.149, 1669515561.67], [scans[0].Time!.Value, scans[^1].Time!.Value, scans[0].Total], (a, b) =>
            Math.Abs(a - b) < 0.01
        );
    }

    [Fact]
    public void The_JCAMP_files_give_their_spectra()
    {
        Assert.Equal([(26, 128)], Read("jcamp-spectra/ISAS_MS1.DX").Scans.Select(scan => (scan.Count, scan.BasePeak!.Value.Mass)));
        var raw = Assert.Single(Read("jcamp-spectra/ISAS_MS2.DX").Chromatograms);
        Assert.Equal(346, raw.Count);
        Expect.Near(9953464, raw.Intensities.Span[^1], 1e-6);
        Assert.Equal(
            [(272, 18), (301, 26), (333, 26)],
            Read("jcamp-spectra/ISAS_MS3.DX").Scans.Select(scan => (scan.Time!.Value, scan.Count))
        );
        var series = Read("jcamp-spectra/1-propanol_ms.jdx").Scans;
        Assert.Equal((6, 44, 31), (series.Count, series[0].Count, series[0].BasePeak!.Value.Mass));
    }

    [Theory]
    [InlineData("andi-roundrobin/HP/CENTSCNH.CDF", new[] { 316.684, 385.888, 464.228, 536.799, 586.306 })]
    [InlineData("andi-roundrobin/HP/CENTSIDH.CDF", new[] { 366.998, 457.233 })]
    [InlineData("andi-roundrobin/FISONS_A/CENTSCNL.CDF", new[] { 461.0, 467 })]
    [InlineData("andi-roundrobin/FINNIGAN/CENTSCNH.CDF", new[] { 39.3, 44.6, 48.1, 53.5, 140.5 })]
    [InlineData("andi-agilent/agilent-gcms.cdf", new[] { 106.1, 117.895, 250.592, 399.214 })]
    public void The_largest_peaks_are_found_within_a_scan(string name, double[] times)
    {
        var (trace, _, _, peaks) = PeakIntegration.Find(Read(name).TotalIon());
        var interval = trace.Times.Span[1] - trace.Times.Span[0];
        Assert.All(times, time =>
            Assert.Contains(peaks.OrderByDescending(peak => peak.Height).Take(5), peak => Math.Abs(peak.Time - time) < interval)
        );
    }

    [Theory]
    [InlineData("HP/CENTSCNH.CDF")]
    [InlineData("HP/CENTSIDH.CDF")]
    [InlineData("FISONS_A/CENTSCNL.CDF")]
    [InlineData("FISONS_A/CENTSIDH.CDF")]
    [InlineData("PE_SCIEX/CENTSIDL.CDF")]
    public void Every_peak_of_a_sound_run_is_valid(string name) =>
        Assert.All(PeakIntegration.Find(Read($"andi-roundrobin/{name}").TotalIon()).Peaks, peak =>
            Assert.DoesNotContain(peak.Flags, flag => flag.Invalidates)
        );

    [Fact]
    public void Only_the_two_Finnigan_peaks_that_reach_the_converters_ceiling_are_invalid() =>
        Assert.Equal(
            [true, true, false, false, true],
            PeakIntegration
                .Find(Read("andi-roundrobin/FINNIGAN/CENTSCNH.CDF").TotalIon())
                .Peaks.Select(peak => !peak.Flags.Any(flag => flag.Invalidates))
        );

    [Fact]
    public async Task The_four_large_HP_peaks_come_with_their_base_peaks_and_a_report()
    {
        using var scratch = new Scratch();
        using var run = await Product.Run(
            "ms",
            "chromatogram",
            MassData.Real("andi-roundrobin/HP/CENTSCNH.CDF"),
            "--json",
            "--ion",
            "188",
            "--report",
            scratch["run.html"]
        );
        var line = Assert.Single(Product.Json(run.Lines));
        Assert.Equal((621, 7638, 55492205), (line.Number("scans"), line.Number("points"), line.Number("tic_sum")));
        Assert.Equal(
            [57.1, 154.1, 188.15, 74.1],
            line.At("peaks")
                .EnumerateArray()
                .Where(peak => peak.Number("height") > 1e6)
                .Select(peak => Math.Round(peak.Number("base_mz"), 2))
        );
        Assert.Equal(464.228, line.At("ions.0.peaks").EnumerateArray().MaxBy(peak => peak.Number("area")).Number("time"), 0.3);
        Assert.Contains("demoscan sample", File.ReadAllText(scratch["run.html"]));
    }

    [Fact]
    public async Task A_chromatogram_with_no_spectra_says_so_and_gives_the_vendors_43_areas()
    {
        var path = MassData.Real("andi-agilent/agilent-gcms-tic.cdf");
        using var run = await Product.Run("ms", "chromatogram", path, "--json");
        var line = Assert.Single(Product.Json(run.Lines));
        Assert.Equal((1645, 476429658, 43), (line.Number("points"), line.Number("tic_sum"), line.At("stored_peaks").GetArrayLength()));
        Assert.Equal(891059.75, line.Number("stored_peaks.0.stored_area"));
        Assert.All(line.At("stored_peaks").EnumerateArray(), peak => Expect.Near(peak.Number("stored_area"), peak.Number("area"), 1e-4));
        using var formula = await Product.Run("ms", "formula", path);
        Assert.Equal((0, 1), (run.ExitCode, formula.ExitCode));
        Assert.All([run.Errors, formula.Errors], errors => Assert.Contains("chromatogram with no spectra", errors));
    }

    [Fact]
    public async Task The_real_FC43_run_is_matched_and_its_mass_errors_are_reported()
    {
        using var scratch = new Scratch();
        var path = MassData.Real("andi-roundrobin/TEKNIVNT/CENTSCNH.CDF");
        using var run = await Product.Run("ms", "calibrate", path, "--json", "--drop", "576", "--out", scratch["axis.toml"]);
        var line = Assert.Single(Product.Json(run.Lines));
        var errors = line.At("peaks").EnumerateArray().Select(peak => peak.Number("error_before")).ToList();
        Assert.Equal(
            (21, -0.08, 0.25, "pass"),
            (errors.Count, Math.Round(errors.Min(), 2), Math.Round(errors.Max(), 2), line.Text("verdict"))
        );
        using var again = await Product.Run("ms", "calibrate", path, "--json", "--drop", "576", "--mass-axis", scratch["axis.toml"]);
        Assert.All(Product.Json(again.Lines)[0].At("peaks").EnumerateArray(), peak =>
            Assert.InRange(peak.Number("error_before"), -0.15, 0.15)
        );
    }

    [Theory]
    [InlineData("TEKNIVNT/CENTSCNH.CDF", 21)]
    [InlineData("EXTREL/CENTSCNH.CDF", 16)]
    [InlineData("HP/CENTSCNH.CDF", 0)]
    [InlineData("FINNIGAN/CENTSCNH.CDF", 0)]
    public void Real_FC43_and_nothing_else_is_recognised_on_an_axis_of_unknown_scale(string name, int least)
    {
        var peaks = Centroids.Find(MassArithmetic.Mean(Read($"andi-roundrobin/{name}").Scans));
        var calibration = MassCalibration.Fit(
            [.. peaks.Select(peak => peak with { Position = 0.3 - 0.17 * Math.Sqrt(peak.Position) })],
            new()
        );
        Assert.Equal(least > 0, calibration.IsValid);
        Assert.InRange(calibration.Matches.Count, least, 24);
        Assert.All(calibration.Matches, match => Assert.Equal(match.Ion.Mass, Math.Pow((0.3 - match.Peak.Position) / 0.17, 2), 0.5));
    }

    [Fact]
    public void The_two_close_sector_peaks_are_two_components()
    {
        var result = FactorAnalysis.OfStretch(Read("andi-roundrobin/FISONS_A/CENTSCNL.CDF"), 456, 477, new());
        Assert.Equal([138, 74], result.Components.Select(component => result.SpectrumOf(component).BasePeak!.Value.Mass));
    }

    [Fact]
    public void Selected_ions_that_are_labelled_a_continuum_are_peaks() =>
        Assert.Equal([619, 633], Centroids.Of(MassArithmetic.Mean(Read("andi-roundrobin/PE_SCIEX/CENTSIDL.CDF").Scans)).Masses.ToArray());

    [Fact]
    public void Centroiding_a_real_profile_keeps_its_ion_current()
    {
        var profile = Read("andi-advion-profile/advion-expression.cdf").Scans.MaxBy(scan => scan.Total)!;
        var peaks = Centroids.Of(profile);
        Assert.InRange(peaks.Count, 10, profile.Count / 5);

        // Runs of one or two points are noise, and are left out.
        Assert.InRange(peaks.Total / profile.Total, 0.95, 1);
        Assert.Equal(profile.BasePeak!.Value.Mass, peaks.BasePeak!.Value.Mass, 0.2);
    }

    [Fact]
    public async Task Each_MassBank_record_finds_itself_in_a_library_converted_from_their_folder()
    {
        using var scratch = new Scratch();
        var folder = Path.GetDirectoryName(MassData.Real("massbank-ccby/MSBNK-MSSJ-MSJ01042.txt"))!;
        using var convert = await Product.Run("convert", folder, scratch["library.msp"]);
        using var run = await Product.Run("ms", "match", folder, "--library", scratch["library.msp"], "--json");
        Assert.Equal(14, run.Lines.Count);
        Assert.All(Product.Json(run.Lines), line =>
            Assert.Equal((line.Text("query"), "CC BY"), (line.Text("hits.0.name"), line.Text("hits.0.properties.License")))
        );
    }

    [Fact]
    public async Task No_MassBank_record_is_decided_for_a_wrong_formula()
    {
        var folder = Path.GetDirectoryName(MassData.Real("massbank-ccby/MSBNK-MSSJ-MSJ01042.txt"))!;
        using var run = await Product.Run("ms", "formula", folder, "--json");
        Assert.Equal(14, run.Lines.Count);
        Assert.All(Product.Json(run.Lines), line =>
            Assert.True(
                line.Text("flags").Contains("undecided")
                    || File.ReadLines(line.Text("file")).Contains($"CH$FORMULA: {line.Text("candidates.0.formula")}")
            )
        );
    }

    [Fact]
    public async Task Chlorophenol_from_an_ion_trap_finds_its_entry_in_a_folder_that_also_holds_a_licence()
    {
        var query = MassData.Real("jcamp-spectra/ISAS_MS3.DX");
        using var run = await Product.Run("ms", "match", query, "--library", Path.GetDirectoryName(query)!, "--json");
        Assert.Equal((0, 3), (run.ExitCode, run.Lines.Count));
        Assert.Contains(Product.Json(run.Lines)[1].At("hits").EnumerateArray().Take(2), hit => hit.Text("name").Contains("2-Chlorphenol"));
    }

    private static MassRun Read(string name) => MassSpectrumFiles.Read(InputFile.Load(MassData.Real(name)));

    private static MassRun Converted(MassRun run, MassFormat format)
    {
        using var stream = new MemoryStream();
        MassSpectrumFiles.Write(stream, run, format);
        return MassSpectrumFiles.Read(new InputFile("converted", stream.ToArray()));
    }
}
