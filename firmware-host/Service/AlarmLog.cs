using Nmr.Edge.Station.Alarms;

namespace Nmr.Edge.Host.Service;

/// <summary>Logs each alarm as it is raised and cleared.</summary>
internal static partial class AlarmLog
{
    public static ServicePart Part { get; } = new([], [], _ => Open);

    private static IHostedService? Open(OpenStation station)
    {
        var (alarms, logger) = (station.Cycle.Alarms, station.Logger);
        alarms.Changed += Show;
        foreach (var alarm in alarms.Active)
        {
            Show(alarm);
        }

        return null;

        void Show(Alarm alarm)
        {
            if (alarm.State == AlarmState.Raised)
            {
                LogRaised(logger, alarm.Name, alarm.Message);
            }
            else if (alarm.State == AlarmState.Cleared)
            {
                LogCleared(logger, alarm.Name);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Alarm {Name}: {Message}")]
    private static partial void LogRaised(ILogger logger, string name, string message);

    [LoggerMessage(LogLevel.Information, "Alarm {Name} has cleared.")]
    private static partial void LogCleared(ILogger logger, string name);
}
