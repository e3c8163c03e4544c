using System.Globalization;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Host.Tests;

/// <summary>Real instruments' files, against SciPy's least-squares fits of them, and NIST's problems against their certified values.</summary>
public class RealFileTests
{
    private const string Tecmag = "tecmag-silicone-oil/CPMG_silicon_oil.tnt",
        Minispec = "minispec-cpmg/cpmg.dps";

    /// <summary>The expected values are each component's amplitude and time in ms, then the offset if one is fitted.</summary>
    [Theory]
    [InlineData(Tecmag, 5000, 5.082868e+11, new[] { 543754, 129.698 })]
    [InlineData(Tecmag, 5000, 1.965315e+11, new[] { 546380, 118.259, 11287.4 })]
    [InlineData(Tecmag, 5000, 7.624505e+09, new[] { 398766, 79.3795, 185085, 242.004 })]
    [InlineData(Tecmag, 5000, 4.124876e+09, new[] { 325274, 69.9283, 257891, 194.067, 3386.97 })]
    [InlineData(Tecmag, 5000, 3.24249e+09, new[] { 143906, 50.0271, 358555, 117.159, 86409.6, 323.583 })]
    [InlineData(Tecmag, 5000, 3.17697e+09, new[] { 62053.7, 37.012, 362422, 92.2011, 163174, 238.62, 1832.76 })]
    [InlineData(Minispec, 10_000, 15016.35, new[] { 66.4469, 102.851 })]
    [InlineData(Minispec, 10_000, 11835.5, new[] { 66.7678, 98.0611, 0.634729 })]
    [InlineData(Minispec, 10_000, 1441.268, new[] { 43.2826, 39.5202, 33.8343, 172.755 })]
    [InlineData(Minispec, 10_000, 966.9117, new[] { 38.4875, 33.6333, 39.2771, 152.487, 0.288269 })]
    [InlineData(Minispec, 10_000, 255.1291, new[] { 20.0802, 11.7262, 49.9114, 80.697, 12.6545, 278.452 })]
    [InlineData(Minispec, 10_000, 142.0808, new[] { 17.0222, 8.08792, 44.8097, 64.1341, 21.9362, 204.965, 0.183107 })]
    [InlineData("geospec-bunter/CPMG_bunter.txt", 23_148, 5.225762e+08, new[] { 26753.1, 10.0652, 18472.8, 49.6449 })]
    [InlineData("mouse-cpmg-csv/10/data.csv", 2000, 49.49923, new[] { 2.11315, 33.8087 })]
    [InlineData("rwth-lab-t1-t2/sample_T2.dat", 2500, 56.68662, new[] { 8.63869, 17.2779, 5.83962, 125.876 })]
    [InlineData("scope-cpmg-magnitude-ir/processed/t2_echo_peaks.csv", 36, 100.7094, new[] { 46.661, 44.5449 })]
    public async Task Fit_gives_the_reference_values(string file, int points, double rss, double[] expected)
    {
        var (components, offset) = Math.DivRem(expected.Length, 2);
        using var run = await Product.Run([
            "fit",
            Needs.RealFile(file),
            "--json",
            "--components",
            $"{components}",
            .. Enumerable.Repeat("--offset", offset),
        ]);

        var fit = Assert.Single(Product.Json(run.Lines));
        var found = fit.At("components")
            .EnumerateArray()
            .SelectMany(part => new[] { part.Number("amplitude.value"), 1000 * part.Number("time.value") });
        Assert.Equal(expected, offset == 1 ? found.Append(fit.Number("offset.value")) : found, (a, b) => Math.Abs(a / b - 1) < 1e-4);
        Expect.Near(rss, fit.Number("rss"), 1e-5);
        Assert.Equal((0, "", points), (run.ExitCode, run.Errors, fit.Number("points")));
    }

    [Theory]
    [InlineData("tecmag-silicone-oil/IR_silicon_oil.tnt", 410.791, 532.422)]
    [InlineData("tecmag-dnplab/T1.tnt", 71.8836, 104.471)]
    public void A_real_inversion_recovery_asks_for_the_offset(string file, double without, double with)
    {
        var train = RelaxationFiles.Read(InputFile.Load(Needs.RealFile(file)), new ReadOptions())[0];
        var plain = Relaxation.Fit(train, new FitOptions { Model = RelaxationModel.InversionRecovery });
        var freed = Relaxation.Fit(train, new FitOptions { Model = RelaxationModel.InversionRecovery, Offset = true });

        Assert.Contains(plain.Flags, flag => flag.Name == "needs-offset");
        Expect.Near(without, 1000 * Assert.Single(plain.Components).Time.Value, 0.01);
        Expect.Near(with, 1000 * Assert.Single(freed.Components).Time.Value, 0.01);
    }

