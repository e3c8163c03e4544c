using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms spectrum</c>: the spectrum at a time.</summary>
internal static class MassSpectrumCommand
{
    private static readonly Setting Out = new("out", "FILE", "Write it as .msp, .csv, .mzML or .cdf.");
    private static readonly Setting Name = new("name", "TEXT", "Its name, as for an entry of your library.");
    private static readonly Option<bool> Profile = new("--profile")
    {
        Description = "Keep a profile scan's points, and do not centroid it.",
    };
    private static readonly Option<bool> Nominal = new("--nominal") { Description = "Sum the peaks at each whole mass." };

    public static Command Create() =>
        Subcommand(
            "spectrum",
            "Show the spectrum at a time, or the mean of a stretch or of the whole run.",
            "run.cdf --time 385.9 --background 378:380 --name biphenyl --out biphenyl.msp",
            [Time, Background, Out, Name, .. Reading],
            [Profile, Nominal],
            Run
        );

    private static void Run(Study study)
    {
        var batch = new MassBatch(study);
        var output = batch.Output(Out, ".msp", ".csv", ".mzML", ".cdf");
        batch.ForEach((path, run) =>
        {
            // The entries of a library have nothing to do with each other, so they are not averaged.
            var spectra = study.Analyse(path, () =>
                (
                    run is { HasTimes: false, Scans.Count: > 1 } && study.Values.Text(Time) is null
                        ? run.Scans
                        : [MassBatch.Pick(run, study.Values)]
                )
                    .Select(Finish)
                    .ToList()
            );
            foreach (var spectrum in spectra)
            {
                var tallest = spectrum.BasePeak;
                List<MassPeakLine> peaks =
                [
                    .. spectrum
                        .Masses.ToArray()
                        .Zip(spectrum.Intensities.ToArray(), (mass, intensity) =>
                            new MassPeakLine(mass, intensity, 100 * (intensity / tallest?.Intensity ?? 0))
                        ),
                ];
                var line = new MassSpectrumLine(path, spectrum.Name, spectrum.Time, spectrum.Total, tallest?.Mass, peaks);
                batch.Show(path, line, MassJson.Default.MassSpectrumLine, [], () => [Section(line, spectrum)]);
            }

            if (output is not null)
            {
                MassSpectrumFiles.Save(output, run with { Scans = spectra, Chromatograms = [] });
            }
        });

        MassSpectrum Finish(MassSpectrum spectrum)
        {
            spectrum = study.Flags.GetValue(Profile) ? spectrum : Centroids.Of(spectrum);
            return (study.Flags.GetValue(Nominal) ? spectrum.ToNominal() : spectrum) with
            {
                Name = study.Values.Text(Name) ?? spectrum.Name,
            };
        }
    }

    private static ReportSection Section(MassSpectrumLine line, MassSpectrum spectrum)
    {
        var (title, when) = (line.Name ?? Path.GetFileName(line.File), line.Time is null ? "" : $"at {Cell(line.Time, "F2")} s");
        return new($"{title} {when}".Trim())
        {
            Table =
            [
                ["m/z", "intensity", "%"],
                .. line.Peaks.Select(peak => new[] { Cell(peak.Mz, "0.###"), Cell(peak.Intensity), Cell(peak.Relative, "F2") }),
            ],
            Facts = [("base peak", Cell(line.BaseMz, "0.###")), ("total ion current", Cell(line.Tic))],
            Plot = () => MassSpectrumPlots.Spectrum(title, when, spectrum),
        };
    }
}
