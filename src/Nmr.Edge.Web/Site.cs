using System.Globalization;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Web;

/// <summary>Every address that the server answers.</summary>
internal sealed partial class Site : IDisposable
{
    private const string Numbered = "{seq}";

    private readonly Gate _gate;
    private readonly Sessions _sessions;
    private readonly StationRoutes _station;
    private readonly JournalRoutes _journal;
    private readonly ILogger _logger;

    public Site(ServedStation station, IReadOnlyList<string> hosts)
    {
        (_gate, _logger) = (new Gate(hosts, TimeProvider.System), station.Logger);
        _sessions = new Sessions(station.Accounts, station.Journal.Folder, TimeProvider.System);
        (_station, _journal) = (new StationRoutes(station), new JournalRoutes(station));
        string[] filter = [.. FilterWords.All.Select(word => word.Key)],
            size = ["width", "height"],
            trend = [.. filter, "value", "points", "chart"];
        Routes =
        [
            new("GET", "/healthz", _station.HealthAsync) { IsPublic = true },
            new("POST", "/api/sign-in", _sessions.SignInAsync) { IsPublic = true },
            new("POST", "/api/sign-out", Sessions.SignOutAsync) { IsPublic = true },
            new("GET", "/metrics", _station.MetricsAsync),
            new("GET", "/api/state", _station.StateAsync),
            new("GET", "/api/health.svg", _station.HistoryAsync, size),
            new("GET", "/api/run.svg", _station.RunPlotAsync, size),
            new("GET", "/api/methods", _station.MethodsAsync),
            new("GET", "/api/commands", _station.CommandLogAsync, "limit"),
            new("POST", "/api/commands", _station.CommandAsync),
            new("GET", "/api/results", _journal.ResultsAsync, [.. filter, "limit"]),
            new("GET", $"/api/results/{Numbered}", _journal.ResultAsync),
            new("GET", $"/api/results/{Numbered}/details", _journal.DetailsAsync),
            new("GET", $"/api/results/{Numbered}/signal", _journal.SignalAsync),
            new("GET", $"/api/results/{Numbered}/plot.svg", _journal.PlotAsync, [.. size, "index"]),
            new("GET", "/api/trend", _journal.TrendAsync, trend),
            new("GET", "/api/trend.svg", _journal.TrendPlotAsync, [.. trend, .. size, "ewma"]),
            new("GET", "/api/export", _journal.ExportAsync, [.. filter, "format"]),
        ];
    }

    private IReadOnlyList<Route> Routes { get; }

    public Task RunAsync(CancellationToken stopping) => _station.RunAsync(stopping);

    public async Task AnswerAsync(HttpContext context)
    {
        var exchange = new Exchange(context);
        try
        {
            _gate.Admit(context);
            await RouteAsync(exchange);
        }
        catch (Exception error) when (error is not OutOfMemoryException && !context.RequestAborted.IsCancellationRequested)
        {
            await RefuseAsync(exchange, error);
        }
    }

    public void Dispose() => _journal.Dispose();

    private Task RouteAsync(Exchange exchange)
    {
        var request = exchange.Context.Request;
        var (verb, path) = (HttpMethods.IsHead(request.Method) ? "GET" : request.Method, request.Path.Value ?? "/");
        if (verb == "GET" && Assets.Find(path) is var (type, content))
        {
            return exchange.SendAsync(type, content);
        }

        if (
            path.Split('/') is ["", "api", "results", var number, .. var rest]
            && long.TryParse(number, NumberStyles.None, CultureInfo.InvariantCulture, out var seq)
        )
        {
            (path, exchange.Seq) = (string.Join('/', ["/api/results", Numbered, .. rest]), seq);
        }

        var there = Routes.Where(route => route.Path == path).ToList();
        if (there.Find(route => route.Verb == verb) is not { } found)
        {
            exchange.Context.Response.Headers.Allow = there.Select(route => route.Verb).ToArray();
            throw there is [var other, ..]
                ? new WebRefusal(StatusCodes.Status405MethodNotAllowed, $"This address takes {other.Verb}.")
                : WebRefusal.NotFound("There is nothing here. /api/openapi.json lists the addresses.");
        }

        exchange.Caller = found.IsPublic ? null : _sessions.Identify(exchange.Context);
        exchange.Allow(found.Parameters);
        return found.Answer(exchange);
    }

    private Task RefuseAsync(Exchange exchange, Exception error)
    {
        var (status, message) = error switch
        {
            WebRefusal refusal => (refusal.Status, refusal.Message),
            BadHttpRequestException { StatusCode: StatusCodes.Status413PayloadTooLarge } bad => (
                bad.StatusCode,
                $"A command may have up to {CommandDesk.MostBytes / 1024} kB."
            ),
            BadHttpRequestException bad => (bad.StatusCode, bad.Message),
            JournalException => (StatusCodes.Status500InternalServerError, error.Message),
            _ => (StatusCodes.Status500InternalServerError, "This is a fault in nmr-edge. Its log has the details."),
        };
        if (status == StatusCodes.Status500InternalServerError)
        {
            LogFault(_logger, exchange.Context.Request.Path, error is JournalException ? error.Message : error.ToString());
        }

        var response = exchange.Context.Response;
        if (response.HasStarted)
        {
            // A download that is cut short must not look whole.
            exchange.Context.Abort();
            return Task.CompletedTask;
        }

        (response.StatusCode, response.Headers.ContentDisposition) = (status, default);
        response.Headers.RetryAfter = status == StatusCodes.Status429TooManyRequests ? "5" : null;
        return exchange.SendAsync(new Problem(message), WebJson.Default.Problem);
    }

    [LoggerMessage(LogLevel.Warning, "The request for {Path} failed: {Cause}")]
    private static partial void LogFault(ILogger logger, string path, string cause);

    private sealed record Route(string Verb, string Path, Func<Exchange, Task> Answer, params string[] Parameters)
    {
        /// <summary>Whether it answers someone who has not signed in.</summary>
        public bool IsPublic { get; init; }
    }
}
