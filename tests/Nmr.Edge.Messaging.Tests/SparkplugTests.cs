using System.Text.Json;
using Nmr.Edge.Messaging.Sparkplug;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Messaging.Tests;

/// <summary>A real Mosquitto with the shipped rules carries the node's messages, and the npm package sparkplug-payload decodes them.</summary>
public sealed class SparkplugTests
{
    [Fact]
    public async Task A_host_sees_birth_data_rebirth_death_and_a_new_session_with_the_results_that_it_missed()
    {
        await using var bench = new Bench();
        using var rebirth = await Needs.Script("sparkplug.js", "rebirth", bench.Scratch["rebirth"]).Exited();
        using var broker = await PlantBroker.StartAsync(bench.Scratch, needsCertificates: false, "line-3");
        using var host = await Mosquitto.SubscribeAsync(broker.Port, "spBv1.0/plant/#", [.. broker.Login("scada"), "-F", "hex %t %q %x"]);
        using var monitor = new StationMonitor("line-3", simulated: false, bench.Cycle, bench.Journal.Folder, TimeProvider.System);
        var login = new BrokerLogin
        {
            User = "line-3",
            Password = PlantBroker.PasswordOf("line-3"),
            Authorities = [broker.Authority.Certificate],
        };
        var address = new BrokerAddress("127.0.0.1", broker.Port, Tls: true) { Login = login };
        bench.Measure();
        bench.Run(
            new SparkplugNode(
                address,
                monitor,
                new SparkplugOptions("plant", "scada", TimeSpan.FromHours(1)),
                TimeProvider.System,
                bench
            ).RunAsync
        );

        await Announce(online: true, stamp: 10, "NBIRTH", 1);
        var good = bench.Measure(Synthetic.DecayCsv(0.12));
        bench.Measure("no,numbers\nin,here\n");
        await Heard("NDATA", 2);
        await Mosquitto.PublishAsync(broker.Port, "spBv1.0/plant/NCMD/line-3", [.. broker.Login("scada"), "-m", "not protobuf"]);
        await Mosquitto.PublishAsync(broker.Port, "spBv1.0/plant/NCMD/line-3", [.. broker.Login("scada"), "-f", bench.Scratch["rebirth"]]);
        await Heard("NBIRTH", 2);
        await Announce(online: false, stamp: 10, "NDEATH", 2);
        bench.Measure();
        await Announce(online: true, stamp: 20, "NDATA", 3);
        await bench.StopAsync();
        await Heard("NDEATH", 4);

        // Each death is said once by the node, and once more by the broker as its will.
        Assert.Equal(
            "NBIRTH:0 NDATA:0 NDATA:0 NBIRTH:0 NDEATH:1 NDEATH:1 NBIRTH:0 NDATA:0 NDEATH:1 NDEATH:1",
            string.Join(' ', Messages().Select(message => $"{message.Type}:{message.Qos}"))
        );
        using var decoder = await Needs.Script("sparkplug.js", ["decode", .. Messages().Select(message => message.Hex)]).Exited();
        var decoded = decoder.Lines.Select(line => JsonElement.Parse(line)).ToList();
        Assert.Equal(
            "0 1 2 0 - - 0 1 - -",
            string.Join(' ', decoded.Select(payload => payload.TryGetProperty("seq", out var seq) ? $"{seq}" : "-"))
        );
        Assert.Equal("0 0 0 0 1 1 1", string.Join(' ', Enumerable.Range(0, 10).Except([1, 2, 7]).Select(i => Value(i, "bdSeq"))));
        Assert.Equal(("False", "running", "1"), (Value(0, "Node Control/Rebirth"), Value(0, "Status/State"), Value(0, "Result/Seq")));
        Assert.Equal(good.Values["t2"].Value, Metric(1, "Values/t2").GetProperty("value").GetDouble());
        Assert.Equal(("s", "192"), (Property(1, "engUnit"), Property(1, "Quality")));
        Assert.Equal(good.Time.ToUnixTimeMilliseconds(), Metric(1, "Values/t2").GetProperty("timestamp").GetInt64());
        Assert.Equal(("invalid", "", "0"), (Value(2, "Result/Verdict"), Value(2, "Values/t2"), Property(2, "Quality")));
        Assert.Equal(("3", "4"), (Value(3, "Result/Seq"), Value(7, "Result/Seq")));
        Assert.True(Metric(7, "Values/t2").GetProperty("isHistorical").GetBoolean());
        Assert.All(decoded[1].GetProperty("metrics").EnumerateObject(), data =>
            Assert.Equal($"{Metric(0, data.Name).GetProperty("type")}", $"{data.Value.GetProperty("type")}")
        );

        JsonElement Metric(int message, string name) => decoded[message].GetProperty("metrics").GetProperty(name);

        string Value(int message, string name) => Metric(message, name).GetProperty("value").ToString();

        string Property(int message, string key) =>
            Metric(message, "Values/t2").GetProperty("properties").GetProperty(key).GetProperty("value").ToString();

        List<(string Type, string Qos, string Hex)> Messages() =>
            [
                .. host
                    .Lines.Select(line => line.Split(' ', '/'))
                    .Where(words => words is ["hex", "spBv1.0", "plant", not "NCMD", "line-3", _, _])
                    .Select(words => (words[3], words[5], words[6])),
            ];

        Task Heard(string type, int count) => host.Until(_ => Messages().Count(message => message.Type == type) >= count);

        async Task Announce(bool online, int stamp, string type, int count)
        {
            var state = JsonSerializer.Serialize(new { online, timestamp = stamp });
            await Mosquitto.PublishAsync(broker.Port, "spBv1.0/STATE/scada", [.. broker.Login("scada"), "-r", "-m", state]);
            await Heard(type, count);
        }
    }
}
