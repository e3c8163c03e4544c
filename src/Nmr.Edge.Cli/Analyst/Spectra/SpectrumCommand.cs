using System.CommandLine;
using System.Diagnostics;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Spectra;

/// <summary><c>nmr-edge spectrum</c>: processes every signal of every input, in order. One that fails is reported, and the rest carry on.</summary>
internal sealed class SpectrumCommand(SpectrumReadOptions reading, SpectrumOptions options, SpectrumPrinter printer, bool keep)
{
    private static readonly Argument<string[]> Paths = new("PATH")
    {
        Description = "Files, Bruker or Magritek folders, folders of those, or globs.",
        Arity = ArgumentArity.OneOrMore,
    };
    public static readonly Setting Plot = new("plot", "FILE.svg", "Draw the spectra.");

    private static readonly Setting Protons = new("protons", "N", "What the first region counts as, for the relative areas. Default: 1.");
    private static readonly Setting Out = new("out", "FILE.csv", "Write the processed spectrum, as CSV or as JCAMP-DX (.jdx).");

    private readonly List<(string Name, SpectrumResult Result)> _kept = [];
    private bool _allWell = true;

    public static Command Create()
    {
        var command = Commands.Create(
            "spectrum",
            "Turn FIDs or spectra into peaks and areas.",
            "aspirin/1 --integrate 7.60:7.47 --integrate 2.34:2.21 --plot aspirin.svg",
            [.. SpectrumSettings.All, Protons, Out, Plot, .. SpectrumReadSettings.WithTables],
            [.. SpectrumSettings.Regions, SpectrumReadSettings.Mirror, SpectrumPrinter.Timing]
        );
        command.Add(Paths);
        command.SetAction(Run);
        return command;
    }

    private static int Run(ParseResult flags)
    {
        var values = new SettingValues(flags) { UseEnvironment = false };
        var inputs = flags.GetRequiredValue(Paths);
        Commands.RefuseStrayFlags(flags, inputs);
        var output = values.OutputPath(Out, SignalOutput.Extensions) is { } path ? new BatchOutput(path, NamesInputs) : null;
        var plot = BatchOutput.Plot(values.OutputPath(Plot, ".svg"));
        var batch = new SpectrumCommand(
            SpectrumReadSettings.From(values, flags.GetValue(SpectrumReadSettings.Mirror)),
            SpectrumSettings.From(flags, values),
            new SpectrumPrinter(
                flags.GetValue(Commands.Json),
                flags.GetValue(SpectrumPrinter.Timing),
                values.Number(Protons, 1e-9, 1e9, "a number above zero") ?? 1
            ),
            keep: (output ?? plot) is not null
        );
        return batch.Run(inputs, output, plot) ? ExitStatus.Done : ExitStatus.Failed;
    }

    /// <summary>A table of several results has a column named for each input.</summary>
    private static bool NamesInputs(string heading, IReadOnlyList<string> inputs) =>
        heading.Split(',') is ["ppm", _, _, ..] columns && columns.Skip(1).All(column => inputs.Contains(column.Split(": ")[0]));

    private bool Run(string[] inputs, BatchOutput? output, BatchOutput? plot)
    {
        List<string> paths = [];
        foreach (var input in inputs)
        {
            Attempt(() => paths.AddRange(SpectrumPaths.Expand(input)));
        }

        plot?.LeaveOutOf(paths, inputs);
        output?.LeaveOutOf(paths, inputs);
        foreach (var path in paths)
        {
            Attempt(() => Process(path));
        }

        if (output is not null && _kept.Count > 0)
        {
            Attempt(() => output.Write(text => SignalOutput.Write(text, output.Path, paths[0], OnOneAxis())));
        }

        if (plot is not null && _kept.Count > 0)
        {
            Attempt(() => plot.Write(text => text.Write(SpectrumPlot.ToSvg(_kept))));
        }

        return _allWell;
    }

    private void Process(string path)
    {
        foreach (var signal in SpectrumFiles.Read(path, reading))
        {
            var start = Stopwatch.GetTimestamp();
            var result = SpectrumAnalysis.Analyse(signal, options);
            var elapsed = Stopwatch.GetElapsedTime(start);
            var name = signal.Name is null ? path : $"{path}: {signal.Name}";
            printer.Print(path, signal.Name, result, elapsed);

            // Numbers that failed a gate are a result, marked as invalid. Numbers that could not be found at all are a failure.
            var failed = result.Spectrum is null || result.Areas.Any(area => area.Area is null);
            _allWell &= !failed;
            foreach (var flag in result.Flags.Distinct())
            {
                (failed && flag.Invalidates ? Terminal.Error : (Action<string>)Terminal.Warning)($"{name}: {flag.Message}");
            }

            if (keep && result.Spectrum is not null)
            {
                _kept.Add((name, result));
            }
        }
    }

    /// <summary>The real parts. Each was referenced by itself, so the later ones are interpolated on the axis of the first.</summary>
    private List<Signal> OnOneAxis()
    {
        var axis = _kept[0].Result.Spectrum!.Ppm;
        return [.. _kept.Select(each => Resampled(each.Name, each.Result.Spectrum!))];

        Spectrum Resampled(string name, Spectrum spectrum) =>
            new(axis, SpectrumAnalysis.ValuesAt(spectrum, axis.Span))
            {
                Name = name,
                Megahertz = spectrum.Megahertz,
                Conditions = spectrum.Conditions,
            };
    }

    private void Attempt(Action work)
    {
        try
        {
            work();
        }
        catch (InputException error)
        {
            Terminal.Error(error.Message);
            _allWell = false;
        }
    }
}
