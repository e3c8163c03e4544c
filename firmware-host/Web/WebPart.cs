using System.Net;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Host.Service;

namespace Nmr.Edge.Host.Web;

/// <summary>The web page's settings. It names nothing of the web server, which other commands then never load.</summary>
internal static class WebPart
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
        return station => station.Settings.Http is { } endpoint ? WebServer.Open(station, endpoint, hosts) : null;
    }
}
