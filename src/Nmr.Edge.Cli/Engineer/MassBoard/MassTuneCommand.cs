using System.CommandLine;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Cli.Analyst.MassSpectra;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Instruments.MassBoard;

namespace Nmr.Edge.Cli.Engineer.MassBoard;

/// <summary><c>nmr-edge tune</c> on a mass spectrometer: scan FC-43, show the calibration, let it be edited, and accept it.</summary>
internal static class MassTuneCommand
{
    private const string Edits = "add MZ, add MZ=PLACE, drop MZ, degree N, degree auto, peaks, accept or quit";

    private static readonly Option<bool> Review = new("--review")
    {
        Description = $"Mass axis: before accepting, read edits from the keyboard: {Edits}.",
    };
    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Mass axis: show the calibration, and do not accept it.",
    };

    public static Option[] Options =>
        [TuneCommand.Degree.Option, Study.Report.Option, Study.Plot.Option, TuneCommand.Add, TuneCommand.Drop, Review, DryRun];

    public static int Run(BenchJob job, bool fresh)
    {
        var (flags, rig, method, data) = job;
        var study = new Study(flags);
        var (options, report, plot) = (
            TuneCommand.Edits(study),
            study.OutputPath(Study.Report, ".html"),
            study.OutputPath(Study.Plot, ".svg")
        );
        rig.Accept(method);
        (CalibrantScan Scan, Station.Cycle.MassStore Store)? measured = null;
        var status = InstrumentCommands.WithCore(rig, (core, cancellation) =>
        {
            var alarms = new AlarmPanel("", TimeProvider.System);
            alarms.Changed += alarm => Terminal.Warning(alarm.Message);
            var line = (MassBoardInstrument)rig.Setup.Open(new(method, core, data, alarms));
            options = options with { Previous = line.Instrument.Axis = fresh ? null : line.Instrument.Axis };
            measured = (line.Instrument.ScanCalibrant(cancellation), line.Store);
        });
        if (measured is not var (scan, store))
        {
            return Math.Max(status, ExitStatus.Failed);
        }

        // The instrument is safe by now, however long the operator thinks.
        var (tune, wanted) = flags.GetValue(Review) ? Reviewed(scan, options, store.Simulated) : (Fit(scan, options), true);
        var accepted = wanted && tune.Objection is null && !flags.GetValue(DryRun);
        if (accepted)
        {
            store.WriteAxis(tune.Calibration.Axis!);
            WriteReport(store.ReportPath, tune, store.Simulated);
        }

        var (summary, sections) = Sections(tune, store.Simulated);
        if (study.Json)
        {
            Study.WriteJson(summary with { Accepted = accepted }, MassJson.Default.TuneLine);
        }
        else
        {
            SectionText.Write(Console.Out, flags.GetValue(Review) ? [] : sections);
            Console.WriteLine(
                accepted ? $"Accepted, and stored as {Terminal.Plain(store.AxisPath)}." : "Not accepted. Nothing has changed."
            );
        }

        Study.Warn(tune.Calibration.Flags, "tune");
        if (report is not null)
        {
            WriteReport(report, tune, store.Simulated);
        }

        if (plot is not null && sections[0].Plot is { } draw)
        {
            OutputFile.WriteText(plot, draw());
        }

        return tune.Objection is null ? ExitStatus.Done : ExitStatus.Failed;
    }

    public static void WriteReport(string path, MassTune tune, bool simulated) =>
        OutputFile.WriteText(
            path,
            ReportSection.ToHtml(
                "Tune report",
                [("instrument", Name(tune, simulated)), ("time", $"{DateTimeOffset.UtcNow:u}")],
                Sections(tune, simulated).Sections
            )
        );

    private static string Name(MassTune tune, bool simulated) =>
        $"the {(simulated ? "simulated " : "")}{tune.Scan.Analyser.ToString().ToLowerInvariant()}";

    private static (TuneLine Line, List<ReportSection> Sections) Sections(MassTune tune, bool simulated)
    {
        var line = TuneSections.Line(Name(tune, simulated), tune.Calibration, tune.Report) with
        {
            Flags = MassJson.Names(tune.Calibration.Flags),
        };
        return (line, TuneSections.Of(line, tune.Calibration, tune.Scan.Spectrum));
    }

    private static MassTune Fit(CalibrantScan scan, MassCalibrationOptions options)
    {
        try
        {
            return scan.Fit(options);
        }
        catch (MassAnalysisException error)
        {
            throw new UsageException($"Nothing has changed: {error.Message}");
        }
    }

    /// <summary>The dialogue is on standard error, so that --json still prints JSON alone. The end of the input is quit.</summary>
    private static (MassTune Tune, bool Wanted) Reviewed(CalibrantScan scan, MassCalibrationOptions options, bool simulated)
    {
        var tune = Fit(scan, options);
        SectionText.Write(Console.Error, Sections(tune, simulated).Sections);
        while (true)
        {
            Console.Error.Write($"{Edits}> ");
            var words = Console
                .ReadLine()
                ?.ToLowerInvariant()
                .Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            try
            {
                switch (words)
                {
                    case null or ["quit"]:
                        return (tune, false);
                    case ["accept"]:
                        return tune.Objection is { } objection ? throw new UsageException(objection.Message) : (tune, true);
                    case ["peaks"]:
                        SectionText.Columns(
                            Console.Error,
                            [
                                ["place", "m/z", "intensity"],
                                .. scan.Net.Select(peak =>
                                    new[]
                                    {
                                        $"{peak.Position:G6}",
                                        $"{tune.Calibration.Axis?.MassAt(peak.Position):F2}",
                                        $"{peak.Intensity:G3}",
                                    }
                                ),
                            ]
                        );
                        break;
                    case [_, ..]:
                        var edited = Edited(options, words);
                        (tune, options) = (Fit(scan, edited), edited);
                        SectionText.Write(Console.Error, Sections(tune, simulated).Sections);
                        break;
                }
            }
            catch (UsageException error)
            {
                Terminal.Error(error.Message);
            }
        }
    }

    private static MassCalibrationOptions Edited(MassCalibrationOptions options, string[] words)
    {
        return words switch
        {
            ["degree", "auto"] => options with { Degree = null },
            ["degree", var text] when TuneCommand.ParseDegree(text) is { } degree => options with { Degree = degree },
            ["add", var text] when TuneCommand.ParseAddition(text) is { } added => options with { Add = [.. options.Add, added] },
            ["drop", var text] when MassSettings.ParseMass(text) is { } mass => options with
            {
                Add = [.. options.Add.Where(added => !Same(added.Mass, mass))],
                Drop =
                    options.Add.Any(added => Same(added.Mass, mass)) && !options.Ions.Any(ion => Same(ion.Mass, mass))
                        ? options.Drop
                        : [.. options.Drop, mass],
            },
            _ => throw new UsageException($"Type {Edits}. A degree is from 1 to {MassCalibrationOptions.HighestDegree}."),
        };

        static bool Same(double one, double other) => Math.Abs(one - other) < 0.5;
    }
}
