using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Plots;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Calibrating;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Remote;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Web;

/// <summary>The running station over HTTP: its state, its health and its commands.</summary>
internal sealed class StationRoutes(ServedStation station)
{
    private readonly HealthHistory _history = new(station.Cycle.Source, TimeProvider.System);
    private CancellationToken _stopping;

    private MassRun? RunSoFar => station.Cycle.Source.Measurer.RunSoFar;

    public Task RunAsync(CancellationToken stopping) => _history.RunAsync(_stopping = stopping);

    /// <summary>A pause is somebody's choice, and so is healthy.</summary>
    public Task HealthAsync(Exchange exchange)
    {
        var (status, alarms) = (station.Monitor.Status, station.Cycle.Alarms.Active);
        var health =
            !station.Cycle.Control.IsAlive ? "stalled"
            : alarms.Any(alarm => alarm.Blocking) ? "fault"
            : "ok";
        exchange.Context.Response.StatusCode = health == "ok" ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        return exchange.SendAsync(new HealthAnswer(health, status.State, alarms.Count), WebJson.Default.HealthAnswer);
    }

    public Task MetricsAsync(Exchange exchange) =>
        exchange.SendAsync(
            "text/plain; version=0.0.4",
            Metrics.Of(station.Monitor, station.Cycle.Control.IsAlive, station.IsBrokerLinked())
        );

    public Task StateAsync(Exchange exchange)
    {
        var (monitor, caller) = (station.Monitor, exchange.Caller!);
        var state = new StateAnswer(
            JsonElement.Parse(monitor.Status.ToJson()),
            JsonElement.Parse(monitor.Telemetry.ToJson()),
            monitor.Latest is { } latest ? JsonElement.Parse(latest.ToJson()) : null,
            station.Cycle.Control.IsAlive,
            station.IsBrokerLinked(),
            Enum.GetValues<Verdict>().ToDictionary(verdict => verdict.ToString().ToLowerInvariant(), monitor.CountOf),
            new UserAnswer(caller.IsKnown ? caller.Name : null, caller.Role.ToString().ToLowerInvariant()),
            station.Commands.Ways.Contains(Caller.Http) ? station.Commands.Names : station.Commands.AlwaysOnPage,
            station.Quality.Check is not null,
            RunSoFar?.Scans.Count ?? 0
        );
        return exchange.SendAsync(state, WebJson.Default.StateAnswer);
    }

    public Task HistoryAsync(Exchange exchange) =>
        exchange.SendSvgAsync(
            _history.ToSvg(exchange.Size)
                ?? throw WebRefusal.NotFound("There are no readings from an instrument to draw.")
        );

    /// <summary>Peaks are not looked for, since the last may be only half there.</summary>
    public Task RunPlotAsync(Exchange exchange)
    {
        var run = RunSoFar is { Scans.Count: > 0 } some ? some : throw WebRefusal.NotFound("No GC/MS run is under way.");
        return exchange.SendSvgAsync(
            exchange.Size.Draw(() => ChromatogramPlots.SoFar(run.Name ?? "This run", run.TotalIon(), run.Scans[^1]))
        );
    }

    public Task MethodsAsync(Exchange exchange)
    {
        var store = new CalibrationStore(station.Journal.Folder);
        var calibrations = store
            .Names()
            .SelectMany(store.Versions)
            .Select(each => new CalibrationAnswer(
                each.Name,
                each.Version,
                each.IsActive,
                each.Measured,
                each.Line.Standards.Count,
                JsonNumber.Finite(each.Line.R2)
            ));
        return exchange.SendAsync(
            new MethodsAnswer(Method.Names(station.Journal.Folder), [.. calibrations]),
            WebJson.Default.MethodsAnswer
        );
    }

    public Task CommandLogAsync(Exchange exchange) =>
        exchange.SendAsync(
            new CommandsAnswer(station.Commands.Log.Latest(exchange.Count("limit", 1, 1000) ?? 50)),
            WebJson.Default.CommandsAnswer
        );

    public async Task CommandAsync(Exchange exchange)
    {
        var reply = await station.Commands.HandleAsync(await exchange.ReadJsonAsync(), exchange.Caller!, retained: false, _stopping);
        exchange.Context.Response.StatusCode = reply.Status switch
        {
            ReplyStatus.Done => StatusCodes.Status200OK,
            ReplyStatus.Failed => StatusCodes.Status422UnprocessableEntity,
            ReplyStatus.Forbidden => StatusCodes.Status403Forbidden,
            ReplyStatus.Repeated or ReplyStatus.Expired => StatusCodes.Status409Conflict,
            ReplyStatus.TooLarge => StatusCodes.Status413PayloadTooLarge,
            ReplyStatus.Busy => StatusCodes.Status429TooManyRequests,
            _ => StatusCodes.Status400BadRequest,
        };
        await exchange.SendAsync(Exchange.JsonType, reply.ToJson());
    }
}
