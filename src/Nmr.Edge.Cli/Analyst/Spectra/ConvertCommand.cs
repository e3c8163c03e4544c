using System.CommandLine;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary><c>nmr-edge convert</c>: the same data in another format, with no processing.</summary>
internal static class ConvertCommand
{
    private static readonly Argument<string> In = new("IN") { Description = "A file, or the folder of a Bruker or Magritek experiment." };
    private static readonly Argument<string> Out = new("OUT")
    {
        Description = "Its extension picks the format: .csv; .jdx or .dx for JCAMP-DX; or for mass spectra .cdf, .mzML or .msp.",
    };

    public static Command Create()
    {
        var command = Commands.Create(
            "convert",
            "Write an instrument's data in an open format, unprocessed.",
            "aspirin/1 aspirin.jdx",
            [.. SpectrumReadSettings.All, .. ReadSettings.All],
            SpectrumReadSettings.Mirror
        );
        return Study.Runs(command, dashes: null, Run, In, Out);
    }

    private static void Run(Study study)
    {
        var (input, output) = (study.Flags.GetRequiredValue(In), study.Flags.GetRequiredValue(Out));
        OutputPaths.RefuseOverwriting([input], output);

        // A table could hold anything, so it counts as mass spectra only on its way to a format of theirs.
        var format = MassSpectrumFiles.FormatOf(output);
        var (line, what) =
            format is not (null or MassFormat.Csv) || (!Directory.Exists(input) && MassSpectrumFiles.Recognises(InputFile.Load(input)))
                ? ConvertMassSpectra(study, input, output, format)
                : ConvertNmr(study, input, output);
        study.Print(line, SpectrumJson.Default.ConvertLine, text =>
            text.WriteLine(Terminal.Plain($"{output}: {what} of {line.Points} points"))
        );
    }

    private static (ConvertLine, string What) ConvertMassSpectra(Study study, string input, string output, MassFormat? format)
    {
        if (format is null)
        {
            throw new UsageException($"OUT must end in .cdf, .mzML, .msp or .csv for mass spectra, and \"{output}\" does not.");
        }

        // A folder of records becomes one library.
        var options = MassSettings.ReadOptions(study.Values);
        var files = Directory.Exists(input) ? InputPaths.Expand(input) : [input];
        OutputPaths.RefuseOverwriting(files, output);
        var runs = files.Select(file => MassSpectrumFiles.Read(InputFile.Load(file), options)).ToList();
        var run = runs is [var only]
            ? only
            : new([
                .. runs.SelectMany(each =>
                    each.Scans.Select(scan => scan with { Name = scan.Name ?? Path.GetFileNameWithoutExtension(each.Name), Time = null })
                ),
            ]);
        Study.Warn(runs.SelectMany(each => each.Flags).Distinct(), input);
        MassSpectrumFiles.Save(output, run);
        foreach (var loss in MassSpectrumFiles.Losses(run, format.Value))
        {
            Terminal.Warning($"{output}: {loss}");
        }

        return run.Scans.Count is > 0 and var scans
            ? (new(input, output, "mass-spectrum", scans, run.Scans.Sum(scan => scan.Count)), $"{scans} mass spectra")
            : (new(input, output, "chromatogram", 1, run.Chromatograms[0].Count), "a chromatogram");
    }

    private static (ConvertLine, string What) ConvertNmr(Study study, string input, string output)
    {
        if (!SignalOutput.Extensions.Contains(Path.GetExtension(output), StringComparer.OrdinalIgnoreCase))
        {
            throw new UsageException($"OUT must end in .csv, .jdx or .dx for NMR data, and \"{output}\" does not.");
        }

        var signals = Read(study, input);
        study.Warn(input, signals);
        OutputFile.WriteText(output, text => SignalOutput.Write(text, output, input, signals));
        if (signals is [Fid fid, ..] && SignalOutput.IsCsv(output))
        {
            Terminal.Warning(
                $"CSV keeps no settings. Read it back with --frequency {fid.Megahertz}"
                    + (fid.Referencing == Referencing.Unknown ? "" : $" --centre={fid.CentrePpm:0.#####}")
                    + (fid.FilterDelay == 0 ? "" : $" --filter-delay={fid.FilterDelay}")
                    + (fid.IsReversed ? " --mirror" : "")
                    + (fid.IsSequential ? ". It also loses that the channels were sampled in turn, so prefer JCAMP-DX." : "")
            );
        }

        var line = signals[0] switch
        {
            Fid first => new ConvertLine(input, output, "fid", signals.Count, first.Real.Length),
            Spectrum first => new ConvertLine(input, output, "spectrum", signals.Count, first.Real.Length),
            var first => new ConvertLine(input, output, "decay", signals.Count, ((EchoTrain)first).Real.Length),
        };
        return (line, (line.Signals > 1 ? $"{line.Signals} signals, each a " : "") + line.Kind);
    }

    /// <summary>What is no FID or spectrum may still be a decay, which CSV can hold.</summary>
    private static IReadOnlyList<Signal> Read(Study study, string input)
    {
        var options = SpectrumReadSettings.From(study.Values, study.Flags.GetValue(SpectrumReadSettings.Mirror));
        if (Directory.Exists(input))
        {
            return SpectrumFiles.Read(input, options);
        }

        var file = InputFile.Load(input);
        try
        {
            return SpectrumFiles.Read(file, options);
        }
        catch (InputException) when (options.Megahertz is null && !SpectrumFiles.IsInstrumentFile(file) && !NamesShifts(file))
        {
            return RelaxationFiles.Read(file, ReadSettings.From(study.Values));
        }
    }

    private static bool NamesShifts(InputFile file) =>
        file.Text.AsSpan(0, Math.Min(file.Text.Length, 4096)).Contains("ppm", StringComparison.OrdinalIgnoreCase);
}
