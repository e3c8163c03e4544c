using System.CommandLine;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Host.Cli;

namespace Nmr.Edge.Host.Fitting;

/// <summary><c>nmr-edge fit</c>: its flags, and what they mean.</summary>
internal static class FitCommand
{
    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Files, folders or globs.",
        Arity = ArgumentArity.OneOrMore,
    };
    private static readonly Setting Model = new(
        "model",
        "cpmg|ir|sr",
        "A decay, an inversion recovery or a saturation recovery. Default: cpmg."
    );
    private static readonly Setting Components = new("components", "1|2|3|auto", "How many exponentials. Default: auto.");
    private static readonly Setting Skip = new("skip", "N", "Drop the first N echoes.");
    private static readonly Setting SubtractTail = new("subtract-tail", "N", "Subtract the mean of the last N echoes.");
    private static readonly Setting Plot = new("plot", "FILE.svg", "Draw the data, the fits and their residuals.");
    private static readonly Option<bool> Offset = new("--offset")
    {
        Description = "Fit a constant too. For ir this frees the inversion efficiency.",
    };
    private static readonly Option<bool> Normalize = new("--normalize")
    {
        Description = "Scale the first kept echo, or a recovery's last point, to 1.",
    };
    private static readonly Option<bool> Curves = new("--curves")
    {
        Description = "Fit every column after the time as a curve of its own.",
    };
    private static readonly Option<bool> Csv = new("--csv") { Description = "Print CSV, one row a curve." };
    private static readonly Option<bool> Timing = new("--timing")
    {
        Description = "Add elapsed_us, the time of the analysis alone, to JSON or CSV.",
    };

    public static Command Create()
    {
        var command = Commands.Create(
            "fit",
            "Fit one to three exponentials to decays or recoveries.",
            "runs/*.tnt --components 2 --plot runs.svg",
            [Model, Components, Skip, SubtractTail, Plot, .. ReadSettings.All],
            Csv,
            Offset,
            Normalize,
            Curves,
            Timing
        );
        command.Add(Files);
        command.SetAction(Run);
        return command;
    }

    private static RelaxationModel? ParseModel(string name) => RelaxationModels.ByName.TryGetValue(name, out var model) ? model : null;

    private static int? ParseCount(string text) => text is "1" or "2" or "3" ? text[0] - '0' : null;

    private static int Run(ParseResult flags)
    {
        var values = new SettingValues(flags) { UseEnvironment = false };
        var inputs = flags.GetRequiredValue(Files);
        if (inputs.FirstOrDefault(input => input.StartsWith('-') && !Path.Exists(input)) is { } unknown)
        {
            var known = flags.CommandResult.Command.Options.Select(option => option.Name);
            throw new UsageException($"fit has no flag {unknown}. {Formats.Spelling.Suggest(unknown, known)}");
        }

        var options = new FitOptions
        {
            Model = values.Value(Model, ParseModel, "cpmg, ir or sr") ?? RelaxationModel.Cpmg,
            Components = values.Text(Components)?.ToLowerInvariant() is "auto"
                ? null
                : values.Value(Components, ParseCount, "1, 2, 3 or auto"),
            Offset = flags.GetValue(Offset),
            Skip = values.Count(Skip, least: 0) ?? 0,
            SubtractTail = values.Count(SubtractTail, least: 0) ?? 0,
            Normalize = flags.GetValue(Normalize),
        };
        var reading = ReadSettings.From(values) with { Curves = flags.GetValue(Curves) };

        // Insisting on the extension also keeps `--plot a.csv b.csv` from overwriting an input.
        var plot = values.Path(Plot);
        if (plot is not null && !plot.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
        {
            throw values.Wrong(Plot, $"must name an .svg file, not \"{plot}\".");
        }

        using var output = new StreamWriter(Console.OpenStandardOutput(), Console.OutputEncoding, bufferSize: 1 << 16)
        {
            NewLine = "\n",
            AutoFlush = !Console.IsOutputRedirected,
        };
        FitPrinter printer = (flags.GetValue(Commands.Json), flags.GetValue(Csv)) switch
        {
            (true, true) => throw new UsageException("Give --json or --csv, not both."),
            (true, _) => new JsonFitPrinter(output, flags.GetValue(Timing)),
            (_, true) => new CsvFitPrinter(output, flags.GetValue(Timing)),
            _ => new TableFitPrinter(output, options.Model),
        };
        using var progress = new ProgressBar(Console.IsErrorRedirected ? null : Console.Error, TimeProvider.System);
        return new FitBatch(reading, options, printer, progress, plot).Run(inputs) ? ExitStatus.Done : ExitStatus.Failed;
    }
}
