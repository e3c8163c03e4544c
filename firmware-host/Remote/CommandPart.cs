using Nmr.Edge.Host.Service;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Host.Remote;

/// <summary>Fills the table of remote commands, connects it to the broker, and logs each command.</summary>
internal static partial class CommandPart
{
    public static ServicePart Part { get; } = new([], [], _ => Open);

    private static IHostedService? Open(OpenStation station)
    {
        var logger = station.Logger;
        station.Commands.Answered += record =>
            LogCommand(logger, record.Command ?? "?", record.By, record.Via, record.Status, record.Message);
        foreach (var choice in LineCommands.AddTo(station.Commands, station.Cycle, station.Journal, station.Settings.Method))
        {
            LogChoice(logger, choice);
        }

        station.Delivery.Serve(station.Monitor, station.Commands);
        return null;
    }

    [LoggerMessage(LogLevel.Information, "Command {Command} from {By} over {Via}: {Status}. {Message}")]
    private static partial void LogCommand(ILogger logger, string command, string by, string via, string status, string message);

    [LoggerMessage(LogLevel.Warning, "{Choice}")]
    private static partial void LogChoice(ILogger logger, string choice);
}
