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

        if (station.Cycle.Source.Sampler.DueIn is null)
        {
            ExplainOrders(station);
        }

        station.Delivery.Serve(station.Monitor, station.Commands);
        return null;
    }

    private static void ExplainOrders(OpenStation station)
    {
        var (desk, page) = (station.Commands, station.Settings.Http);
        string?[] ways =
        [
            page is not null && (desk.Ways.Contains(Caller.Http) || desk.AlwaysOnPage.Count > 0) ? $"the form on the page at {page}" : null,
            desk.Ways.Contains(Caller.Mqtt) && station.Delivery.Broker is not null ? "the command measure over MQTT" : null,
        ];
        var (where, others) = (
            string.Join(" or ", ways.OfType<string>()),
            desk.Ways.Count == 0 ? " Other commands are off: --commands http or --commands mqtt turns them on." : ""
        );
        if (where.Length > 0)
        {
            LogWaits(station.Logger, where, others);
        }
        else
        {
            LogNoOrders(station.Logger);
        }
    }

    [LoggerMessage(LogLevel.Information, "The instrument waits for an operator. Put a sample in, and use {Where}.{Others}")]
    private static partial void LogWaits(ILogger logger, string where, string others);

    [LoggerMessage(
        LogLevel.Warning,
        "The instrument waits for an operator, but no command can reach it. Start it with --commands http and a page, or with --commands mqtt and a broker."
    )]
    private static partial void LogNoOrders(ILogger logger);

    [LoggerMessage(LogLevel.Information, "Command {Command} from {By} over {Via}: {Status}. {Message}")]
    private static partial void LogCommand(ILogger logger, string command, string by, string via, string status, string message);

    [LoggerMessage(LogLevel.Warning, "{Choice}")]
    private static partial void LogChoice(ILogger logger, string choice);
}
