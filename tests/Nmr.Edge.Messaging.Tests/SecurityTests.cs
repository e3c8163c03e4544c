using System.Net;
using System.Security.Cryptography.X509Certificates;
using Nmr.Edge.Station.Remote;

namespace Nmr.Edge.Messaging.Tests;

public sealed class SecurityTests : IAsyncDisposable
{
    private const string Commands = "nmr-edge/line-3/command";

    private readonly Bench _bench = new();
    private readonly int _port = Mosquitto.FreePort();

    public ValueTask DisposeAsync() => _bench.DisposeAsync();

    [Theory]
    [InlineData("nothing", null)]
    [InlineData("password", "refused the connection: NotAuthorized")]
    [InlineData("user", "refused to take results on nmr-edge/line-3/result: NotAuthorized")]
    [InlineData("authority", "certificate")]
    [InlineData("certificate", "I will keep trying")]
    public async Task With_the_shipped_rules_a_result_leaves_the_outbox_only_if_nothing_is_wrong(string wrong, string? expected)
    {
        using var broker = await PlantBroker.StartAsync(_bench.Scratch, needsCertificates: true, "line-3", "line-4");
        var (stranger, user) = (new Authority(_bench.Scratch, "stranger"), wrong == "user" ? "line-4" : "line-3");
        var (certificate, key) = wrong == "certificate" ? stranger.Issue("forged") : broker.Client;
        var login = new BrokerLogin
        {
            User = user,
            Password = wrong == "password" ? "guess" : PlantBroker.PasswordOf(user),
            Authorities = [(wrong == "authority" ? stranger : broker.Authority).Certificate],
            Certificates = [X509Certificate2.CreateFromPemFile(certificate, key)],
        };
        _bench.Measure();

        _bench.Run(_bench.Publisher(new BrokerAddress("127.0.0.1", broker.Port, Tls: true) { Login = login }).RunAsync);

        await (expected is null ? Expect.Eventually(() => _bench.Journal.Outbox.Count == 0) : _bench.Logged(expected));
        Assert.Equal(expected is null ? 0 : 1, _bench.Journal.Outbox.Count);
    }

    [Fact]
    public async Task The_embedded_broker_speaks_TLS_keeps_viewers_from_publishing_and_names_the_true_sender()
    {
        var authority = new Authority(_bench.Scratch);
        var (certificate, key) = authority.Issue("board");
        var accounts = new Accounts([new("ana", Role.Operator, "ana's"), new("vic", Role.Viewer, "vic's")], TimeProvider.System);
        await using var broker = await EmbeddedBroker.StartAsync(Endpoint, accounts, X509Certificate2.CreateFromPemFile(certificate, key));
        using var viewer = await Mosquitto.SubscribeAsync(_port, "nmr-edge/#", Login("vic"));
        var desk = await Serve(broker, viewer, Caller.Mqtt);

        Assert.Contains("Not authorized", await Mosquitto.PublishAsync(_port, Commands, ["--cafile", authority.File, "-m", Ping("0")]));
        Assert.Contains("Not authorized", await Mosquitto.PublishAsync(_port, Commands, [.. Login("vic"), "-m", Ping("1")]));
        Assert.Contains("Not authorized", await Mosquitto.PublishAsync(_port, "nmr-edge/line-3/result", [.. Login("ana"), "-m", "{}"]));
        Assert.Contains(
            "Identifier not valid",
            await Mosquitto.PublishAsync(_port, Commands, [.. Login("ana"), "-i", "nmr-edge-line-3", "-n"])
        );
        await Mosquitto.PublishAsync(_port, Commands, [.. Login("ana"), "-r", "-m", Ping("2")]);
        await Mosquitto.PublishAsync(_port, Commands + "/boss", [.. Login("ana"), "-m", Ping("3")]);
        await viewer.Until(process => process.Payloads("nmr-edge/line-3/reply").Count == 2);

        Assert.Equal(["3 ana done", "2 ana retained"], desk.Log.Latest(9).Select(row => $"{row.Id} {row.By} {row.Status}"));
        Assert.Empty(viewer.Payloads("nmr-edge/line-3/result"));

        string[] Login(string user) => ["--cafile", authority.File, "-u", user, "-P", $"{user}'s"];
    }

    [Fact]
    public async Task Commands_are_off_until_configured_and_with_no_login_nobody_is_taken_at_their_word()
    {
        await using var broker = await EmbeddedBroker.StartAsync(Endpoint);
        using var viewer = await Mosquitto.SubscribeAsync(_port, "nmr-edge/#");
        var desk = await Serve(broker, viewer);

        await Mosquitto.PublishAsync(_port, Commands + "/boss", "-m", Ping("1"));
        await viewer.Until(process => process.Payloads("nmr-edge/line-3/reply").Count == 1);

        Assert.Contains("--commands mqtt", viewer.Payloads("nmr-edge/line-3/reply")[0]);
        Assert.Equal(("unknown", "forbidden"), (desk.Log.Latest(1)[0].By, desk.Log.Latest(1)[0].Status));
    }

    private IPEndPoint Endpoint => new(IPAddress.Loopback, _port);

    private static string Ping(string id) => $$"""{"id": "{{id}}", "command": "ping"}""";

    private async Task<CommandDesk> Serve(EmbeddedBroker broker, ChildProcess viewer, params string[] ways)
    {
        var desk = new CommandDesk("line-3", _bench.Journal, ways, TimeProvider.System);
        desk.Add(new RemoteCommand("ping", Role.Operator, [], _ => new Outcome("Pong.").AsTask()));
        _bench.Run(_bench.Publisher(broker.Address).With(desk, _bench.Journal.Folder).RunAsync);
        await viewer.Until(process => process.Payloads("nmr-edge/line-3/status").Count > 0);
        return desk;
    }
}
