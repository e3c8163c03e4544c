using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Host.Tests;

/// <summary>Every real measurement, against the tables of SciPy's fits and of the vendors' own results that come with the files.</summary>
public partial class ReferenceFitTests
{
    [Fact]
    public void Every_listed_time_constant_is_met_within_one_per_cent()
    {
        var (folder, rows) = ("", 0);
        Signal? signal = null;
        List<string> misses = [];
        foreach (var line in File.ReadLines(Needs.RealFile("../relaxometry.md")))
        {
            folder = line.StartsWith("## ", StringComparison.Ordinal) ? line[3..] : folder;
            if (Measurement().Match(line) is { Success: true } measurement)
            {
                signal = Load(
                    $"{folder}/{(folder.StartsWith("scope", StringComparison.Ordinal) ? "processed/" : "")}{measurement.Groups[1]}"
                );
            }
            else if (FitRow().Match(line) is { Success: true, Groups: var cells })
            {
                double[] expected = [.. cells[3].Value.Split(',').Select(time => double.Parse(time, CultureInfo.InvariantCulture) / 1000)];
                var options = new FitOptions
                {
                    Model = RelaxationModels.ByName.GetValueOrDefault(cells[1].Value),
                    Components = expected.Length,
                    Offset = cells[2].Success,
                };
                var fit = signal is EchoSeries series ? Relaxation.Fit(series, options) : Relaxation.Fit((EchoTrain)signal!, options);
                double[] found = [.. fit.Components.Select(part => part.Time.Value)];
                rows++;
                if (found.Length != expected.Length || found.Zip(expected).Any(pair => Math.Abs(pair.First / pair.Second - 1) > 0.01))
                {
                    misses.Add($"{folder} {line} gave {string.Join(", ", found)}");
                }
            }
        }

        Assert.True(misses.Count == 0, string.Join('\n', misses));
        Assert.True(rows >= 90, $"Only {rows} rows were found.");
    }

    [Fact]
    public async Task The_NMR_MOUSE_folder_gives_the_vendors_six_fits()
    {
        var folder = Path.GetDirectoryName(Needs.RealFile("mouse-profile-vendorfit/acqu.par"))!;
        using var run = await Product.Run("fit", folder, "--components", "1", "--json");
        var fits = Product.Json(run.Lines);

        // Within the vendor's stated errors.
        Assert.Equal([17.8, 17.8, 18.1, 18.0, 17.8, 17.5], fits.Select(fit => 1000 * fit.Number("components.0.time.value")), (a, b) =>
            Math.Abs(a - b) <= 0.1
        );
        Assert.Equal([1.766, 1.893, 1.872, 1.870, 2.011, 1.941], fits.Select(fit => fit.Number("amplitude.value")), (a, b) =>
            Math.Abs(a - b) <= 0.009
        );
        Assert.Equal((0, ""), (run.ExitCode, run.Errors));
        Assert.Equal(6, RelaxationFiles.Read(InputFile.Load(Path.Join(folder, "data2D.dat")), new ReadOptions()).Count);
    }

    [Fact]
    public void The_Bunter_core_has_the_vendors_logarithmic_mean_and_volume()
    {
        var found = new LaplaceInverter(new InversionOptions()).Invert((EchoTrain)Load("geospec-bunter/CPMG_bunter.txt"));
        Expect.Near(0.012777, found.LogMean?.Value, 0.05);
        Expect.Near(22.078, 4.3326e-4 * found.Total?.Value, 0.02);
        Assert.Empty(found.Flags);
    }

    [Fact]
    public void The_Berea_core_gives_a_map_that_lies_above_the_diagonal()
    {
        var found = new LaplaceInverter(new InversionOptions { Offset = true }).Invert((EchoSeries)Load("spinsolve-berea-t1t2/T1IRT2.dat"));
        var map = found.Map!;
        var possible = map
            .Amplitudes.SelectMany((row, i) => row.ToArray().Where((_, j) => map.T1Times.Span[i] >= found.Times.Span[j]))
            .Sum();
        Assert.True(found.IsValid && possible > 0.98 * found.Total?.Value);

        // The last train starts at 47,588, one echo time after the map's total.
        Expect.Near(47588, found.FittedCurve()[0], 0.01);
    }

    [Fact]
    public void A_rectified_recovery_gives_its_authors_T1()
    {
        var train = (EchoTrain)Load("scope-cpmg-magnitude-ir/raw/t1_inversion_recovery.csv");
        var fit = Relaxation.Fit(train, new FitOptions { Model = RelaxationModel.InversionRecovery });
        Assert.InRange(1000 * Assert.Single(fit.Components).Time.Value, 52.10 - 1.08, 52.10 + 1.08);
    }

    [Fact]
    public void A_Prospa_binary_file_agrees_with_its_text_twin()
    {
        const string folder = "prospa-kea-binary/10mM_TEMPO_Water/1Pulse_20200929/35";
        var microseconds = new ReadOptions { TimeUnitsPerSecond = 1e6 };
        var (binary, text) = ((EchoTrain)Load($"{folder}/data.1d", microseconds), (EchoTrain)Load($"{folder}/data.csv", microseconds));
        Assert.Equal(text.Times.ToArray(), binary.Times.ToArray(), (a, b) => Math.Abs(a - b) <= 6e-6);
        Assert.Equal(text.Imaginary.ToArray(), binary.Imaginary.ToArray(), (a, b) => Math.Abs(a - b) <= 1e-6);
        Assert.Equal(
            1024,
            ((EchoTrain)Load("prospa-kea-binary/water_phase_cycled/data.2d", new ReadOptions { EchoTime = 1 })).PointsPerWindow
        );
    }

    private static Signal Load(string name, ReadOptions? options = null) =>
        Assert.Single(RelaxationFiles.ReadSignals(InputFile.Load(Needs.RealFile(name)), options ?? new ReadOptions()));

    [GeneratedRegex(@"^\*\*([\w./-]+).*\*\*: \d+ points")]
    private static partial Regex Measurement();

    /// <summary>A row marked (!) is degenerate, and does not match.</summary>
    [GeneratedRegex(@"^\| (decay|IR|SR) x\d( \+ c)? \|[^|]*\|([^|]*)\|")]
    private static partial Regex FitRow();
}
