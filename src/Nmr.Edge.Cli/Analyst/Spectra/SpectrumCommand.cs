using System.CommandLine;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary><c>nmr-edge spectrum</c>: processes every signal of every input.</summary>
internal static class SpectrumCommand
{
    private static readonly Argument<string[]> Paths = new("PATH")
    {
        Description = "Files, Bruker or Magritek folders, folders of those, or globs.",
        Arity = ArgumentArity.OneOrMore,
    };
    public static readonly Setting Plot = new("plot", "FILE.svg", "Draw the spectra.");
    public static readonly Option<bool> Timing = new("--timing")
    {
        Description = "Add elapsed_us, the time of the analysis alone, to the JSON.",
    };

    private static readonly Setting Protons = new("protons", "N", "What the first region counts as, for the relative areas. Default: 1.");
    private static readonly Setting Out = new("out", "FILE.csv", "Write the processed spectrum, as CSV or as JCAMP-DX (.jdx).");

    public static Command Create()
    {
        var command = Commands.Create(
            "spectrum",
            "Turn FIDs or spectra into peaks and areas.",
            "aspirin/1 --integrate 7.60:7.47 --integrate 2.34:2.21 --plot aspirin.svg",
            [.. SpectrumSettings.All, Protons, Out, Plot, .. SpectrumReadSettings.WithTables],
            [.. SpectrumSettings.Regions, SpectrumReadSettings.Mirror, Timing]
        );
        return Study.Runs(command, dashes: "-", Run, Paths);
    }

    private static void Run(Study study)
    {
        var values = study.Values;
        var output = BatchOutput.At(values.OutputPath(Out, SignalOutput.Extensions), NamesInputs);
        var batch = new Batch(study, values.OutputPath(Plot, ".svg")) { Summary = output };
        var reading = SpectrumReadSettings.From(values, study.Flags.GetValue(SpectrumReadSettings.Mirror));
        var options = SpectrumSettings.From(study.Flags, values);
        var protons = values.Number(Protons, 1e-9, 1e9, "a number above zero") ?? 1;
        List<(string Name, SpectrumResult Result)> kept = [];
        batch.ForEach(SpectrumPaths.Expand, path => SpectrumFiles.Read(path, reading), Process);
        if (kept.Count > 0)
        {
            study.Try(() => output?.Write(text => SignalOutput.Write(text, output.Path, batch.Inputs[0], OnOneAxis(kept))));
            batch.Draw(() => SpectrumPlot.ToSvg(kept));
        }

        void Process(string path, IReadOnlyList<Signal> signals)
        {
            foreach (var signal in signals)
            {
                var result = study.Analyse(path, () => SpectrumAnalysis.Analyse(signal, options));
                var name = signal.Name is null ? path : $"{path}: {signal.Name}";
                var line = new SpectrumLine(path, signal.Name, result, protons);
                study.Print(line, SpectrumJson.Default.SpectrumLine, text => text.WriteLine(string.Join('\n', SpectrumText.Of(line))));

                // Numbers that failed a gate are a result, marked as invalid. Numbers that could not be found at all are a failure.
                var failed = result.Spectrum is null || result.Areas.Any(area => area.Area is null);
                study.Failed |= failed;
                foreach (var flag in result.Flags.Distinct())
                {
                    (failed && flag.Invalidates ? Terminal.Error : (Action<string>)Terminal.Warning)($"{name}: {flag.Message}");
                }

                if ((output ?? batch.Plot) is not null && result.Spectrum is not null)
                {
                    kept.Add((name, result));
                }
            }
        }
    }

    /// <summary>A table of several results has a column named for each input.</summary>
    private static bool NamesInputs(string heading, IReadOnlyList<string> inputs) =>
        heading.Split(',') is ["ppm", _, _, ..] columns && columns.Skip(1).All(column => inputs.Contains(column.Split(": ")[0]));

    /// <summary>The real parts. Each was referenced by itself, so the later ones are interpolated on the axis of the first.</summary>
    private static List<Signal> OnOneAxis(List<(string Name, SpectrumResult Result)> kept)
    {
        var axis = kept[0].Result.Spectrum!.Ppm;
        return [.. kept.Select(each => Resampled(each.Name, each.Result.Spectrum!))];

        Spectrum Resampled(string name, Spectrum spectrum) =>
            new(axis, SpectrumAnalysis.ValuesAt(spectrum, axis.Span))
            {
                Name = name,
                Megahertz = spectrum.Megahertz,
                Conditions = spectrum.Conditions,
            };
    }
}
