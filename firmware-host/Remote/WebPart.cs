using System.Net;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;
using Nmr.Edge.Web;

namespace Nmr.Edge.Host.Remote;

/// <summary>The web page's settings. Only <see cref="Open"/> names the web server, so other commands never load it.</summary>
internal static partial class WebPart
{
    private static readonly Setting Hosts = new(
        "http-hosts",
        "NAME,...",
        "Further names by which browsers reach the page. Default: only its address, localhost and the host name."
    );

    public static ServicePart Part { get; } = new([Hosts], [], Read);

    private static PartOpener Read(SettingValues values)
    {
        var given = values.List(Hosts);
        if (given.FirstOrDefault(name => Uri.CheckHostName(name) == UriHostNameType.Unknown) is { } wrong)
        {
            throw values.Wrong(Hosts, $"must list host names, with no scheme or port; not \"{wrong}\".");
        }

        string[] hosts = ["localhost", Environment.MachineName, $"{Environment.MachineName}.local", Dns.GetHostName(), .. given];
        return station => station.Settings.Http is { } endpoint ? Open(station, endpoint, hosts) : null;
    }

    /// <returns>Null if the default port is taken, as by a second service on the same machine.</returns>
    private static IHostedService? Open(OpenStation station, IPEndPoint endpoint, string[] hosts)
    {
        var settings = station.Settings;
        var served = new ServedStation(
            station.Journal,
            station.Cycle,
            station.Monitor,
            station.Commands,
            settings.Quality,
            settings.Access.Accounts,
            () => station.Delivery.IsConnected,
            station.Logger
        );
        try
        {
            return WebServer.Open(served, endpoint, hosts, settings.Access.Tls);
        }
        catch (CannotListenException error)
        {
            if (settings.AsksForHttp)
            {
                throw new UsageException($"{error.Message} Choose another address with --http, such as --http 127.0.0.1:8081.");
            }

            LogNoPage(station.Logger, error.Message);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Trouble} The line runs without it. Choose another address with --http, or --http off.")]
    private static partial void LogNoPage(ILogger logger, string trouble);
}
