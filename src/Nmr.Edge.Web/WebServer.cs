using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Web;

/// <summary>The address is taken, or is not one of this machine's. The message is a whole sentence.</summary>
internal sealed class CannotListenException(string message) : Exception(message);

/// <summary>Kestrel, with its limits, in front of the <see cref="Site"/>.</summary>
internal sealed partial class WebServer(WebApplication application, Site site) : BackgroundService
{
    private const int MostConnections = 100;

    /// <summary>How long a download may keep the service from stopping.</summary>
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(1);

    /// <param name="hosts">The names by which browsers may call it.</param>
    /// <param name="tls">The certificate with its key, then its chain. Null for no TLS.</param>
    /// <exception cref="CannotListenException">Nothing is left open.</exception>
    public static IHostedService Open(
        ServedStation station,
        IPEndPoint endpoint,
        IReadOnlyList<string> hosts,
        X509Certificate2Collection? tls
    )
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, endpoint, tls));
        builder.Services.AddSingleton<IHostLifetime, NoLifetime>();
        var (application, site) = (builder.Build(), new Site(station, hosts));
        application.Run(site.AnswerAsync);
        ResultArchive.Prepare(station.Journal);
        try
        {
            application.StartAsync().GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is IOException or SocketException or InvalidOperationException)
        {
            ((IDisposable)application).Dispose();
            site.Dispose();
            throw new CannotListenException($"The web page cannot listen on {endpoint}: {error.GetBaseException().Message.TrimEnd('.')}.");
        }

        var url = $"{(tls is null ? "http" : "https")}://{endpoint}/";
        LogPage(station.Logger, url);
        return new WebServer(application, site);
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        using var patience = new CancellationTokenSource(StopPatience);
        await application.StopAsync(patience.Token);
        await application.DisposeAsync();
        site.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => site.RunAsync(stoppingToken);

    private static void Configure(KestrelServerOptions kestrel, IPEndPoint endpoint, X509Certificate2Collection? tls)
    {
        kestrel.AddServerHeader = false;
        (kestrel.Limits.MaxConcurrentConnections, kestrel.Limits.MaxRequestBodySize) = (MostConnections, 4 * CommandDesk.MostBytes);
        (kestrel.Limits.KeepAliveTimeout, kestrel.Limits.RequestHeadersTimeout) = (TimeSpan.FromSeconds(20), TimeSpan.FromSeconds(10));
        kestrel.Listen(endpoint, listener =>
        {
            listener.Protocols = HttpProtocols.Http1;
            if (tls is not null)
            {
                listener.UseHttps(new HttpsConnectionAdapterOptions { ServerCertificate = tls[0], ServerCertificateChain = tls });
            }
        });
    }

    [LoggerMessage(LogLevel.Information, "The web page is at {Url}")]
    private static partial void LogPage(ILogger logger, string url);

    /// <summary>Signals are for the service's own host to handle.</summary>
    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
