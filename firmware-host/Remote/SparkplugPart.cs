using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Messaging.Sparkplug;

namespace Nmr.Edge.Host.Remote;

/// <summary>Runs the Sparkplug B edge node, if it is asked for.</summary>
internal static class SparkplugPart
{
    private static readonly Setting Group = new("sparkplug", "GROUP", "Also publish as a Sparkplug B edge node in this group.");
    private static readonly Setting PrimaryHost = new("sparkplug-host", "ID", "The Sparkplug primary host to wait for. Default: none.");

    public static ServicePart Part { get; } = new([Group, PrimaryHost], [], Read);

    private static PartOpener Read(SettingValues values)
    {
        var host = Level(values, PrimaryHost);
        if (Level(values, Group) is not { } group)
        {
            return host is null ? _ => null : throw values.Wrong(PrimaryHost, $"needs {Group.Option.Name} too.");
        }

        return station => new Chore(
            new SparkplugNode(
                station.Delivery.Broker ?? throw values.Wrong(Group, "needs a broker, and MQTT is off. Give --broker."),
                station.Monitor,
                new SparkplugOptions(group, host, station.Settings.TelemetryEvery),
                TimeProvider.System,
                station.Logger
            ).RunAsync
        );
    }

    private static string? Level(SettingValues values, Setting setting) =>
        values.Text(setting) is var text && text?.Any(c => c is '/' or '+' or '#' || char.IsControl(c)) != true
            ? text
            : throw values.Wrong(setting, "stands in MQTT topics, so it cannot hold /, + or #.");
}
