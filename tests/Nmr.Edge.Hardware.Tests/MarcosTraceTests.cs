using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using Nmr.Edge.Hardware.Marcos;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Marcos;

namespace Nmr.Edge.Hardware.Tests;

/// <summary>Recordings of the makers' client, talking to their server and the simulation of their gateware.</summary>
public class MarcosTraceTests
{
    public static TheoryData<string> Traces { get; } =
        ["fid", "hahn", "cpmg", "inversion-recovery", "long-delay", "gradient-ocra1", "gradient-fhdo", "loopback"];

    [Theory]
    [MemberData(nameof(Traces))]
    public void The_twin_turns_the_recorded_words_into_the_recorded_edges_and_sample_counts(string name)
    {
        var trace = Json(name);
        var world = new SimulatedInstrument(new SimulatorOptions { Speed = double.PositiveInfinity });
        using var twin = new MarcosServer(world, new IPEndPoint(IPAddress.Loopback, 0), MarcosTime.Shared);
        using var client = new MarcosClient(new DnsEndPoint("127.0.0.1", twin.Address.Port));
        foreach (var word in Words(trace["direct_writes_before"]))
        {
            client.Direct((MarcosBuffer)(word >> 24), (int)word);
            world.Clock.Pause(20_000);
        }

        List<string> edges = [];
        foreach (var (number, shot) in trace["shots"]!.AsArray().Index())
        {
            var reply = client.Run(Words(shot!["words"]), seconds: 1, (int)shot["samples"]!, TestContext.Current.CancellationToken);
            Assert.Empty(reply.Warnings);
            edges.AddRange(
                twin.Outputs.Edges.Select(edge => FormattableString.Invariant($"{number},{edge.Tick},{edge.Signal},{edge.Value}"))
            );
            client.Direct(MarcosBuffer.DacLink, 0);
        }

        Assert.Equal(Read($"{name}.edges.csv").Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Order(), edges.Order());
    }

    [Theory]
    [MemberData(nameof(Traces))]
    public void A_request_has_the_recorded_bytes_and_a_reply_is_read_only_when_it_is_whole(string name)
    {
        foreach (var shot in Json(name)["shots"]!.AsArray())
        {
            Assert.Equal(Bytes(shot!["request_hex"]), MarcosMessages.Run(0, Words(shot["words"])));

            var (bytes, samples) = (Bytes(shot["reply_hex"]), (int)shot["samples"]!);
            Assert.All(Enumerable.Range(0, bytes.Length), length => Assert.Null(MarcosMessages.TryRead(bytes.AsMemory(0, length))));
            var reply = MarcosMessages.TryRead(bytes)!;
            Assert.Equal((128, 1, samples, samples), (reply.Type, reply.Index, reply.InPhase.Length, reply.Quadrature.Length));
            Assert.Empty(reply.Errors.Concat(reply.Warnings));
            Assert.Equal(name == "loopback", reply.InPhase.Concat(reply.Quadrature).Any(sample => sample != 0));
        }
    }

    /// <summary>That simulation returns the transmitter's levels, shifted up by 16 bits. Each pulse lasts four samples.</summary>
    [Fact]
    public void Negative_samples_come_as_unsigned_integers_and_get_their_sign_back()
    {
        var reply = MarcosMessages.TryRead(Bytes(Json("loopback")["shots"]![0]!["reply_hex"]))!;
        Assert.Equal(Pulses(14189, -8192, -14189, 8192), reply.InPhase.Where(sample => sample != 0));
        Assert.Equal(Pulses(8192, 14189, -8192, -14189), reply.Quadrature.Where(sample => sample != 0));

        static IEnumerable<int> Pulses(params int[] levels) => levels.SelectMany(level => Enumerable.Repeat(level << 16, 4));
    }

    /// <summary>The recording has each reply as Python printed it, but for the malformed one.</summary>
    [Fact]
    public void Every_single_exchange_is_read_as_the_makers_client_read_it()
    {
        var exchanges = Json("protocol")["exchanges"]!.AsArray();
        Assert.NotEmpty(exchanges);
        foreach (var exchange in exchanges)
        {
            var bytes = Bytes(exchange!["reply_hex"]);
            if ((string?)exchange["reply"] is not { } printed)
            {
                Assert.Throws<InvalidDataException>(() => MarcosMessages.TryRead(bytes));
                continue;
            }

            var (recorded, reply) = (JsonNode.Parse(printed.Replace('\'', '"'))!, MarcosMessages.TryRead(bytes)!);
            Assert.Equal(((int)recorded[0]!, (long)recorded[1]!), (reply.Type, reply.Index));
            Assert.Equal(Items<string>(recorded[5]!["errors"]), reply.Errors);
            Assert.Equal(Items<string>(recorded[5]!["warnings"]), reply.Warnings);

            var results = recorded[4]!.AsObject().Select(result => result.Value!).ToList();
            var scalars = results.OfType<JsonValue>().Select(value => value.ToString().Replace("true", "1", StringComparison.Ordinal));
            Assert.Equal(scalars, new[] { reply.Number?.ToString(CultureInfo.InvariantCulture), reply.Text }.OfType<string>());
            Assert.Equal(Items<int>(results.OfType<JsonObject>().SingleOrDefault()?["rx0_i"]), reply.InPhase);
        }

        static IEnumerable<T> Items<T>(JsonNode? array) => array?.AsArray().GetValues<T>() ?? [];
    }

    private static string Read(string name)
    {
        var real = Environment.GetEnvironmentVariable("NMR_EDGE_REAL_DATA") ?? "../shared/data/real";
        var path = Path.GetFullPath(Path.Combine(Repository.Root, real, "../marcos-traces", name));
        Needs.Require(File.Exists(path), $"{path} is missing. It belongs beside the folder that NMR_EDGE_REAL_DATA names.");
        return File.ReadAllText(path).ReplaceLineEndings("\n");
    }

    private static JsonNode Json(string name) => JsonNode.Parse(Read($"{name}.json"))!;

    private static byte[] Bytes(JsonNode? hex) => Convert.FromHexString((string)hex!);

    private static uint[] Words(JsonNode? hex) => [.. ((string?)hex)?.Split(' ').Select(word => Convert.ToUInt32(word, 16)) ?? []];
}
