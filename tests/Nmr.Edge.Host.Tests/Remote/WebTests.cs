using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Remote;

/// <summary>The API over TLS, on a journal of twelve decays, one file that is none, and a name that a spreadsheet would run.</summary>
public sealed class WebTests(WebTests.Fixture fixture) : IClassFixture<WebTests.Fixture>
{
    private const string Hostile = "=1+1,\"a\" 100%_'; DROP TABLE results; --.csv";

    private Scratch Scratch => fixture.Plant.Scratch;

    [Theory]
    [InlineData("healthz", null, null, 200)]
    [InlineData("", null, null, 200)]
    [InlineData("schemas/result.json", null, null, 200)]
    [InlineData("api/state", null, null, 401)]
    [InlineData("metrics", null, null, 401)]
    [InlineData("api/results/1/signal", null, null, 401)]
    [InlineData("api/state", null, "Cookie: nmr-edge-PORT=ana:99999999999:AAAA", 401)]
    [InlineData("api/state", "vic", "Origin: https://elsewhere.test", 403)]
    [InlineData("api/state", "vic", "Origin: null", 403)]
    [InlineData("api/export", "vic", "Sec-Fetch-Site: cross-site", 403)]
    [InlineData("api/export", "vic", "Sec-Fetch-Site: same-site", 403)]
    [InlineData("api/state", "vic", "Host: elsewhere.test", 403)]
    [InlineData("api/state", "vic", "Host: line-3.plant.test", 200)]
    [InlineData("api/results?verdit=fail", "vic", null, 400)]
    [InlineData("api/results?from=21/12/2026", "vic", null, 400)]
    [InlineData("api/results?limit=1000000", "vic", null, 400)]
    [InlineData("api/results/999", "vic", null, 404)]
    [InlineData("api/results/13/signal", "vic", null, 404)]
    [InlineData("api/sign-out", "vic", null, 405)]
    public async Task A_request_is_answered_or_refused(string path, string? user, string? header, int expected)
    {
        var (status, text) = await Ask(path, user, header: header?.Replace("PORT", $"{new Uri(fixture.Plant.Url).Port}"));

        Assert.Equal(expected, status);
        Assert.NotEmpty(expected == 200 ? text : JsonElement.Parse(text).Text("error"));
    }

    [Fact]
    public async Task Only_an_operator_on_our_own_site_can_command_and_the_journal_names_them()
    {
        const string Acknowledge = """{"id": "1", "command": "acknowledge", "alarm": "check-due"}""";

        Assert.Equal(401, (await Ask("api/commands", null, Acknowledge)).Status);
        Assert.Equal(403, (await Ask("api/commands", "vic", Acknowledge)).Status);
        Assert.Equal(403, (await Ask("api/commands", "ana", Acknowledge, "Origin: https://elsewhere.test")).Status);
        Assert.Equal(415, (await Ask("api/commands", "ana", Acknowledge, type: "text/plain")).Status);
        Assert.Equal(413, (await Ask("api/commands", "ana", new string(' ', 300_000))).Status);
        Assert.Equal(200, (await Ask("api/commands", "ana", Acknowledge)).Status);
        Assert.Equal(409, (await Ask("api/commands", "ana", Acknowledge)).Status);

        var log = (await Json("api/commands"))
            .At("commands")
            .EnumerateArray()
            .Reverse()
            .Select(row => $"{row.Text("by")} {row.Text("status")}");
        Assert.Equal(["vic forbidden", "ana too-large", "ana done", "ana repeated"], log);
        Assert.DoesNotContain("secret-of", fixture.Plant.Service.Errors);
    }

