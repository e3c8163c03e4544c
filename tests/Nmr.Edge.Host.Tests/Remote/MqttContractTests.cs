using System.Text.Json;

namespace Nmr.Edge.Host.Tests.Remote;

/// <summary>The built program on the simulator, against a real Mosquitto with the shipped rules, TLS and client certificates.</summary>
public sealed class MqttContractTests : IDisposable
{
    private const string Root = "nmr-edge/line-3/";

    private readonly Scratch _scratch = new();
    private readonly List<string> _sent = [];
    private PlantBroker _broker = null!;
    private ChildProcess _viewer = null!;

    private List<JsonElement> Results => Heard("result");

    private JsonElement Status => Heard("status").LastOrDefault(JsonElement.Parse("""{"state": ""}"""));

    public void Dispose()
    {
        _viewer?.Dispose();
        _broker?.Dispose();
        _scratch.Dispose();
    }

    [Fact]
    public async Task An_operator_steers_the_line_from_afar_and_every_message_fits_its_schema()
    {
        _broker = await PlantBroker.StartAsync(_scratch, needsCertificates: true, "line-3");
        _viewer = await Mosquitto.SubscribeAsync(_broker.Port, "nmr-edge/#", _broker.Login("viewer"));
        await Publish("""{"id": "left-behind", "command": "pause"}""", "-r");
        using (var service = StartService())
        {
            await _viewer.Until(_ => Results.Count >= 8);
            await RefusalsDoNothing();
            await PauseMeasureAndTune(service);
            await FetchAndReplay();
            await CalibrateAndChangeMethod();
            await TheTableShowsIt();
            Assert.DoesNotContain(
                PlantBroker.PasswordOf("line-3"),
                service.Errors + string.Concat(service.Lines) + string.Concat(_viewer.Lines)
            );
            Assert.Contains("Command pause from operator over mqtt: done.", service.Errors);
        }

        // It was killed, so this is the will.
        await _viewer.Until(_ => Status.Text("state") == "offline");
        using (StartService())
        {
            await _viewer.Until(_ => Status.Text("state") != "offline");
            Assert.Equal(("paused", "mine"), (Status.Text("state"), Status.Text("method")));
            var count = Results.Count;
            await Done("start");
            await _viewer.Until(_ => Results.Count > count && Status.Text("state") == "running");
            Assert.Equal("mine", Results[^1].Text("method"));
        }

        var telemetry = _viewer.Payloads(Root + "telemetry", qos: 0);
        Assert.Contains(Product.Json(telemetry), each =>
            each.At("field_tesla").ValueKind == JsonValueKind.Number && each.Number("field_tesla") is > 0.46 and < 0.48
        );
        await Schemas.CheckAsync(
            _scratch,
            [
                .. "result status alarm reply".Split(' ').SelectMany(leaf => _viewer.Payloads(Root + leaf).Select(json => (leaf, json))),
                .. telemetry.Select(json => ("telemetry", json)),
                ("update", new Updates.UpdateProgress("downloading", Percent: 40).ToJson()),
                .. _sent.Select(json => ("command", json)),
            ]
        );
    }

    private async Task RefusalsDoNothing()
    {
        const string Pause = """{"id": "no", "command": "pause"}""";
        Assert.Contains(
            "Not authorized",
            await Mosquitto.PublishAsync(_broker.Port, Root + "command", [.. _broker.Login("viewer"), "-m", Pause])
        );
        Assert.Contains(
            "Not authorized",
            await Mosquitto.PublishAsync(_broker.Port, Root + "command/boss", [.. _broker.Login("operator"), "-m", Pause])
        );
        Assert.Equal("retained", (await Send("pause", flags: "-r")).Text("status"));
        Assert.Equal("expired", (await Send("pause", "\"expires\": \"2020-01-01T00:00:00Z\"")).Text("status"));
        Assert.Equal("failed", (await Send("measure")).Text("status"));
        Assert.All(Heard("status"), status => Assert.Equal("running", status.Text("state")));
    }

    private async Task PauseMeasureAndTune(ChildProcess service)
    {
        await Done("acknowledge", "\"alarm\": \"check-due\"");
        await _viewer.Until(_ =>
            Heard("alarm").Exists(alarm => alarm.Text("name") == "check-due" && alarm.Text("acknowledged_by") == "operator")
        );
        await Done("pause");
        await _viewer.Until(_ => Status.Text("state") == "paused");
        var tunings = service.Errors.Split("Tuned to").Length;
        await Done("tune");
        var seq = (await Done("measure")).Number("data.seq");
        await _viewer.Until(_ => Results[^1].Number("seq") == seq);
        await service.Until(process => process.Errors.Split("Tuned to").Length == tunings + 1);

        // Neither the repeat nor the pause lets another sample through.
        await Publish(_sent[^1]);
        await _viewer.Until(_ => Heard("reply")[^1].Text("status") == "repeated");
        Assert.Equal(seq + 1, (await Done("measure")).Number("data.seq"));
        await _viewer.Until(_ => Results[^1].Number("seq") == seq + 1);
    }

    private async Task FetchAndReplay()
    {
        var signal = await Done("signal", "\"seq\": 2");
        using var fit = await Product.Run(
            "fit",
            _scratch.Write(signal.Text("data.file"), signal.Text("data.text")),
            "--components",
            "2",
            "--skip",
            "1",
            "--json"
        );
        Expect.Near(Results[1].Number("values.t2_long.value"), Product.Json(fit.Lines)[0].Number("components.1.time.value"), 1e-9);

        var before = _viewer.Payloads(Root + "result");
        Assert.Equal(before.Count - 2, (await Done("replay", "\"from\": 3")).Number("data.count"));
        Assert.Equal([.. before, .. before[2..]], _viewer.Payloads(Root + "result"));
    }

