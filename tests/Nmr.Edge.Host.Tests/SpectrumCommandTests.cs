using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Analyst.Spectra;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Tests;

public sealed class SpectrumCommandTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("bruker-gaba/1", "3.186:2.839 2.47:2.13 2.07:1.73", 1, 0.015)]
    [InlineData("bruker-aspirin/1", "7.598:7.468 2.341:2.211", 2.953, 0.02)]
    public async Task Real_compounds_integrate_as_stated_from_the_fid_alone(
        string experiment,
        string regions,
        double ratio,
        double tolerance
    )
    {
        File.Copy(RealSpectra.File($"{experiment}/fid"), _scratch["fid"]);
        File.Copy(RealSpectra.File($"{experiment}/acqus"), _scratch["acqus"]);
        using var run = await Product.Run([
            "spectrum",
            _scratch.Root,
            "--json",
            "--plot",
            _scratch["a.svg"],
            .. regions.Split(' ').Select(region => $"--integrate={region}"),
        ]);
        var areas = Product
            .Json(run.Lines)
            .Single()
            .At("integrals")
            .EnumerateArray()
            .Select(region => region.Number("area.value"))
            .ToList();
        Assert.All(areas[1..], area => Expect.Near(ratio, area / areas[0], tolerance));
        Assert.Contains("Chemical shift", File.ReadAllText(_scratch["a.svg"]));
    }

    /// <summary>The ratios are the molecules' counts of protons: ethyl crotonate, whose FID starts eight points late, and ibuprofen.</summary>
    [Theory]
    [InlineData("oxfordInstruments/1h.jdx", "4.7:3.7=2 7.6:6.5=1 6.3:5.5=1 2.3:1.7=3 1.7:0.9=3", 0.04)]
    [InlineData("qmagnetics/ibuprofen_j_ave_qmagnetics.jdx", "2.65:2.25=2 3.9:3.45=1 1.65:1.3=3 1.15:0.6=6", 0.04)]
    public void A_benchtop_fid_with_a_rolling_baseline_counts_its_protons(string name, string regions, double tolerance)
    {
        var parts = regions.Split(' ').Select(region => region.Split('=')).ToList();
        var options = new SpectrumOptions
        {
            Regions = [.. parts.Select(part => new AreaRegion(ShiftRange.Parse(part[0]).GetValueOrDefault()))],
        };
        var result = SpectrumAnalysis.Analyse(SpectrumFiles.Read(RealSpectra.File($"jcamp-vendors/{name}"))[0], options);
        Assert.All(parts.Index(), part => Expect.Near(part.Item[1][0] - '0', result.Share(part.Index, [0], 2, "H")?.Value, tolerance));
    }

    [Fact]
    public async Task Carbon_shifts_are_set_on_the_solvent_and_survive_being_saved()
    {
        using var run = await Product.Run(
            "spectrum",
            RealSpectra.File("jcamp-iupac/TESTSPEC.DX"),
            "--reference",
            "86.2=77",
            "--out",
            _scratch["a.jdx"]
        );
        Assert.Equal(0, run.ExitCode);
        var peaks = SpectrumAnalysis.Analyse(SpectrumFiles.Read(_scratch["a.jdx"])[0]).Peaks;
        Assert.All([144.31, 128.37, 125.64, 28.82, 15.53], ppm => Assert.Contains(peaks, peak => Math.Abs(peak.Ppm - ppm) < 0.02));
    }

    /// <summary>With no stored delay, a fractional one, and 64-bit floats.</summary>
    [Theory]
    [InlineData("bruker-aspirin/1", 0.3, 4)]
    [InlineData("bruker-ketobutyrate/1", 1, 4)]
    [InlineData("bruker-float64/2", -0.01, 16)]
    public void A_Bruker_fid_gives_the_vendors_spectrum_on_a_flat_baseline(string experiment, double broadening, int zeroFill)
    {
        var vendor = (Spectrum)SpectrumFiles.Read(RealSpectra.File($"{experiment}/pdata/1/1r"))[0];
        var ours = SpectrumAnalysis.ToSpectrum(
            SpectrumFiles.Read(RealSpectra.File($"{experiment}/fid"))[0],
            new() { LineBroadening = broadening, ZeroFill = zeroFill }
        );
        Assert.InRange(TensorPrimitives.CosineSimilarity(vendor.Real.Span, ours.Real.Span), 0.997, 1);
        var empty = ours.Real.Span[new ShiftRange(11, 9.5).PointsOf(ours.Ppm.Span)];
        Assert.InRange(TensorPrimitives.Average(empty) / TensorPrimitives.Max(ours.Real.Span), -5e-5, 5e-5);
    }

    [Theory]
    [InlineData("spinsolve-60/data.1d", 7.4078, 1.4067)]
    [InlineData("spinsolve-60/nmr_fid.dx", 7.4078, 1.4067)]
    [InlineData("jcamp-vendors/nanalysis/1h.jdx", 7.14, 0.95)]
    [InlineData("jcamp-vendors/oxfordInstruments/1h.jdx", 4.22, 1.37)]
    [InlineData("jcamp-iupac/TESTFID.DX", 137.624, 24.79)]
    [InlineData("mrs-brain-3t/SVS_30.rda", 2.03, 3.04)]
    public void An_fid_of_either_sense_has_its_peaks_at_the_listed_shifts(string name, double one, double other)
    {
        var peaks = SpectrumAnalysis.Analyse(SpectrumFiles.Read(RealSpectra.File(name))[0], new() { FindStandard = false }).Peaks;
        Assert.All([one, other], ppm => Assert.Contains(peaks, peak => Math.Abs(peak.Ppm - ppm) < 0.03));
    }

    [Fact]
    public async Task Denoise_transforms_a_table_of_an_fid_and_says_that_its_unit_of_time_was_assumed()
    {
        var rows = Enumerable
            .Range(0, 256)
            .Select(i => $"{i / 1e3},{Math.Exp(-i / 30.0) * Math.Cos(i)},{Math.Exp(-i / 30.0) * Math.Sin(i)}\n");
        using var run = await Product.Run(
            "denoise",
            _scratch.Write("fid.csv", "time,real,imag\n" + string.Concat(rows)),
            "--frequency",
            "60",
            "--json"
        );
        Assert.Equal(512, Product.Json(run.Lines).Single().Number("points"));
        Assert.Contains("taken as seconds", run.Errors);
    }

    [Fact]
    public void Denoise_does_not_take_hertz_for_ppm()
    {
        var table = _scratch.Write("hz.csv", "Hz,y\n" + string.Concat(Enumerable.Range(0, 101).Select(i => $"{6 * i},{i % 7}\n")));
        Assert.Equal(10, DenoiseInput.Read(table, new() { Megahertz = 60 }).Spectra[0].Ppm.Span[0]);
    }

    [Theory]
    [InlineData("", "{0},{1},{1}", "ppm", 2)]
    [InlineData("index,Shift,y\n", "{0},{0},{1}", "Shift", 1)]
    [InlineData("ppm,Hz,y\n", "{0},{0},{1}", "ppm", 1)]
    public void Denoise_filters_the_columns_that_are_spectra(string header, string row, string axis, int spectra)
    {
        var rows = Enumerable.Range(0, 50).Select(i => string.Format(null, row, i, i % 7) + "\n");
        var input = DenoiseInput.Read(_scratch.Write("table.csv", header + string.Concat(rows)), new());
        Assert.Equal((axis, true, spectra), (input.AxisName, input.Rises, input.Spectra.Count));
        Assert.All(input.Spectra, spectrum => Assert.Equal((48.0, 6.0), (spectrum.Ppm.Span[1], spectrum.Real.Span[1])));
    }

    [Fact]
    public void Denoise_does_not_take_many_numbered_spectra_for_shifts()
    {
        var numbers = string.Join(',', Enumerable.Range(1, 60));
        var table = _scratch.Write("draws.csv", $"x,{numbers}\n" + string.Concat(Enumerable.Range(0, 40).Select(i => $"{i},{numbers}\n")));
        var spectra = DenoiseInput.Read(table, new()).Spectra;
        Assert.Equal((60, 40), (spectra.Count, spectra[0].Ppm.Length));
    }

    [Fact]
    public void A_converted_decay_keeps_its_windows()
    {
        using var text = new StringWriter { NewLine = "\n" };
        SignalOutput.Write(text, "out.csv", "in.tnt", [new EchoTrain((double[])[1, 2], (double[])[9, 8, 5, 4])]);
        Assert.Equal("window_time_s,real\n1,9\n1,8\n2,5\n2,4\n", text.ToString());
    }

    [Fact]
    public async Task Denoise_keeps_a_tables_order_and_names_and_lowers_its_error()
    {
        var ppm = Synthetic.Echoes(1000, 0.01);
        var (clean, noisy) = (Synthetic.Curve(ppm, Line), Synthetic.Curve(ppm, Line, noise: 0.05));
        var table = _scratch.Write("in.csv", "a,ppm,note\n" + string.Concat(ppm.Select((x, i) => $"{noisy[i]},{x},ok\n")));
        using var run = await Product.Run("denoise", table, "--method", "auto", "--out", _scratch["out.csv"], "--json");
        Assert.Equal("a", Product.Json(run.Lines).Single().Text("column"));
        double[] filtered =
        [
            .. File.ReadLines(_scratch["out.csv"])
                .Skip(1)
                .Select(row => double.Parse(row.Split(',')[1], System.Globalization.CultureInfo.InvariantCulture)),
        ];
        Assert.True(TensorPrimitives.Distance<double>(filtered, clean) < TensorPrimitives.Distance<double>(noisy, clean) / 3);

        using var refused = await Product.Run("convert", table, table);
        Assert.Equal(2, refused.ExitCode);

        static double Line(double x) => 1 / (1 + Math.Pow((x - 3) / 0.05, 2));
    }
}
