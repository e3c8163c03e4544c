using System.CommandLine;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Cli.Analyst.Fitting;

/// <summary><c>nmr-edge ilt</c>: its flags, and what they mean.</summary>
internal static class InversionCommand
{
    private static readonly Setting Alpha = new("alpha", "auto|X", "The smoothing: the weight of the squared amplitudes. Default: auto.");
    private static readonly Setting Range = new(
        "range",
        "MIN:MAX",
        "The first and last bin, such as 0.1ms:10s. Default: the first time to three times the last."
    );
    private static readonly Setting T1Range = new(
        "t1-range",
        "MIN:MAX",
        "The same for a map's T1. Default: --range, or else from the delays."
    );
    private static readonly Setting Bins = new("bins", "N", "How many bins. Default: 100, or 64 along each axis of a map.");
    private static readonly Setting Cutoffs = new("cutoffs", "T,T...", "Give the fractions between these times, such as 3ms,33ms.");
    private static readonly Setting Out = new("out", "FILE.csv", "Save the distribution or the map, one row a bin.");

    public static Command Create() =>
        RelaxationFlags.CreateCommand(
            "ilt",
            "Invert decays or recoveries to distributions of relaxation times, and IR-CPMG series to T1-T2 maps.",
            "core.txt --cutoffs 3ms,33ms --plot core.svg",
            [Alpha, Range, T1Range, Bins, Cutoffs, Out],
            Run
        );

    private static void Run(RelaxationFlags flags)
    {
        var options = ReadOptions(flags.Values, flags.Options);
        var bins = BatchOutput.At(flags.Values.OutputPath(Out, ".csv"), (heading, _) => CsvLayouts.HeadsOnlyBins(heading));
        new CurveAnalysis<DistributionLine>(
            () => Analysis(options),
            CurveJson.Default.DistributionLine,
            CsvLayouts.Summaries(options.Cutoffs.Count),
            new(["Part", "Log mean (95 %)", "Amount (95 %)", "Alpha"], line => Rows(line.Found))
        ).Run(flags, lines => DistributionPlot.ToSvg([.. lines.Select(line => (line.ShortName, line.Found))]), bins, CsvLayouts.WriteBins);
    }

    private static Func<Signal, DistributionLine> Analysis(InversionOptions options)
    {
        var inverter = new LaplaceInverter(options);
        return signal =>
            signal is not EchoSeries series ? new(inverter.Invert((EchoTrain)signal))
            : options.Bins > InputLimits.MapBins
                ? throw new ArgumentException($"--bins {options.Bins} is over a map's limit of {InputLimits.MapBins} an axis.")
            : new(inverter.Invert(series));
    }

    /// <summary>One for the whole distribution, then one for each part of it.</summary>
    private static IEnumerable<string[]> Rows(RelaxationDistribution found)
    {
        (string Name, string Times, Quantity? Amount)[] parts =
        [
            .. found.Peaks.Select((peak, i) => ($"peak {i + 1}", Times(peak.Time, peak.T1), Percent(peak.Fraction))),
            .. found.Bands.Select(band => (Name(band), "", Percent(band.Fraction))),
            ("offset", "", found.Offset),
            ("inversion", "", Percent(found.InversionEfficiency)),
        ];
        return parts
            .Where(part => part.Amount is not null)
            .Select(part => new[] { part.Name, part.Times, $"{part.Amount}", "" })
            .Prepend(["total", Times(found.LogMean, found.Map?.T1LogMean), $"{found.Total}", $"{found.Alpha:G3}"]);

        string Times(Quantity? time, Quantity? t1) =>
            time is null ? ""
            : t1 is null ? $"{found.Model.TimeName()} {time}"
            : $"T1 {t1}, T2 {time}";

        static string Name(DistributionBand band) =>
            band.From is not { } from ? $"under {Duration.Format(band.To ?? 0)}"
            : band.To is not { } to ? $"over {Duration.Format(from)}"
            : $"{Duration.Format(from)} to {Duration.Format(to)}";

        static Quantity? Percent(Quantity? share) => share is { } part ? new(100 * part.Value, 100 * part.U, 100 * part.U95, "%") : null;
    }

    private static InversionOptions ReadOptions(SettingValues values, FitOptions shared)
    {
        const string aRange = "two different durations above zero, such as 0.1ms:10s";
        var range = values.Value(Range, ParseRange, aRange);
        var bins = values.Count(Bins, least: 2);
        return new InversionOptions
        {
            // Setting a model changes the options only if none was given, and then the file decides.
            StatedModel = (shared with { Model = shared.Model }) == shared ? shared.Model : null,
            Alpha = values.Text(Alpha)?.ToLowerInvariant() is "auto"
                ? null
                : values.Number(Alpha, 0, LaplaceInverter.LargestAlpha, "auto, or a number from 0 to 1e30"),
            Range = range,
            T1Range = values.Value(T1Range, ParseRange, aRange) ?? range,
            Bins = bins > InputLimits.Bins ? throw values.Wrong(Bins, $"{bins} is over the limit of {InputLimits.Bins}.") : bins,
            Cutoffs = values.Text(Cutoffs) is not { } cutoffs
                ? []
                : ParseTimes(cutoffs, ',')
                    ?? throw values.Wrong(Cutoffs, $"must be durations above zero, such as 3ms,33ms, not \"{cutoffs}\"."),
            Offset = shared.Offset,
            Skip = shared.Skip,
            SubtractTail = shared.SubtractTail,
            Normalize = shared.Normalize,
            Magnitude = shared.Magnitude,
        };
    }

    private static (double, double)? ParseRange(string text) =>
        text.AsSpan().Count(':') == 1 && ParseTimes(text, ':') is [var min, var max] ? (min, max) : null;

    /// <returns>The different times in rising order, or null unless all are above zero.</returns>
    private static double[]? ParseTimes(string text, char separator) =>
        text.Split(separator).Select(part => Duration.TryParse(part, out var seconds) ? seconds : 0).Distinct().Order().ToArray()
            is [> 0, ..] times
            ? times
            : null;
}
