using static Nmr.Edge.Packages.Tests.Packages;

namespace Nmr.Edge.Packages.Tests;

public sealed class KillTests : IDisposable
{
    private const string Topic = "nmr-edge/line-3/result";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Through_kills_and_broker_outages_seq_has_no_gap_and_the_subscriber_gets_exactly_what_was_stored()
    {
        var (kills, random, port) = (Count("NMR_EDGE_KILLS", 25), new Random(8), Mosquitto.FreePort());
        var program = Path.Join(await Unpack(_scratch, Native), "nmr-edge");
        var lasting = $"allow_anonymous true\npersistence true\npersistence_location {_scratch.Root}/\nmax_queued_messages 0";
        string[] line =
        [
            "run",
            "--data",
            _scratch["data"],
            "--instrument",
            "line-3",
            "--broker",
            $"mqtt://127.0.0.1:{port}",
            "--http",
            "off",
            "--sim-speed",
            "max",
            "--json",
        ];
        HashSet<string> printed = [];
        List<string> received = [];
        var outages = 0;
        var (broker, subscriber) = await Connect();
        try
        {
            for (var kill = 0; kill < kills; kill++)
            {
                var outage = random.Next(4) == 0;
                using var service = new ChildProcess(program, line);

                // One kill in four falls into the start, and the others among the commits.
                if (random.Next(4) > 0)
                {
                    await service.Until(process => process.Lines.Count > 0);
                }

                await Pause();
                if (outage && broker is not null)
                {
                    await Disconnect();
                    outages++;
                    await Pause();
                }
                else if (broker is null && !outage)
                {
                    (broker, subscriber) = await Connect();
                }

                service.Kill();
                Assert.True(service.ExitCode == 137 && !service.Errors.Contains("journal"), service.Errors);
                printed.UnionWith(service.Lines.Where(text => text.EndsWith("}}", StringComparison.Ordinal)));

                // The broker's process has a limited life.
                if (kill % 10 == 9 && broker is not null)
                {
                    await Disconnect();
                    outages++;
                }
            }

            if (broker is null)
            {
                (broker, subscriber) = await Connect();
            }

            await Run([program, .. line, "--samples", "1"]);
            var stored = await Run(program, "results", "--data", _scratch["data"], "--json");
            await subscriber.Until(process => process.Payloads(Topic).Contains(stored[^1]));
            await Disconnect();

            Assert.Equal(Enumerable.Range(1, stored.Count), stored.Json().Select(result => result.GetProperty("seq").GetInt32()));
            Assert.Empty(stored.Except(received));
            Assert.Empty(received.Concat(printed).Except(stored));
            Assert.InRange(stored.Count, kills / 2, int.MaxValue);
            Say($"{kills} kills, {outages} broker outages, {stored.Count} results, {received.Count - stored.Count} repeats.");
        }
        finally
        {
            subscriber.Dispose();
            broker?.Dispose();
        }

        Task Pause() => Task.Delay(random.Next(300), TestContext.Current.CancellationToken);

        async Task<(ChildProcess?, ChildProcess)> Connect() =>
            (await Mosquitto.StartAsync(_scratch, port, lasting), await Mosquitto.SubscribeAsync(port, Topic, "-c", "-i", "plant"));

        // The broker saves its sessions as it stops. The subscriber goes after it, so it is never killed with a message in hand.
        async Task Disconnect()
        {
            await broker!.Signal("TERM");
            (await broker.Exited()).Dispose();
            broker = null;
            await subscriber.Signal("TERM");
            received.AddRange((await subscriber.Exited()).Payloads(Topic));
        }
    }
}