    /// <summary>The order lists, for NIST's b1, b2…, the place among our amplitudes and rates (fastest first), then the offset.</summary>
    [Theory]
    [InlineData("Lanczos1", RelaxationModel.Cpmg, 4, 5, 2, 3, 0, 1)]
    [InlineData("Lanczos2", RelaxationModel.Cpmg, 4, 5, 2, 3, 0, 1)]
    [InlineData("Lanczos3", RelaxationModel.Cpmg, 4, 5, 2, 3, 0, 1)]
    [InlineData("MGH17", RelaxationModel.Cpmg, 4, 2, 0, 3, 1)]
    [InlineData("Misra1a", RelaxationModel.SaturationRecovery, 0, 1)]
    [InlineData("BoxBOD", RelaxationModel.SaturationRecovery, 0, 1)]
    public void NISTs_certified_parameters_come_out_to_six_digits_without_its_starting_values(
        string name,
        RelaxationModel model,
        params int[] order
    )
    {
        var file = InputFile.Load(Needs.RealFile($"nist-strd/{name}.dat"));
        var certified = file
            .Text.Split('\n')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words is [['b', _], "=", _, _, _, _])
            .Select(words =>
                (Value: double.Parse(words[4], CultureInfo.InvariantCulture), U: double.Parse(words[5], CultureInfo.InvariantCulture))
            )
            .ToList();

        var fit = Relaxation.Fit(
            RelaxationFiles.Read(file, new ReadOptions())[0],
            new FitOptions
            {
                Model = model,
                Components = order.Length / 2,
                Offset = order.Length % 2 == 1,
            }
        );

        var found = fit
            .Components.SelectMany(part =>
                new[] { (part.Amplitude.Value, part.Amplitude.U), (1 / part.Time.Value, part.Time.U / part.Time.Value / part.Time.Value) }
            )
            .Append((fit.Offset?.Value ?? 0, fit.Offset?.U ?? 0))
            .ToList();
        Assert.Equal(order.Length, certified.Count);
        Assert.All(order.Zip(certified), pair =>
        {
            Expect.Near(pair.Second.Value, found[pair.First].Item1, 5e-7);

            // Lanczos1's residuals are the rounding of its 13 digits, which limits its standard deviations.
            Expect.Near(pair.Second.U, found[pair.First].Item2, name == "Lanczos1" ? 0.05 : 1e-3);
        });
    }

    [Fact]
    public async Task Files_in_the_inbox_at_the_start_and_later_reach_a_Mosquitto_subscriber_once()
    {
        const string topic = "nmr-edge/bench/result";
        using var scratch = new Scratch();
        var port = Mosquitto.FreePort();
        string[] service =
        [
            "--inbox",
            scratch.Folder("in"),
            "--inbox-settle",
            "500ms",
            "--data",
            scratch["data"],
            "--instrument",
            "bench",
            "--broker",
            $"mqtt://127.0.0.1:{port}",
            "--samples",
            "1",
        ];
        File.Copy(Needs.RealFile(Tecmag), scratch["in/oil.tnt"]);
        using var broker = await Mosquitto.StartAsync(scratch, port);
        using var subscriber = await Mosquitto.SubscribeAsync(port, "nmr-edge/#");

        using var first = await Product.Run(service);
        using var second = Product.Start(service);
        await second.Until(process => process.Errors.Contains("Running", StringComparison.Ordinal));
        File.Copy(Needs.RealFile(Minispec), scratch["in/cpmg.dps"]);
        await second.Exited();
        await subscriber.Until(process => process.Payloads(topic).Count >= 2);

        var results = Product.Json(subscriber.Payloads(topic));
        Assert.Equal(
            ["1 oil.tnt pass False", "2 cpmg.dps pass False"],
            results.Select(r => $"{r.Text("seq")} {r.Text("sample")} {r.Text("verdict")} {r.Text("simulated")}")
        );
        Assert.Equal(
            [0.129698, 543754, 0.102851, 66.4469],
            results.SelectMany(result => new[] { result.Number("values.t2.value"), result.Number("values.amplitude.value") }),
            (a, b) => Math.Abs(a / b - 1) < 1e-4
        );
        Assert.Equal(File.ReadAllBytes(Needs.RealFile(Tecmag)), File.ReadAllBytes(scratch["in/oil.tnt"]));
    }
}
