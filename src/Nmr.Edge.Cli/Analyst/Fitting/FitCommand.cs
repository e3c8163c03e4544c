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

    private static void Run(RelaxationFlags flags)
    {
        var automatic = flags.Values.Text(Components)?.ToLowerInvariant() is "auto";
        var options = flags.Options with { Components = automatic ? null : flags.Values.Value(Components, ParseCount, "1, 2, 3 or auto") };
        new CurveAnalysis<FitLine>(
            () => signal => new(signal is EchoSeries series ? Relaxation.Fit(series, options) : Relaxation.Fit((EchoTrain)signal, options)),
            CurveJson.Default.FitLine,
            CsvLayouts.Fits(),
            new(["Points", $"{options.Model.TimeName()} (95 %)", "Amplitude (95 %)", "Share", "R²"], fit => Rows(fit, options.Model))
        ).Run(flags, lines => FitPlot.ToSvg([.. lines.Select(line => (line.ShortName, line.Fit))]));
    }

    /// <summary>One for each component, and one for the offset. A time says what it is where the file chose another model than the heading's.</summary>
    private static IEnumerable<string[]> Rows(FitLine fit, RelaxationModel headed) =>
        fit
            .Components.Select(part =>
                new[]
                {
                    fit.Fit.Model == headed ? $"{part.Time}" : $"{fit.Fit.Model.TimeName()} = {part.Time}",
                    $"{part.Amplitude}",
                    $"{100 * (part.Amplitude.Value / fit.Amplitude?.Value):F1} %",
                }
            )
            .Concat(fit.Offset is { } offset ? [["offset", $"{offset}", ""]] : [])
            .DefaultIfEmpty(["", "", ""])
            .Select(string[] (part, i) => i == 0 ? [$"{fit.Points}", .. part, $"{fit.R2:F5}"] : ["", .. part, ""]);
}
