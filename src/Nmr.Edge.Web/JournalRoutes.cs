using System.Text;
using System.Text.Json;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Nmr.Edge.Analysis.ProcessControl;
using Nmr.Edge.Plots;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Quality;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Web;

/// <summary>The journal over HTTP.</summary>
/// <remarks>
/// Searches and plots take turns, so that all the viewers together use one processor. An answer is made in full before it is sent, so a
/// slow client holds no turn. Exports are too large for that, and have a limit of their own.
/// </remarks>
internal sealed class JournalRoutes(ServedStation station) : IDisposable
{
    private const int MostWaiting = 30,
        MostExports = 2;

    private readonly ConcurrencyLimiter _turns = new(new ConcurrencyLimiterOptions { PermitLimit = 1, QueueLimit = MostWaiting });
    private readonly ConcurrencyLimiter _exports = new(new ConcurrencyLimiterOptions { PermitLimit = MostExports });

    /// <summary>Every viewer asks for the newest result's plots, so its analysis is kept. Only the one whose turn it is uses this.</summary>
    private (long Seq, List<(string Caption, Func<string> Draw)> Plots) _analysed = (0, []);

    public async Task ResultsAsync(Exchange exchange)
    {
        var (filter, limit) = (exchange.Filter, exchange.Count("limit", 1, 1000) ?? 50);
        var rows = await InTurnAsync(exchange, archive => archive.Newest(filter, limit + 1));
        var page = new ResultsAnswer(
            [.. rows.Take(limit).Select(row => JsonElement.Parse(row.Json))],
            rows.Count > limit ? rows[limit].Seq : null
        );
        await exchange.SendAsync(page, WebJson.Default.ResultsAnswer);
    }

    public async Task ResultAsync(Exchange exchange) =>
        await exchange.SendAsync(Exchange.JsonType, await InTurnAsync(exchange, archive => JsonOf(archive, exchange.Seq)));

    public async Task DetailsAsync(Exchange exchange)
    {
        var details = await InTurnAsync(exchange, archive =>
        {
            var result = ResultOf(archive, exchange.Seq);
            var captions = PlotsOf(archive, result).ConvertAll(plot => plot.Caption);
            return new DetailsAnswer(archive.LimitsOf(result), archive.MethodTextOf(result), archive.HasSignal(result.Seq), captions);
        });
        await exchange.SendAsync(details, WebJson.Default.DetailsAnswer);
    }

    public async Task SignalAsync(Exchange exchange)
    {
        var file = await InTurnAsync(exchange, archive =>
            SignalFile.Of(
                ResultOf(archive, exchange.Seq),
                archive.SignalOf(exchange.Seq) ?? throw WebRefusal.NotFound("No raw signal of this result is kept.")
            )
        );
        exchange.SaveAs(file.Name);
        await exchange.SendAsync(file.MediaType, file.Text);
    }

    public async Task PlotAsync(Exchange exchange)
    {
        var (size, index) = (exchange.Size, exchange.Count("index", 0, 100) ?? 0);
        await exchange.SendSvgAsync(
            await InTurnAsync(exchange, archive =>
                size.Draw(
                    PlotsOf(archive, ResultOf(archive, exchange.Seq)).ElementAtOrDefault(index).Draw
                        ?? throw WebRefusal.NotFound("This result has no such plot.")
                )
            )
        );
    }

    public async Task TrendAsync(Exchange exchange) =>
        await exchange.SendAsync(
            new TrendAnswer(await InTurnAsync(exchange, archive => TrendOf(exchange, archive)), ControlChart.Meanings),
            WebJson.Default.TrendAnswer
        );

    public async Task TrendPlotAsync(Exchange exchange)
    {
        var (size, withEwma) = (exchange.Size, exchange.Count("ewma", 0, 1) != 0);
        await exchange.SendSvgAsync(
            await InTurnAsync(exchange, archive => size.Draw(() => ProcessPlots.ControlCharts(TrendOf(exchange, archive), withEwma)))
        );
    }

    public async Task ExportAsync(Exchange exchange)
    {
        var (filter, format, context) = (exchange.Filter, exchange.Text("format") ?? ResultExport.CsvFormat, exchange.Context);
        using var lease = _exports.AttemptAcquire();
        Require(lease, $"{MostExports} exports are running already. Try again when one has ended.");
        using var archive = new ResultArchive(station.Journal.Folder);
        var (type, lines) = format switch
        {
            ResultExport.CsvFormat => ("text/csv", ResultExport.Csv(archive, filter, context.RequestAborted)),
            ResultExport.JsonLinesFormat => ("application/x-ndjson", ResultExport.JsonLines(archive, filter)),
            _ => throw Exchange.Wrong("format", "must be csv or jsonl."),
        };
        exchange.SaveAs($"results.{format}");
        context.Response.ContentType = $"{type}; charset=utf-8";
        var output = context.Response.BodyWriter;
        foreach (var line in lines)
        {
            Encoding.UTF8.GetBytes(line, output);
            Encoding.UTF8.GetBytes("\n", output);
            if (output.UnflushedBytes > 32 * 1024)
            {
                // This waits for the client, which keeps the memory constant. Kestrel drops one that has stopped reading.
                await output.FlushAsync(context.RequestAborted);
                context.RequestAborted.ThrowIfCancellationRequested();
            }
        }
    }

    public void Dispose()
    {
        _turns.Dispose();
        _exports.Dispose();
    }

    private static void Require(RateLimitLease lease, string otherwise)
    {
        if (!lease.IsAcquired)
        {
            throw new WebRefusal(StatusCodes.Status429TooManyRequests, otherwise);
        }
    }

    private static string JsonOf(ResultArchive archive, long seq) =>
        archive.JsonOf(seq) ?? throw WebRefusal.NotFound($"The journal has no result {seq}.");

    private static Result ResultOf(ResultArchive archive, long seq) => ResultArchive.Parse((seq, JsonOf(archive, seq)));

    private List<(string Caption, Func<string> Draw)> PlotsOf(ResultArchive archive, Result result) =>
        (_analysed.Seq == result.Seq ? _analysed : _analysed = (result.Seq, SignalPlots.Of(archive, result))).Plots;

    private Trend TrendOf(Exchange exchange, ResultArchive archive)
    {
        var (trends, filter, points) = (
            new Trends(archive, station.Quality),
            exchange.Filter,
            exchange.Count("points", 1, 1000) ?? 100
        );
        return exchange.Text("chart") switch
        {
            null or "product" => trends.Product(
                filter with
                {
                    Method = filter.Method ?? station.Cycle.Method.Name,
                },
                exchange.Text("value"),
                points
            ),
            "check" => trends.Check(filter, points) ?? throw WebRefusal.NotFound("No check sample is configured."),
            _ => throw Exchange.Wrong("chart", "must be product or check."),
        };
    }

    private async Task<T> InTurnAsync<T>(Exchange exchange, Func<ResultArchive, T> work)
    {
        using var lease = await _turns.AcquireAsync(1, exchange.Context.RequestAborted);
        Require(lease, $"{MostWaiting} searches and plots are waiting already. Try again in a moment.");
        using var archive = new ResultArchive(station.Journal.Folder);
        return work(archive);
    }
}