    private async Task CalibrateAndChangeMethod()
    {
        // The standards are declared half as rich as their labels say, so the new calibration shows in the next result.
        var standards = Enumerable.Range(1, 8).Select(i => $$"""{"sample": "standard-{{10 * i}}-*", "value": {{5 * i}}}""");
        var made = await Done("calibrate", $"\"name\": \"oil\", \"standards\": [{string.Join(',', standards)}], \"activate\": true");
        var result = await MeasureOne();
        Assert.Equal(made.Text("data.sha256"), result.Text("provenance.calibrations.oil"));
        Assert.Equal(int.Parse(result.Text("sample").Split('-')[1], null) / 2.0, result.Number("values.oil.value"), 0.5);

        var mistyped = string.Join(',', standards).Replace("\"value\": 20}", "\"value\": 22}");
        var request = $"\"name\": \"oil\", \"standards\": [{mistyped}], \"weights\": \"1/x\", \"activate\": true";
        Assert.Contains("not put into use", (await Send("calibrate", request)).Text("message"));
        var forced = await Done("calibrate", request + ", \"force\": true");
        Assert.Equal(("1/x", true), (forced.Text("data.weights"), forced.At("data.active").GetBoolean()));
        await Done("calibrate", "\"name\": \"oil\", \"version\": 0");

        await Done("method", "\"name\": \"t2-distribution\"");
        Assert.Equal("t2-distribution", (await MeasureOne()).Text("method"));
        const string Mine = """[acquire]\nsequence = 'cpmg'\necho_time = '2ms'\nechoes = 200\n[[analyse]]\nstep = 'fit'\n""";
        Assert.Contains(
            "line 3",
            (await Send("method", $"\"name\": \"mine\", \"text\": \"{Mine.Replace("2ms", "soon")}\"")).Text("message")
        );
        Assert.Contains("already", (await Send("method", $"\"name\": \"oilseed\", \"text\": \"{Mine}\"")).Text("message"));
        Assert.Contains("letters, digits", (await Send("method", "\"name\": \"../service.toml\"")).Text("message"));
        var prying = $"{Mine}[[analyse]]\\nstep = 'calibrate'\\ncalibration = '../../password'";
        Assert.Contains("cannot hold the path", (await Send("method", $"\"name\": \"mine\", \"text\": \"{prying}\"")).Text("message"));
        Assert.False(Directory.Exists(_scratch["data/methods"]));
        await Done("method", $"\"name\": \"mine\", \"text\": \"{Mine}\"");
        await _viewer.Until(_ => Status.Text("method") == "mine");
    }

    private async Task TheTableShowsIt()
    {
        using var watch = await Product
            .Start(
                ["watch", "--table", "--broker-user", "viewer", .. BrokerFlags()],
                new() { ["NMR_EDGE_BROKER_PASSWORD"] = PlantBroker.PasswordOf("viewer") }
            )
            .Exited();
        Assert.Matches(@"^line-3 +paused \(simulated\) +mine +check-due ", watch.Lines[^1]);
    }

    private string[] BrokerFlags() =>
        [
            "--broker",
            $"mqtts://127.0.0.1:{_broker.Port}",
            "--broker-ca",
            _broker.Authority.File,
            "--broker-cert",
            _broker.Client.Certificate,
            "--broker-key",
            _broker.Client.Key,
        ];

    private ChildProcess StartService()
    {
        _scratch.Write("password", PlantBroker.PasswordOf("line-3") + "\r\n");
        var config = _scratch.Write(
            "service.toml",
            """
            instrument = "line-3"
            data = "data"
            http = "off"
            commands = ["mqtt"]
            broker_user = "line-3"
            broker_password_file = "password"
            telemetry_every = "0.5s"
            sim_feed = "standards"
            sim_speed = 40
            sim_seed = 5
            check = { sample = "check-*", every = "8h", value = "oil", centre = 40, sigma = 0.2 }
            """
        );
        return Product.Start(["--config", config, .. BrokerFlags()]);
    }

    private List<JsonElement> Heard(string leaf) => Product.Json(_viewer.Payloads(Root + leaf));

    private async Task<JsonElement> MeasureOne()
    {
        var seq = (await Done("measure")).Number("data.seq");
        await _viewer.Until(_ => Results[^1].Number("seq") == seq);
        return Results[^1];
    }

    private async Task Publish(string json, params string[] flags) =>
        Assert.Equal(
            "",
            await Mosquitto.PublishAsync(_broker.Port, Root + "command/operator", [.. _broker.Login("operator"), "-m", json, .. flags])
        );

    private async Task<JsonElement> Send(string command, string? fields = null, params string[] flags)
    {
        var id = $"c{_sent.Count}";
        _sent.Add($$"""{"id": "{{id}}", "command": "{{command}}"{{(fields is null ? "" : ", " + fields)}}}""");
        await Publish(_sent[^1], flags);
        await _viewer.Until(_ => Heard("reply").Exists(reply => reply.Text("id") == id));
        return Heard("reply").Single(reply => reply.Text("id") == id);
    }

    private async Task<JsonElement> Done(string command, string? fields = null)
    {
        var reply = await Send(command, fields);
        Assert.True(reply.At("ok").GetBoolean(), reply.ToString());
        return reply;
    }
}