    [Theory]
    [InlineData("limit=3", "14 13 12", 11)]
    [InlineData("limit=3&to_seq=2", "2 1", null)]
    [InlineData("verdict=invalid", "13", null)]
    [InlineData("sample=SEED-1", "12 11 2", null)]
    [InlineData("sample=seed-?.csv&from_seq=8", "10 9 8", null)]
    [InlineData("sample=%25", "14", null)]
    [InlineData("sample=_", "14", null)]
    [InlineData("sample='; DROP", "14", null)]
    [InlineData("method=oilseed", "", null)]
    [InlineData("to=2020-01-01", "", null)]
    [InlineData("from=2020-01-01T06:00-03:00&to_seq=1", "1", null)]
    public async Task The_history_is_searched_and_paged(string query, string expected, int? next)
    {
        var page = await Json($"api/results?{query}");

        Assert.Equal(expected, string.Join(' ', page.At("results").EnumerateArray().Select(result => result.Text("seq"))));
        Assert.Equal($"{next}", page.Text("next_to_seq"));
    }

    [Fact]
    public async Task A_download_is_what_export_writes_and_a_spreadsheet_would_run_none_of_it()
    {
        using var export = await Product.Run("export", "--data", Scratch["data"], "--signals", Scratch["signals"]);
        using var fit = await Product.Run("fit", Scratch["signals/000003-seed-2_csv.csv"], "--components", "1", "--json");
        var third = await Json("api/results/3");

        Assert.Equal(string.Join('\n', [.. export.Lines, ""]), (await Ask("api/export", "vic")).Text);
        Assert.StartsWith("seq,time,instrument,method,sample,verdict,class,flags,simulated,t2,t2_u,t2_u95,t2_unit,", export.Lines[0]);
        Assert.Contains($",seed-2.csv,pass,,,false,{third.Text("values.t2.value")},", export.Lines[3]);
        Assert.Contains(",\"'=1+1,\"\"a\"\" 100%_'; DROP TABLE results; --.csv\",pass,", export.Lines[14]);
        Assert.Contains("no raw signal in the journal: 1", export.Errors);
        Assert.Equal(third.Number("values.t2.value"), Product.Json(fit.Lines)[0].Number("components.0.time.value"));
        Assert.Equal(third.ToString() + "\n", (await Ask("api/export?format=jsonl&from_seq=3&to_seq=3", "vic")).Text);
    }

    [Fact]
    public async Task Reprocessing_gives_another_methods_values_and_leaves_the_originals()
    {
        var before = (await Ask("api/export?format=jsonl", "vic")).Text;
        using var again = await Product.Run(
            "reprocess",
            "--data",
            Scratch["data"],
            "--method",
            "t2-distribution",
            "--to-seq",
            "2",
            "--json"
        );

        var second = Product.Json(again.Lines)[1];
        Expect.Near(0.081, second.Number("values.t2_log_mean.value"), 0.1);
        Assert.Equal((await Json("api/results/2")).Text("id"), second.Text("provenance.reprocessed_from"));
        Assert.Equal(before, (await Ask("api/export?format=jsonl", "vic")).Text);
    }

    [Fact]
    public async Task The_trend_leaves_out_what_is_invalid_and_sees_a_steady_rise()
    {
        var trend = (await Json("api/trend")).At("trend");

        Assert.Equal(("t2", 13, 1), (trend.Text("value"), trend.At("points").GetArrayLength(), trend.Number("left_out")));
        Assert.Contains("six-trending", trend.Text("points.5.chart.rules"));
        Assert.DoesNotContain("six-trending", trend.Text("points.4.chart.rules"));
    }

    [Fact]
    public async Task Metrics_are_in_Prometheus_text_format()
    {
        var lines = (await Ask("metrics", "vic")).Text.TrimEnd().Split('\n');

        Assert.All(lines, line =>
            Assert.Matches("""^(# (HELP|TYPE) nmr_edge_\w+ .+|nmr_edge_\w+(\{(\w+="[^"]*",?)+\})? [-+.\dE]+)$""", line)
        );
        Assert.Contains("nmr_edge_results_total{verdict=\"pass\"} 13", lines);
        Assert.Contains("nmr_edge_alarm{name=\"check-due\",blocking=\"false\"} 1", lines);
    }

