using System.CommandLine;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Instruments.MassBoard;

namespace Nmr.Edge.Cli.Engineer.MassBoard;

/// <summary>Tuning and schedules of the mass board.</summary>
internal sealed partial class MassBench : Bench
{
    public override string Converter => "detector";

    public override IReadOnlyList<Option> TuneOptions => MassTuneCommand.Options;

    public override int Tune(BenchJob job, bool fresh) => MassTuneCommand.Run(job, fresh);

    public override int ShowSequence(BenchJob job, string? plot) =>
        ScheduleListing.Show(
            job.Method.Name,
            job.Method.Compile(((MassBoardSetup)job.Rig.Setup).Settings),
            job.Flags.GetValue(Commands.Json),
            plot
        );

    public override Action<Instrument, CancellationToken> StayAt(double mass, bool calibrant)
    {
        var calibrated = false;
        return (instrument, cancellation) =>
        {
            var line = (MassBoardInstrument)instrument;
            if (!calibrated)
            {
                line.Calibrate(cancellation);
                calibrated = true;
            }

            line.Instrument.Dwell(mass, calibrant, cancellation);
        };
    }

    public override void Narrate(Instrument instrument, ILogger logger)
    {
        var line = (MassBoardInstrument)instrument;
        line.Tuned += tune =>
        {
            MassTuneCommand.WriteReport(line.Store.ReportPath, tune, line.Store.Simulated);
            LogTuned(logger, tune.Calibration.Matches.Count, tune.WorstError, line.Store.ReportPath);
        };
        var summary = ScheduleListing.Summary(line.Instrument.Program);
        LogSchedule(logger, summary);
    }

    [LoggerMessage(LogLevel.Information, "{Summary}")]
    private static partial void LogSchedule(ILogger logger, string summary);

    [LoggerMessage(
        LogLevel.Information,
        "Calibrated the mass axis on {Ions} ions of FC-43, the worst {Error:F3} u off. The report is {Report}."
    )]
    private static partial void LogTuned(ILogger logger, int ions, double error, string report);
}
