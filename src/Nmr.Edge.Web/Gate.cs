using System.Net;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Web;

/// <summary>What every request must pass: its rate, the name it calls this server by, and the site it comes from.</summary>
internal sealed class Gate(IReadOnlyList<string> hosts, TimeProvider time)
{
    private const int PerSecond = 50,
        Burst = 300;

    private const string Policy = "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

    private readonly AddressLimits _limits = new(PerSecond, Burst, time);

    /// <exception cref="WebRefusal">It may not.</exception>
    public void Admit(HttpContext context)
    {
        var (request, headers) = (context.Request, context.Response.Headers);
        (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (Policy, "nosniff", "no-store");
        (headers["Cross-Origin-Resource-Policy"], headers["Referrer-Policy"]) = ("same-origin", "same-origin");
        if (!_limits.Of(context.Connection.RemoteIpAddress).TryTake())
        {
            throw new WebRefusal(
                StatusCodes.Status429TooManyRequests,
                $"Too many requests: the limit is {PerSecond} a second from one address."
            );
        }

        // A foreign name that resolves to this address would make a foreign page look like our own to the browser.
        if (!IsOurs(request.Host.Host, context.Connection.LocalIpAddress))
        {
            throw new WebRefusal(
                StatusCodes.Status403Forbidden,
                "The Host header names another server. To allow a name, give it with --http-hosts."
            );
        }

        if (IsCrossSite(request))
        {
            throw new WebRefusal(StatusCodes.Status403Forbidden, "Requests from other sites are refused.");
        }
    }

    /// <summary>A link from another site may open the page itself, which shows nothing and does nothing by being opened.</summary>
    private static bool IsCrossSite(HttpRequest request) =>
        request.Headers.Origin is [_, ..] origin
            ? !$"{origin}".Equals($"http://{request.Host}", StringComparison.OrdinalIgnoreCase)
                && !$"{origin}".Equals($"https://{request.Host}", StringComparison.OrdinalIgnoreCase)
            : request.Headers["Sec-Fetch-Site"] is [not ("same-origin" or "none"), ..]
                && !(request.Path == "/" && request.Headers["Sec-Fetch-Mode"] == "navigate");

    private bool IsOurs(string host, IPAddress? local) =>
        hosts.Contains(host.TrimEnd('.'), StringComparer.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && (IPAddress.IsLoopback(address) || address.MapToIPv6().Equals(local?.MapToIPv6())));
}
