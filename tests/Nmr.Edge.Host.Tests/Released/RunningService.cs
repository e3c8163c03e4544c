using System.Text;
using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Released;

/// <summary>The service in a user's folder, with a broker of its own. It notes the names in all that it answers and publishes.</summary>
internal sealed class RunningService(UserFolder folder) : IDisposable
{
    private const string Root = "nmr-edge/line-1/";

    private static readonly string Password = PlantBroker.PasswordOf("ana");

    private readonly int _mqtt = Mosquitto.FreePort();
    private readonly HttpClient _http = new() { BaseAddress = new Uri($"http://127.0.0.1:{Mosquitto.FreePort()}") };
    private ChildProcess _broker = null!,
        _listener = null!,
        _service = null!;
    private int _sent;

    public Names Found { get; } = new();

    private string Broker => $"mqtt://127.0.0.1:{_mqtt}";

    private IEnumerable<(string Topic, string Payload)> Heard =>
        _listener.Lines.Select(line => line.Split(' ', 4)).Where(words => words is ["message", _, _, _]).Select(w => (w[1], w[3]));

    public async Task StartAsync(string arguments)
    {
        _broker = await Mosquitto.StartAsync(folder.Scratch, _mqtt);
        _listener = await Mosquitto.SubscribeAsync(_mqtt, "#");
        _http.DefaultRequestHeaders.Authorization = new("Basic", Convert.ToBase64String(Encoding.UTF8.GetBytes($"ana:{Password}")));
        folder.Scratch.Folder("slots");
        _service = folder.Start(
            $"run {arguments}",
            new()
            {
                ["NMR_EDGE_CONFIG"] = "service.toml",
                ["NMR_EDGE_BROKER"] = Broker,
                ["NMR_EDGE_HTTP"] = _http.BaseAddress!.Authority,
                // As the launcher does. Without it the service takes no updates.
                ["NMR_EDGE_SLOT"] = "package",
                ["ANA"] = Password,
            }
        );
        await _service.Until(_ => Heard.Any(message => message.Topic == Root + "status"));
        await _service.Until(process => process.Errors.Contains("Ctrl-C stops", StringComparison.Ordinal));
    }

    /// <summary>Sends a line of a script, again and again if it must succeed, because it may need a sample that is still being measured.</summary>
    public async Task SendAsync(string line)
    {
        var words = line.TrimStart('!', ' ').Replace("$HERE/", $"{_http.BaseAddress}").Replace("$PASSWORD", Password).Split(' ', 2);
        for (var tries = 0; ; tries++)
        {
            var refusal = await (words[0] == "MQTT" ? CommandAsync(words[1], line[0] == '!') : RequestAsync(words, line[0] == '!'));
            if (refusal is null)
            {
                return;
            }

            Assert.True(tries < 300, $"{line}\n{refusal}\n{_service.Errors}");
            await Task.Delay(200);
        }
    }

    /// <summary>Adds what <c>watch</c> prints, and then all that was published up to a clean stop.</summary>
    public async Task StopAsync()
    {
        (await folder.Json($"watch --broker {Broker} --table")).ForEach(json => Found.AddFields("watch --table", json));
        await _service.Until(_ => Heard.Any(message => message.Topic == Root + "telemetry"));
        await _service.Signal("TERM");
        await _service.Exited();

        // The broker passes this on after all that it has from the service.
        await Mosquitto.PublishAsync(_mqtt, "end", "-m", "end");
        await _listener.Until(_ => Heard.Any(message => message.Topic == "end"));
        foreach (var (topic, payload) in Heard.Where(message => message.Topic != "end"))
        {
            Found.Add("topics", topic);
            if (topic.StartsWith(Root, StringComparison.Ordinal) && !topic.StartsWith(Root + "command", StringComparison.Ordinal))
            {
                Found.AddFields(topic, JsonElement.Parse(payload));
            }
        }
    }

    public void Dispose()
    {
        _service?.Dispose();
        _listener?.Dispose();
        _broker?.Dispose();
        _http.Dispose();
    }

    /// <returns>Null once the answer is noted, or else the refusal.</returns>
    private async Task<string?> CommandAsync(string json, bool mayFail)
    {
        var id = $"c{++_sent}";
        await Mosquitto.PublishAsync(_mqtt, Root + (_sent % 2 == 0 ? "command" : "command/ana"), "-m", $"{{\"id\": \"{id}\", {json[1..]}");
        await _service.Until(_ => Replies().Any());
        var (reply, place) = (Replies().First(), $"command {JsonElement.Parse(json).Text("command")}");
        if (!mayFail && reply.Text("status") != "done")
        {
            return reply.ToString();
        }

        Found.Add($"{place} status", reply.Text("status"));
        Found.AddFields(place, reply);
        return null;

        IEnumerable<JsonElement> Replies() => Product.Json(_listener.Payloads(Root + "reply")).Where(each => each.Text("id") == id);
    }

    /// <inheritdoc cref="CommandAsync"/>
    private async Task<string?> RequestAsync(string[] words, bool mayFail)
    {
        var parts = words[1].Split(' ', 2);
        using var request = new HttpRequestMessage(HttpMethod.Parse(words[0]), parts[0]);
        request.Content = parts is [_, var body] ? new StringContent(body, Encoding.UTF8, "application/json") : null;
        using var response = await _http.SendAsync(request);
        var (text, place) = (await response.Content.ReadAsStringAsync(), $"{words[0]} {parts[0].Split('?')[0]}");
        if (!mayFail && !response.IsSuccessStatusCode)
        {
            return text;
        }

        var type = response.Content.Headers.ContentType?.MediaType;
        Found.Add($"{place} status", $"{(int)response.StatusCode}", type ?? "empty");
        var lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        switch (type)
        {
            // The schemas and the OpenAPI file describe the contract, and may be worded in any way.
            case "application/json" when !place.EndsWith(".json", StringComparison.Ordinal):
                Found.AddFields(place, JsonElement.Parse(text));
                break;
            case "application/x-ndjson":
                Product.Json(lines).ForEach(json => Found.AddFields(place, json));
                break;
            case "text/csv":
                Found.Add($"{place} columns", lines.First(line => line[0] != '#').Split(','));
                break;
            case "text/plain":
                Found.Add(place, lines.Where(line => line[0] != '#').Select(line => line.Split(' ', '{')[0]));
                break;
        }

        return null;
    }
}
