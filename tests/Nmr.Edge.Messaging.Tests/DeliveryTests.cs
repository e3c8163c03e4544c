using System.Collections.Concurrent;
using System.Net;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Messaging.Tests;

public sealed class DeliveryTests : IAsyncDisposable
{
    private const string ResultTopic = "nmr-edge/line-3/result",
        StatusTopic = "nmr-edge/line-3/status";

    private readonly Bench _bench = new();
    private readonly int _port = Mosquitto.FreePort();

    private BrokerAddress Address => new("127.0.0.1", _port, Tls: false);

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Theory]
    [InlineData("mqttv311")]
    [InlineData("mqttv5")]
    public async Task The_embedded_broker_serves_a_subscriber_that_has_no_client_id(string protocol)
    {
        await using var broker = await EmbeddedBroker.StartAsync(new IPEndPoint(IPAddress.Loopback, _port));
        using var subscriber = await Mosquitto.SubscribeAsync(_port, "nmr-edge/#", "-V", protocol);
        var stored = Store(3);
        Publish();
        await subscriber.Until(process => process.Payloads(ResultTopic).Count == 3);
        await _bench.StopAsync();
        await subscriber.Until(process => process.Payloads(StatusTopic).Count == 2);

        Assert.Equal(stored, subscriber.Payloads(ResultTopic));
        Assert.Equal(["""{"state":"running"}""", """{"state":"offline"}"""], subscriber.Payloads(StatusTopic));
    }

    [Fact]
    public async Task Results_made_before_the_broker_exists_or_while_it_is_away_all_arrive_in_order()
    {
        var settings = $"allow_anonymous true\npersistence true\npersistence_location {_bench.Scratch.Root}/";
        Needs.Program("mosquitto");
        var stored = Store(2);
        using (var setup = await Mosquitto.StartAsync(_bench.Scratch, _port, settings))
        {
            (await Mosquitto.SubscribeAsync(_port, ResultTopic, "-c", "-i", "historian")).Dispose();
            await setup.Signal("TERM");
            await setup.Exited();
        }

        Publish();
        await _bench.Logged("I will keep trying");
        using (var first = await Mosquitto.StartAsync(_bench.Scratch, _port, settings))
        {
            await Expect.Eventually(() => _bench.Journal.Outbox.Count == 0);
            await first.Signal("TERM");
            await first.Exited();
        }

        stored.AddRange(Store(3));
        Assert.Equal(3, _bench.Journal.Outbox.Count);
        using var second = await Mosquitto.StartAsync(_bench.Scratch, _port, settings);
        using var subscriber = await Mosquitto.SubscribeAsync(_port, ResultTopic, "-c", "-i", "historian");
        await subscriber.Until(process => process.Payloads(ResultTopic).Count >= 5);

        Assert.Equal(stored, subscriber.Payloads(ResultTopic));
    }

    [Theory]
    [InlineData(false, "refused the connection: NotAuthorized")]
    [InlineData(true, "refused to take results on nmr-edge/line-3/result: NotAuthorized")]
    public async Task A_refusal_is_reported_and_the_result_stays_in_the_outbox(bool mayConnect, string expected)
    {
        var rules = _bench.Scratch.Write("rules", "topic read #\n");
        using var broker = await Mosquitto.StartAsync(
            _bench.Scratch,
            _port,
            mayConnect ? $"allow_anonymous true\nacl_file {rules}" : "allow_anonymous false"
        );
        Store(1);
        var publisher = Publish();
        await _bench.Logged(expected);
        Assert.Equal(1, await publisher.DrainAsync(TimeSpan.FromMilliseconds(100), TestContext.Current.CancellationToken));
    }

    [Fact]
    public async Task A_subscriber_drops_repeats()
    {
        await using var broker = await EmbeddedBroker.StartAsync(new IPEndPoint(IPAddress.Loopback, _port));
        ConcurrentQueue<long> seen = new();
        _bench.Run(stopping =>
            new ResultSubscriber(Address, instrument: null, TimeProvider.System, _bench).RunAsync(
                (result, _) => seen.Enqueue(result.Seq),
                stopping
            )
        );
        await _bench.Logged("Watching");

        var results = Store(2).Select(Result.FromJson).OfType<Result>().ToList();
        foreach (var result in new[] { results[0], results[0], results[1] })
        {
            await broker.MirrorAsync(result);
        }

        await Expect.Eventually(() => seen.Contains(2));
        Assert.Equal([1, 2], seen);
    }

    [Fact]
    public async Task A_subscriber_gets_what_was_published_while_it_had_no_link()
    {
        var settings = $"allow_anonymous true\npersistence true\npersistence_location {_bench.Scratch.Root}/";
        var (stored, elsewhere) = (Store(2), Mosquitto.FreePort());
        ConcurrentQueue<long> seen = new();
        using (var first = await Mosquitto.StartAsync(_bench.Scratch, _port, settings))
        {
            var subscriber = new ResultSubscriber(Address, instrument: null, TimeProvider.System, _bench);
            _bench.Run(stopping => subscriber.RunAsync((result, _) => seen.Enqueue(result.Seq), stopping));
            await _bench.Logged("Watching");
            await first.Signal("TERM");
            await first.Exited();
        }

        // The same sessions, on a port where the subscriber cannot find them.
        using (var hidden = await Mosquitto.StartAsync(_bench.Scratch, elsewhere, settings))
        {
            await Mosquitto.PublishAsync(elsewhere, ResultTopic, "-m", stored[0]);
            await hidden.Signal("TERM");
            await hidden.Exited();
        }

        using var back = await Mosquitto.StartAsync(_bench.Scratch, _port, settings);
        await _bench.Logged("is up");
        await Mosquitto.PublishAsync(_port, ResultTopic, "-m", stored[1]);
        await Expect.Eventually(() => seen.Contains(2));
        Assert.Equal([1, 2], seen);
    }

    [Theory]
    [InlineData("mqtt://localhost", "mqtt://localhost:1883")]
    [InlineData("mqtts://localhost/", "mqtts://localhost:8883")]
    [InlineData("127.0.0.1:1884", "mqtt://127.0.0.1:1884")]
    [InlineData("mqtt://[::1]:1884", "mqtt://[::1]:1884")]
    [InlineData("http://localhost", null)]
    [InlineData("mqtt://me:secret@localhost", null)]
    [InlineData("mqtt://localhost:99999", null)]
    public void A_brokers_address_is_read_or_refused(string text, string? expected) =>
        Assert.Equal(expected, BrokerAddress.Parse(text)?.ToString());

    private ResultPublisher Publish()
    {
        var publisher = _bench.Publisher(Address);
        _bench.Run(publisher.RunAsync);
        return publisher;
    }

    private List<string> Store(int count) => [.. Enumerable.Range(0, count).Select(_ => _bench.Measure().ToJson())];
}
