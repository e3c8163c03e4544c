using System.Text.Json;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Tests;

/// <summary>Experiments that were made from formulas, each with one flaw of real instruments. The formulas give the true values.</summary>
public sealed class SpectrumCaseTests
{
    private const string Crowd = "8.4:8.0 4.4:3.0 2.6:0.5",
        Ester = "4.25:3.99 2.15:1.95 1.38:1.14";

    /// <param name="ratios">Of the last regions to the first.</param>
    [Theory]
    [InlineData("plain/1", null, Ester, new[] { 1.497, 1.499 }, 0.005)]
    [InlineData("late-1-point", null, Crowd, new[] { 1.941, 7.687 }, 0.2)]
    [InlineData("late-4-points", null, Crowd, new[] { 7.459 }, 0.2)]
    [InlineData("late-4-points", -4.0, Crowd, new[] { 7.459 }, 0.2)]
    [InlineData("late-8-points", null, Crowd, new[] { 1.842, 9.274 }, 0.2)]
    [InlineData("benchtop-broad-hump", null, "7.5:6.4 3.9:3.1 1.4:0.9 0.9:0.2", new[] { 0.292, 0.792, 1.440 }, 0.05)]
    [InlineData("water-out-of-phase", null, "0.05:-0.05 1.38:1.28 8.51:8.41", new[] { 0.333, 0.111 }, 0.05)]
    [InlineData("filter-already-removed", null, Ester, new[] { 1.497, 1.499 }, 0.005)]
    [InlineData("broad-line", null, "8.35:8.05 6.2:2.8", new[] { 2.799 }, 0.05)]
    public void The_ratios_hold_the_truth(string name, double? delay, string regions, double[] ratios, double widest)
    {
        var result = Analyse(name, regions, delay);
        Assert.True(result.IsValid);
        Assert.All(ratios.Index(), ratio =>
        {
            var found = result.Share(result.Areas.Count - ratios.Length + ratio.Index, [0], 1, "").GetValueOrDefault();

            // The true ratios are rounded.
            Assert.Equal(ratio.Item, found.Value, found.U95 + 0.0005);
            Assert.InRange(found.U95, 0, widest * ratio.Item);
        });
    }

    [Fact]
    public void Suppressed_water_that_points_down_leaves_the_sample_upright() =>
        Assert.True(Analyse("water-points-down", "7.55:7.1") is { IsValid: true, Areas: [{ Area.Value: > 0 }] });

    [Theory]
    [InlineData("tsp-0.115-off", 0)]
    [InlineData("grease-no-tms", 2.05)]
    public void The_tallest_line_is_at_its_shift(string name, double ppm) =>
        Assert.Equal(ppm, Analyse(name, "").Peaks.MaxBy(peak => peak.Height)!.Ppm, 0.002);

    [Fact]
    public async Task A_threshold_that_hides_the_standard_does_not_move_the_axis()
    {
        var result = await Run("weak-tsp", "--integrate=3.09:2.99", "--threshold=5");
        Expect.Near(4.96e7, result.At("integrals")[0].Number("area.value"), 0.01);
    }

    [Fact]
    public async Task Dummy_scans_saturate_a_single_scan() =>
        Assert.Contains("saturated", (await Run("one-scan-after-dummies", "--t1=4s")).Text("flags"));

    [Theory]
    [InlineData("allow", true)]
    [InlineData("refuse", false)]
    public async Task A_negative_area_is_valid_only_where_it_is_allowed(string choice, bool isValid) =>
        Assert.Equal(
            isValid,
            (await Run("water-points-down", "--integrate=4.9:4.5", "--negative-areas", choice)).At("valid").GetBoolean()
        );

    /// <summary>Toluene has five aromatic protons to three. The others are the ratios in the spectra that the operators phased.</summary>
    [Theory]
    [InlineData("prospa-toluene/data.1d", "0:-5 5:0", 5 / 3.0, 0.15)]
    [InlineData("bruker-ketobutyrate/1/fid", "2.8:2.7 1.1:1.0", 1.809, 0.01)]
    [InlineData("bruker-gaba/1/fid", "3.186:2.839 2.47:2.13", 1.00315, 0.003)]
    [InlineData("bruker-float64/2/fid", "2.55:2.45 3.45:3.25", 23.12, 0.01)]
    public void A_real_fids_interval_holds_the_known_ratio(string name, string regions, double ratio, double widest)
    {
        var result = SpectrumAnalysis.Analyse(SpectrumFiles.Read(RealSpectra.File(name))[0], Integrating(regions));
        var found = result.Share(1, [0], 1, "").GetValueOrDefault();
        Assert.True(result.IsValid);
        Assert.Equal(ratio, found.Value, Math.Min(found.U95, 0.03 * ratio));
        Assert.InRange(found.U95, 0, widest * ratio);
    }

    /// <summary>The vendor's spectrum is rebuilt by its stored phases, so ours must be near them.</summary>
    [Theory]
    [InlineData("bruker-aspirin/1/fid")]
    [InlineData("bruker-aspirin/jcamp/1h.fid.dx")]
    [InlineData("bruker-ketobutyrate/1/fid")]
    public void What_the_file_knows_is_read_and_survives_being_converted(string name)
    {
        var fid = (Fid)SpectrumFiles.Read(RealSpectra.File(name))[0];
        var phase = SpectrumAnalysis.Analyse(fid).Phase.GetValueOrDefault();
        Assert.Equal(phase.Zero, fid.StoredPhase ?? 0, 3.0);
        Assert.Equal(phase.First, -360 * fid.StatedLateness ?? 0, 5.0);
        Assert.Matches("^(CDCl3 zg30|D2O zgpr)$", $"{fid.Conditions.Solvent} {fid.Conditions.PulseProgram}");

        using var scratch = new Scratch();
        SpectrumFiles.WriteJcamp(scratch["a.jdx"], fid, "a");
        var back = (Fid)SpectrumFiles.Read(scratch["a.jdx"])[0];
        Assert.Equal((fid.StoredPhase, fid.StatedLateness, fid.Conditions), (back.StoredPhase, back.StatedLateness, back.Conditions));
    }

    private static string Case(string name) =>
        RealSpectra.File($"../../../cases/spectra/{name}/{(name == "benchtop-broad-hump" ? "data.1d" : "fid")}");

    private static SpectrumResult Analyse(string name, string regions, double? delay = null) =>
        SpectrumAnalysis.Analyse(SpectrumFiles.Read(Case(name), new() { FilterDelay = delay })[0], Integrating(regions));

    private static SpectrumOptions Integrating(string regions) =>
        new() { Regions = [.. regions.Split(' ').Select(ShiftRange.Parse).OfType<ShiftRange>().Select(range => new AreaRegion(range))] };

    private static async Task<JsonElement> Run(string name, params string[] options)
    {
        using var run = await Product.Run(["spectrum", Case(name), "--json", .. options]);
        return Product.Json(run.Lines).Single();
    }
}
