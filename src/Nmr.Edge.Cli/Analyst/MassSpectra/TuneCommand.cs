using System.CommandLine;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using static Nmr.Edge.Cli.Analyst.MassSpectra.MassSettings;

namespace Nmr.Edge.Cli.Analyst.MassSpectra;

/// <summary><c>nmr-edge ms calibrate</c>: the mass axis and a tune report, from a scan of FC-43.</summary>
internal static class TuneCommand
{
    internal static readonly Setting Degree = new("degree", "N", "Of the polynomial, from 1 to 6. Default: chosen from 1 to 4.");
    private static readonly Setting Tolerance = new("tolerance", "U", "How far a peak may be from its ion. Default: 0.5.");
    private static readonly Setting Previous = new(
        "previous",
        "FILE.toml|none",
        "The earlier calibration. Default: the file's own masses."
    );
    private static readonly Setting Out = new("out", "FILE.toml", "Accept the calibration, and write it for --mass-axis.");
    private static readonly Setting MostError = new("max-error", "U", "The tune's limit on a main ion's mass error. Default: 0.25.");
    private static readonly Setting Widths = new("widths", "A:B", "Its limits on the width at half height. Default: 0.1:1.");
    private static readonly Setting LeastAbundance = new("min-abundance", "PERCENT", "Its limit on 219 and 502, against 69. Default: 1.");
    private static readonly Setting Isotopes = new(
        "isotope-tolerance",
        "PERCENT",
        "Its limit on an isotope ratio's relative error. Default: 50."
    );
    private static readonly Setting MostAir = new("max-air", "PERCENT", "Its limit on each of 18, 28 and 32, against 69. Default: 20.");
    internal static readonly Option<string[]> Add = new("--add")
    {
        Description = "Also use the peak nearest to this mass, or MZ=PLACE for the one at a place. Repeatable.",
        HelpName = "MZ",
    };
    internal static readonly Option<string[]> Drop = new("--drop") { Description = "Leave this ion out. Repeatable.", HelpName = "MZ" };

    public static Command Create() =>
        Subcommand(
            "calibrate",
            "Match a scan of FC-43 (PFTBA), fit the mass axis, and report on the tune.",
            "fc43.cdf --degree 3 --drop 576 --out axis.toml",
            [
                Degree,
                Tolerance,
                Previous,
                Out,
                Study.Report,
                Time,
                Background,
                MostError,
                Widths,
                LeastAbundance,
                Isotopes,
                MostAir,
                .. Reading,
            ],
            [Add, Drop],
            Run
        );

    /// <summary>What the operator's flags change.</summary>
    internal static MassCalibrationOptions Edits(Study study) =>
        new()
        {
            Degree = study.Values.Value(Degree, ParseDegree, "from 1 to 6"),
            Add = study.List(Add, ParseAddition, "a mass, or a mass and its peak's place as in 69=-0.71"),
            Drop = study.List(Drop, ParseMass, "a mass, such as 576"),
        };

    internal static int? ParseDegree(string text) =>
        int.TryParse(text, out var degree) && degree is >= 1 and <= MassCalibrationOptions.HighestDegree ? degree : null;

    private static void Run(Study study)
    {
        var (values, usual) = (study.Values, new TuneLimits());
        var batch = new MassBatch(study) { Options = ReadOptions(values) with { AxisIsControl = true } };
        var (output, report) = (batch.Output(Out, ".toml"), batch.Output(Study.Report, ".html"));
        if (output is not null && values.Path(Axis) is { } applied)
        {
            throw new UsageException(
                $"--out would hold only the error that --mass-axis leaves. To renew that calibration, give it as --previous {applied}."
            );
        }

        var options = Edits(study) with
        {
            Previous = values.Path(Previous) switch
            {
                null => MassAxis.Identity,
                "none" => null,
                var path => MassAxisFile.Read(InputFile.Load(path)),
            },
            Tolerance = values.Positive(Tolerance) ?? new MassCalibrationOptions().Tolerance,
        };
        var limits = new TuneLimits
        {
            MassError = values.Positive(MostError) ?? usual.MassError,
            Width = values.Masses(Widths) ?? usual.Width,
            Abundance = values.NotNegative(LeastAbundance) ?? usual.Abundance,
            IsotopeRatio = values.Positive(Isotopes) / 100 ?? usual.IsotopeRatio,
            AirAndWater = values.NotNegative(MostAir) ?? usual.AirAndWater,
        };
        batch.ForEach((path, run) =>
        {
            var (scan, calibration, tune) = study.Analyse(path, () =>
            {
                var net = MassBatch.Pick(run, values);
                var fitted = MassCalibration.Fit(Centroids.Find(net), options);
                var gross = MassBatch.Pick(run, values, lessBackground: false);
                return (
                    net,
                    fitted,
                    TuneReport.Of(
                        fitted,
                        Centroids.Find(gross),
                        gross.Masses.Span is [var first, .., var last] ? (first, last) : default,
                        limits
                    )
                );
            });
            var line = TuneSections.Line(path, calibration, tune);
            var sections = TuneSections.Of(line, calibration, scan);
            batch.Show(path, line, MassJson.Default.TuneLine, calibration.Flags, () => sections, flag => !flag.Invalidates);
            if (report is not null)
            {
                study.WritePage(report, $"Tune report: {run.Name}", sections);
            }

            if (calibration is not { IsValid: true, Axis: { } axis })
            {
                throw new InputException(
                    path,
                    $"there is no calibration to accept. {calibration.Flags.First(flag => flag.Invalidates).Message}"
                );
            }

            if (output is not null)
            {
                OutputFile.WriteText(output, MassAxisFile.ToText(axis));
            }
        });
    }

    internal static (double Mass, double? Control)? ParseAddition(string text) =>
        text.Split('=') switch
        {
            [var alone] when ParseMass(alone) is { } mass => (mass, null),
            [var first, var second] when ParseMass(first) is { } mass && SettingValues.ParseNumber(second) is { } control => (
                mass,
                control
            ),
            _ => null,
        };
}
