namespace Nmr.Edge.Host.Tests.Manual;

/// <summary>The files that the manual's examples suppose their reader to have.</summary>
internal static class ExampleFiles
{
    private const string SomeSeeds = "nmr-edge run --sim-speed max --samples 4";

    /// <summary>Makes those that the page's examples name.</summary>
    /// <returns>A command that the page's text tells the reader to run first.</returns>
    public static string Make(Page page, Scratch folder)
    {
        var examples = string.Join('\n', page.Examples);
        foreach (var (name, make) in Makers(page, folder).Where(maker => examples.Contains(maker.Key, StringComparison.Ordinal)))
        {
            make(name);
        }

        return page.Name switch
        {
            "docs/calibrating.md" => "nmr-edge run --sim-feed standards --sim-speed max --sim-seed 7 --samples 24",
            "docs/mass-spectrometer.md" => """
                nmr-edge run --method gas-scan --sim-feed standards --sim-speed max --samples 7 --sim-truth truth
                (echo sample,methane; sed -E 's/.*"sample":"([^"]*)".*"methane":([0-9.]*).*/\1,\2/' truth) > standards.csv
                """,
            "docs/updates.md" => "nmr-edge update keygen old",
            _ => examples.Contains("nmr-edge export", StringComparison.Ordinal)
            || examples.Contains("nmr-edge results", StringComparison.Ordinal)
                ? SomeSeeds
                : ":",
        };
    }

    private static Dictionary<string, Action<string>> Makers(Page page, Scratch folder)
    {
        var (echoes, delays, ppm) = (Synthetic.Echoes(500, 1.2e-3), Synthetic.Delays(16, 0.002, 3), Mixtures.Ppm(512));
        var (decay, random) = (Synthetic.Curve(echoes, Synthetic.Peanut, noise: 0.003), new Random(1));
        return new()
        {
            ["run7.tnt"] = Real("relaxometry/tecmag-silicone-oil/CPMG_silicon_oil.tnt"),
            ["aspirin"] = name =>
                Directory.CreateSymbolicLink(folder[name], Path.GetFullPath("../..", RealSpectra.File("bruker-aspirin/1/fid"))),
            ["run.cdf"] = Real("ms/andi-roundrobin/HP/CENTSCNH.CDF"),
            ["massbank-records"] = name =>
                folder.Write(
                    $"{name}/a.txt",
                    "ACCESSION: A1\nRECORD_TITLE: Argon\nCH$NAME: Argon\nPK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  20 146 146\n  40 999 999\n//\n"
                ),
            ["exports/"] = _ => folder.Write("exports/may/a.txt", Synthetic.Csv("time (s),signal", echoes, decay)),
            ["runs/"] = _ => folder.Write("runs/a.csv", Synthetic.Csv("time (s),signal", echoes, decay)),
            ["core.txt"] = Text(() => Synthetic.Csv("time (s),signal", echoes, decay)),
            ["recovery.csv"] = Text(() =>
                Synthetic.Csv("time (s),signal", delays, Synthetic.Curve(delays, time => 1 - 1.9 * Math.Exp(-time / 0.2), noise: 0.003))
            ),
            ["seeds.xlsx"] = name =>
                File.WriteAllBytes(
                    folder[name],
                    WorkbookFile.Build(
                        (
                            "Seeds",
                            [
                                ["time (s)", "a", "b"],
                                .. echoes.Select((time, i) => new object?[] { time, decay[i], 2 * decay[i] }),
                            ]
                        )
                    )
                ),
            ["berea"] = name => SyntheticSeries.Save(folder, name),
            ["brain.csv"] = Text(() => Synthetic.Csv("ppm,a", ppm, Synthetic.Curve(ppm, shift => Mixtures.Line(shift, 2), noise: 0.02))),
            ["fuel.jdx"] = name =>
                Run(folder.Write("fuel.csv", Synthetic.Csv("ppm,a", ppm, Mixtures.Fuel(random, 10, highSulfur: false, ppm))), name),
            ["fuels.csv"] = Text(() => Fuels(30)),
            ["new-fuels.csv"] = Text(() => Fuels(3)),
            ["biodiesel-calibration.csv"] = Published("biodiesel-calibration.csv"),
            ["ethylbenzene-precision.csv"] = Published("ethylbenzene-precision.csv"),
            ["biodiesel-budget.csv"] = Published("biodiesel-budget.csv"),
            ["end-gauge.toml"] = Published("end-gauge.toml"),
            ["analysts.csv"] = Published("ethylbenzene-precision.csv"),
            ["budget.csv"] = Published("biodiesel-budget.csv"),
            ["known.csv"] = Text(() => "material,reference,value\nethylbenzene,1.5,1.49\nethylbenzene,1.5,1.51\nethylbenzene,1.5,1.50\n"),
            ["settings.csv"] = Text(() => "setting,level,value\nnominal,,5.0\nnominal,,5.1\nscans,8,5.0\nscans,8,5.2\n"),
            ["standards.csv"] =
                page.Name == "docs/metrology.md"
                    ? Published("biodiesel-calibration.csv")
                    : Text(() => "sample,oil (%)\nstandard-10-*,10\nstandard-40-*,40\nstandard-80-*,80\n"),
        };

        Action<string> Text(Func<string> content) => name => folder.Write(name, content());

        Action<string> Published(string source) => name => File.Copy(Repository.Published($"metrology/{source}"), folder[name]);

        Action<string> Real(string source) => name => File.CreateSymbolicLink(folder[name], Needs.RealFile($"../{source}"));

        void Run(string input, string name) =>
            Product.Run("convert", input, folder[name], "--frequency", "20").GetAwaiter().GetResult().Dispose();

        string Fuels(int count) =>
            $"density,{string.Join(',', ppm.Select(shift => FormattableString.Invariant($"{shift:F4}ppm")))}\n"
            + string.Concat(
                Enumerable
                    .Range(0, count)
                    .Select(_ => 2 + 20 * random.NextDouble())
                    .Select(share =>
                        string.Join(
                            ',',
                            Mixtures
                                .Fuel(random, share, highSulfur: false, ppm)
                                .Prepend(Mixtures.Density(share))
                                .Select(value => FormattableString.Invariant($"{value:G8}"))
                        ) + "\n"
                    )
            );
    }
}
