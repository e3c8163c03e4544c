using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Instrument;

/// <summary>Opens a mass spectrometer for the service.</summary>
internal static partial class MassLineOpener
{
    public static MassSource Open(
        ServiceSettings settings,
        Method method,
        CoreLink core,
        Journal journal,
        AlarmPanel alarms,
        ILogger logger
    )
    {
        var line = settings.Hardware.Line(method, settings.Hardware.Board.SpectrometerFor(method)!, core, settings.DataFolder, alarms);
        line.Journal = journal;
        line.Tuned += tune =>
        {
            MassTuneCommand.WriteReport(line.Store.ReportPath, tune, line.Store.Simulated);
            LogTuned(logger, tune.Calibration.Matches.Count, tune.WorstError, line.Store.ReportPath);
        };
        var summary = ScheduleListing.Summary(line.Instrument.Program);
        LogSchedule(logger, summary);
        CoreCommand.Open(core, CancellationToken.None);
        return line;
    }

    [LoggerMessage(LogLevel.Information, "{Summary}")]
    private static partial void LogSchedule(ILogger logger, string summary);

    [LoggerMessage(
        LogLevel.Information,
        "Calibrated the mass axis on {Ions} ions of FC-43, the worst {Error:F3} u off. The report is {Report}."
    )]
    private static partial void LogTuned(ILogger logger, int ions, double error, string report);
}
