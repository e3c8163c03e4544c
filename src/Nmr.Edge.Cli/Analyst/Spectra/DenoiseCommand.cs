using System.CommandLine;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary><c>nmr-edge denoise</c>: filters each spectrum of a table.</summary>
internal static class DenoiseCommand
{
    private static readonly Argument<string> Table = new("TABLE")
    {
        Description = "The shifts in ppm, then a column for each spectrum. An instrument's file works too.",
    };
    private static readonly Setting Method = new("method", "sure|sigma|fit|auto|fourier", "The filter. Default: auto.");
    private static readonly Setting Wavelet = new(
        "wavelet",
        "NAME",
        "meyer, haar, db1 to db10, sym2 to sym10, or coif1 to coif5. Default: meyer, or sym4 for auto."
    );
    private static readonly Setting Levels = new("levels", "N", "How many levels of detail are thresholded. Default: the method's.");
    private static readonly Setting Threshold = new("threshold", "soft|hard", "Default: soft, or hard for auto.");
    private static readonly Setting Keep = new("keep", "N", "For fourier: the points of the FID to keep.");
    private static readonly Setting Clean = new(
        "clean",
        "TABLE",
        "The spectra without noise, where they are known, to report the true gain."
    );
    private static readonly Setting Out = new("out", "FILE.csv", "Write the filtered spectra, in the table's layout.");

    private enum Shrinkage
    {
        Soft,
        Hard,
    }

    public static Command Create()
    {
        var command = Commands.Create(
            "denoise",
            "Take the noise out of spectra with a wavelet or Fourier filter.",
            "brain.csv --method sigma --noise=-2:-1 --out filtered.csv",
            [
                Method,
                SpectrumSettings.Noise,
                Out,
                SpectrumCommand.Plot,
                Wavelet,
                Levels,
                Threshold,
                Keep,
                Clean,
                .. SpectrumReadSettings.WithTables,
            ],
            SpectrumCommand.Timing
        );
        return Study.Runs(command, dashes: null, Run, Table);
    }

    private static void Run(Study study)
    {
        var values = study.Values;
        var options = new DenoiseOptions(values.Choice<DenoiseMethod>(Method) ?? DenoiseMethod.Auto)
        {
            Wavelet = values.Text(Wavelet)?.ToLowerInvariant(),
            Levels = values.Count(Levels, least: 1),
            Hard = values.Choice<Shrinkage>(Threshold) is { } shrinkage ? shrinkage == Shrinkage.Hard : null,
            Keep = values.Count(Keep, least: 1),
            NoiseRegion = SpectrumSettings.NoiseRegion(values),
        };
        if (options.Problem is { } problem)
        {
            throw new UsageException($"denoise: {problem} See `nmr-edge denoise --help`.");
        }

        var (path, output, plot, cleanPath) = (
            study.Flags.GetRequiredValue(Table),
            values.OutputPath(Out, ".csv"),
            values.OutputPath(SpectrumCommand.Plot, ".svg"),
            values.Path(Clean)
        );
        OutputPaths.RefuseOverwriting([path, cleanPath ?? path], output);
        var reading = SpectrumReadSettings.From(values, mirror: false);
        var input = DenoiseInput.Read(path, reading);
        study.Warn(path, input.Spectra);
        RequireNoiseRegion(path, input.Spectra[0], options.NoiseRegion);
        var clean = cleanPath is null ? null : CleanSpectra(cleanPath, reading, input);
        var lines = input.Spectra.Select(Filter).ToList();
        if (output is not null)
        {
            input.Save(output, lines.Select(line => line.Result.Values));
        }

        if (plot is not null)
        {
            var pairs = input.Spectra.Zip(lines, (before, after) => (before.Name!, before, new Spectrum(before.Ppm, after.Result.Values)));
            OutputFile.WriteText(plot, SpectrumPlot.Denoised($"{Path.GetFileName(path)}: {lines[0].Method}", [.. pairs]));
        }

        lines.ForEach(study.Printer(SpectrumJson.Default.DenoiseLine, line => study.Output.WriteLine(Text(line))));

        DenoiseLine Filter(Spectrum spectrum, int index)
        {
            var result = study.Analyse(path, () => Denoising.Apply(spectrum, options));
            var truth = clean?[Math.Min(index, clean.Count - 1)];
            return new(path, spectrum.Name!, options.Method.ToString().ToLowerInvariant(), result)
            {
                TrueGainDb = truth is null ? null : Denoising.TrueGainDb(truth.Real.Span, spectrum.Real.Span, result.Values.Span),
                ElapsedUs = study.TakeElapsed(),
            };
        }
    }

    private static void RequireNoiseRegion(string path, Spectrum spectrum, ShiftRange? region)
    {
        var ppm = spectrum.Ppm.Span;
        if (region?.PointsOf(ppm).GetOffsetAndLength(ppm.Length).Length is < Denoising.FewestNoisePoints and var points)
        {
            throw new InputException(
                path,
                $"--noise {region} holds {points} points and needs {Denoising.FewestNoisePoints}. The shifts run from {ppm[0]:G4} to {ppm[^1]:G4} ppm."
            );
        }
    }

    private static IReadOnlyList<Spectrum> CleanSpectra(string path, SpectrumReadOptions reading, DenoiseInput noisy) =>
        DenoiseInput.Read(path, reading).Spectra is var clean
        && (clean.Count == 1 || clean.Count == noisy.Spectra.Count)
        && clean[0].Ppm.Length == noisy.Spectra[0].Ppm.Length
            ? clean
            : throw new InputException(
                path,
                "the clean table needs the same rows as the noisy one, and one spectrum or as many as it has."
            );

    private static string Text(DenoiseLine line) =>
        Terminal.Plain($"{line.Column}: noise {line.Noise:G4} to {line.NoiseAfter:G4}")
        + (line.GainDb is { } gain ? $", apparent gain {gain:F1} dB" : "")
        + (line.TrueGainDb is { } trueGain ? $", true gain {trueGain:F1} dB" : "");
}