    [Fact]
    public async Task Every_address_in_the_description_answers_as_it_says()
    {
        List<(string, string)> answers = [];
        foreach (
            var path in (await Json("api/openapi.json"))
                .At("paths")
                .EnumerateObject()
                .Where(each => each.Value.TryGetProperty("get", out _))
        )
        {
            // An inbox has no magnet to plot.
            var (status, text) = await Ask(path.Name[1..].Replace("{seq}", "14"), "vic");
            Assert.Equal((path.Name, path.Name is "/api/health.svg" or "/api/run.svg" ? 404 : 200), (path.Name, status));
            if (status == 200 && path.Name.EndsWith(".svg", StringComparison.Ordinal))
            {
                Assert.Equal("svg", System.Xml.Linq.XDocument.Parse(text).Root?.Name.LocalName);
            }

            answers.AddRange(
                path.Value.At("get.responses").GetProperty("200").At("content").TryGetProperty("application/json", out _)
                    ? [(path.Name, text)]
                    : []
            );
        }

        await Schemas.CheckAsync(Scratch, answers);
    }

    [Fact]
    public async Task Clients_that_stall_hold_up_no_measurement_and_guessing_and_flooding_are_refused()
    {
        using var plant = new Plant(tls: false);
        await plant.Started();
        var port = new Uri(plant.Url).Port;
        await plant.Measure(
            "long.csv",
            "time_s,real\n" + string.Concat(Enumerable.Range(1, 300_000).Select(i => $"{i * 1e-6},{Math.Exp(-i / 8e4)}\n"))
        );
        using TcpClient halfAsked = new("127.0.0.1", port),
            notReading = new("127.0.0.1", port) { ReceiveBufferSize = 1024 };
        halfAsked.Client.Send("GET /api/state HTTP/1.1\r\nHo"u8);
        notReading.Client.Send(
            Encoding.ASCII.GetBytes($"GET /api/results/1/signal HTTP/1.1\r\nHost: localhost\r\nAuthorization: {Basic("vic")}\r\n\r\n")
        );
        await Expect.Eventually(() => notReading.Available > 0);

        await plant.Measure("next.csv", Synthetic.DecayCsv(0.08));
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxConnectionsPerServer = 8 })
        {
            BaseAddress = new Uri(plant.Url),
        };
        Assert.Contains("next.csv", (await Send(client, "api/results?limit=1", "vic")).Text);

        Assert.Contains("wrong passwords", await UntilRefused("api/state", "mallory", batch: 4));
        Assert.Contains("Too many requests", await UntilRefused("icon.svg", null, batch: 200));

        async Task<string> UntilRefused(string path, string? user, int batch)
        {
            for (var round = 0; round < 25; round++)
            {
                var answers = await Task.WhenAll(Enumerable.Range(0, batch).Select(_ => Send(client, path, user)));
                if (Array.Find(answers, answer => answer.Status == 429).Text is { } text)
                {
                    return text;
                }
            }

            return "It was never refused.";
        }
    }

    [Theory]
    [InlineData("--http 0.0.0.0:PORT", "", "--http must be a loopback address while there is no login")]
    [InlineData("--http off --mqtt-listen 0.0.0.0:PORT", "", "--mqtt-listen must be a loopback address while there is no login")]
    [InlineData("--http 127.0.0.1:PORT", "", "The web page cannot listen on 127.0.0.1:")]
    [InlineData(
        "--http off",
        "[[users]]\nname = 'a'\npassword = 'hunter2-hunter2'",
        "line 4: a password does not belong in the configuration"
    )]
    [InlineData("--http off --broker mqtt://127.0.0.1:PORT", "broker_ca = 'service.toml'", "is not encrypted")]
    [InlineData("--http off", "tls_cert = 'service.toml'", "holds no certificate")]
    public async Task Unsafe_or_unusable_settings_stop_it_with_the_cause(string flags, string settings, string expected)
    {
        using var scratch = new Scratch();
        var port = Mosquitto.FreePort();
        using var squatter = new TcpListener(IPAddress.Loopback, port);
        squatter.Start();
        var config = scratch.Write("service.toml", $"mqtt_listen = 'off'\n{settings}");

        using var run = await Product.Run([
            "--config",
            config,
            "--data",
            scratch["data"],
            "--inbox",
            scratch.Folder("in"),
            "--samples",
            "0",
            .. flags.Replace("PORT", $"{port}").Split(' '),
        ]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Errors);
        Assert.DoesNotContain("hunter2", run.Errors);
    }

    [Fact]
    public async Task A_second_service_on_the_machine_runs_without_the_default_port()
    {
        using var scratch = new Scratch();
        using var squatter = new TcpListener(IPAddress.Loopback, 8080);
        var held = Record.Exception(squatter.Start) is null;

        using var run = await Product.Run(
            "--data",
            scratch["data"],
            "--inbox",
            scratch.Folder("in"),
            "--mqtt-listen",
            "off",
            "--samples",
            "0"
        );

        // If another program holds the port, it may have let go meanwhile.
        Assert.Equal(0, run.ExitCode);
        Assert.Contains(held ? "The line runs without it" : "127.0.0.1:8080", run.Errors);
    }

    private static string Basic(string user) =>
        "Basic " + Convert.ToBase64String(Encoding.UTF8.GetBytes($"{user}:{PlantBroker.PasswordOf(user)}"));

    private static async Task<(int Status, string Text)> Send(
        HttpClient client,
        string path,
        string? user,
        HttpContent? body = null,
        string? header = null
    )
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, path) { Content = body };
        string?[] headers = [header, user is null ? null : $"Authorization: {Basic(user)}"];
        foreach (var parts in headers.OfType<string>().Select(line => line.Split(": ", 2)))
        {
            request.Headers.TryAddWithoutValidation(parts[0], parts[1]);
        }

        using var response = await client.SendAsync(request);
        return ((int)response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    private Task<(int Status, string Text)> Ask(
        string path,
        string? user,
        string? body = null,
        string? header = null,
        string type = "application/json"
    ) => Send(fixture.Client, path, user, body is null ? null : new StringContent(body, Encoding.UTF8, type), header);

    private async Task<JsonElement> Json(string path) => JsonElement.Parse((await Ask(path, "vic")).Text);

    public sealed class Fixture : IAsyncLifetime
    {
        public Fixture()
        {
            var handler = new SocketsHttpHandler { UseProxy = false, UseCookies = false };
            handler.SslOptions.CertificateChainPolicy = new X509ChainPolicy
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                RevocationMode = X509RevocationMode.NoCheck,
                CustomTrustStore = { Plant.Authority.Certificate },
            };

            // The client checks the certificate's name against the Host header, which some tests change.
            handler.SslOptions.RemoteCertificateValidationCallback = (_, _, _, errors) =>
                errors is System.Net.Security.SslPolicyErrors.None or System.Net.Security.SslPolicyErrors.RemoteCertificateNameMismatch;
            Client = new HttpClient(handler) { BaseAddress = new Uri(Plant.Url) };
        }

        public Plant Plant { get; } = new(tls: true);

        public HttpClient Client { get; }

        public async ValueTask InitializeAsync()
        {
            Needs.Linux();
            await Plant.Started();
            for (var i = 0; i < 12; i++)
            {
                await Plant.Measure($"seed-{i}.csv", Synthetic.DecayCsv(0.08 + i * 0.001));
            }

            await Plant.Measure("notes.csv", "no,numbers\nin,here\n");
            await Plant.Measure(Hostile, Synthetic.DecayCsv(0.085));
        }

        public ValueTask DisposeAsync()
        {
            Client.Dispose();
            Plant.Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
