using System.CommandLine;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary>The flags that <c>fit</c> and <c>ilt</c> share, as one command line gave them.</summary>
internal sealed class RelaxationFlags
{
    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Files, folders or globs.",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Setting Model = new(
        "model",
        "cpmg|ir|sr",
        "A decay, an inversion recovery or a saturation recovery. Default: what the file says, or else cpmg."
    );
    private static readonly Setting Skip = new("skip", "N", "Drop the first N echoes.");
    private static readonly Setting SubtractTail = new("subtract-tail", "N", "Subtract the mean of the last N echoes.");
    private static readonly Setting Plot = new("plot", "FILE.svg", "Draw the results, with the data and the residuals.");
    private static readonly Option<bool> Offset = new("--offset")
    {
        Description = "Fit a constant too. For ir this frees the inversion efficiency.",
    };
    private static readonly Option<bool> Normalize = new("--normalize")
    {
        Description = "Scale the first kept echo, or a recovery's last point, to 1.",
    };
    private static readonly Option<bool> Magnitude = new("--magnitude")
    {
        Description = "An inversion recovery is a magnitude: restore its signs.",
    };
    private static readonly Option<bool> Curves = new("--curves")
    {
        Description = "Take every column after the time as a curve of its own.",
    };
    private static readonly Option<bool> Csv = new("--csv") { Description = "Print CSV, one row a curve." };
    private static readonly Option<bool> Timing = new("--timing")
    {
        Description = "Add elapsed_us, the time of the analysis alone, to JSON or CSV.",
    };

    public RelaxationFlags(Study study)
    {
        Study = study;
        var flags = study.Flags;
        var magnitude = flags.GetValue(Magnitude);
        Options = new FitOptions
        {
            Offset = flags.GetValue(Offset),
            Skip = Values.Count(Skip, least: 0) ?? 0,
            SubtractTail = Values.Count(SubtractTail, least: 0) ?? 0,
            Normalize = flags.GetValue(Normalize),
            Magnitude = magnitude,
        };
        Options = Values.Value(Model, ParseModel, "cpmg, ir or sr") is { } model ? Options with { Model = model } : Options;
        if (magnitude && Options.Model != RelaxationModel.InversionRecovery)
        {
            throw new UsageException("--magnitude needs --model ir. The floor under a decay's magnitude is found by fit itself.");
        }

        Reading = ReadSettings.From(Values) with { Curves = flags.GetValue(Curves) };
        PlotPath = study.OutputPath(Plot, ".svg");
        study.RefuseTwoForms();
    }

    public Study Study { get; }

    public SettingValues Values => Study.Values;

    /// <summary>The model, and how to prepare each curve.</summary>
    public FitOptions Options { get; }

    public ReadOptions Reading { get; }

    public string? PlotPath { get; }

    public static Command CreateCommand(string name, string summary, string example, Setting[] own, Action<RelaxationFlags> run)
    {
        Setting[] settings = [Model, .. own, Skip, SubtractTail, Plot, .. ReadSettings.All];
        var command = Commands.Create(name, summary, example, settings, Csv, Offset, Normalize, Magnitude, Curves, Timing);
        return Study.Runs(command, dashes: "-", study => run(new RelaxationFlags(study)), Files);
    }

    private static RelaxationModel? ParseModel(string name) => RelaxationModels.ByName.TryGetValue(name, out var model) ? model : null;
}
