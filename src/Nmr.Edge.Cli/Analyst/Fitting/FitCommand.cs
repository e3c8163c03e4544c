using System.CommandLine;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary><c>nmr-edge fit</c>: its flags, and what they mean.</summary>
internal static class FitCommand
{
    private static readonly Setting Components = new("components", "1|2|3|auto", "How many exponentials. Default: auto.");

    public static Command Create() =>
        RelaxationFlags.CreateCommand(
            "fit",
            "Fit one to three exponentials to decays or recoveries.",
            "runs/*.tnt --components 2 --plot runs.svg",
            [Components],
            Run
        );

    private static int? ParseCount(string text) => text is "1" or "2" or "3" ? text[0] - '0' : null;

    private static int Run(RelaxationFlags flags, TextWriter output, ProgressBar progress)
    {
        var automatic = flags.Values.Text(Components)?.ToLowerInvariant() is "auto";
        var options = flags.Options with { Components = automatic ? null : flags.Values.Value(Components, ParseCount, "1, 2, 3 or auto") };
        RowPrinter<RelaxationFit> printer =
            flags.WantsJson ? new JsonFitPrinter(output, flags.Timed)
            : flags.WantsCsv ? new CsvPrinter<RelaxationFit>(output, flags.Timed, CsvLayouts.Fits())
            : new TableFitPrinter(output, options.Model);
        return new RelaxationBatch<RelaxationFit>(flags, printer, progress)
        {
            NewAnalysis = () =>
                signal => signal is EchoSeries series ? Relaxation.Fit(series, options) : Relaxation.Fit((EchoTrain)signal, options),
            Failure = fit => fit.Components.Count == 0 ? fit.Flags[^1].Message : null,
            WorthKeeping = fit => !fit.Curve.Times.IsEmpty,
            Outputs =
            [
                (BatchOutput.Plot(flags.PlotPath), (file, rows) =>
                    file.Write(FitPlot.ToSvg([.. rows.Select(row => (row.ShortName, row.Result))]))
                ),
            ],
        }.Run();
    }
}
