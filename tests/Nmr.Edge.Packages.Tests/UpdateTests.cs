using System.Net;
using System.Text.Json;
using static Nmr.Edge.Packages.Tests.Packages;

namespace Nmr.Edge.Packages.Tests;

public sealed class UpdateTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Program => _scratch[$"{Native}/nmr-edge"];

    private string[] Site => ["--slots", _scratch["slots"], "--update-keys", _scratch["keys"], "--json"];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task A_running_line_takes_updates_from_a_file_and_a_stick_refuses_a_broken_one_and_rolls_back_without_losing_a_sample()
    {
        var folder = await Unpack(_scratch, Native);
        await Run(Program, "update", "keygen", _scratch["keys/publisher"]);
        var (first, second) = (await Pack(folder, "90.0.0"), await Pack(folder, "91.0.0"));

        // The real program, without a library that it needs.
        await Run("cp", "-r", folder, _scratch["broken"]);
        File.Delete(_scratch["broken/libe_sqlite3.so"]);
        var broken = await Pack(_scratch["broken"], "92.0.0");

        using var service = new ChildProcess(
            Path.Join(folder, "launch"),
            ["run", "--data", _scratch["data"], "--sim-speed", "20", "--update-folder", _scratch.Folder("stick"), .. Site, .. Quiet],
            new Dictionary<string, string> { ["NMR_EDGE_SLOTS"] = _scratch["slots"] },
            minutes: 10
        );
        try
        {
            await Measures(service);
            Assert.Equal("90.0.0", Version((await Run([Program, "update", "install", first, .. Site])).Json().Single(), "current"));

            File.Move(second, _scratch["stick/second.nmrupdate"]);
            await service.Until(process => process.Errors.Contains("Update: current 91.0.0"));

            using var refused = await new ChildProcess(Program, ["update", "install", broken, .. Site]).Exited();
            var status = refused.Lines.Json().Single();
            Assert.Equal((1, "91.0.0", "92.0.0"), (refused.ExitCode, Version(status, "current"), Version(status, "failed")));
            await service.Until(process => process.Errors.Contains("Alarm update-failed"));
            await Measures(service);

            var package = Version((await Run([Program, "update", "rollback", .. Site])).Json().Single(), "current");
            await service.Until(process => process.Errors.Split($"Update: current {package}").Length == 3);
            await Measures(service);
            Assert.Equal(package, Version((await Run([Program, "update", "status", .. Site])).Json().Single(), "current"));
        }
        finally
        {
            await service.Signal("TERM");
            await service.Exited();
        }

        Assert.Equal(0, service.ExitCode);
        Assert.Equal(service.Lines, await Run(Program, "results", "--data", _scratch["data"], "--json"));
        Assert.Equal(Enumerable.Range(1, service.Lines.Count), service.Lines.Json().Select(result => result.GetProperty("seq").GetInt32()));
    }

    [Fact]
    public async Task An_MQTT_command_with_a_URL_updates_the_line_and_its_progress_is_published()
    {
        var (folder, port) = (await Unpack(_scratch, Native), Mosquitto.FreePort());
        await Run(Program, "update", "keygen", _scratch["keys/publisher"]);
        var bundle = await Pack(folder, "90.0.0");
        var site = $"http://127.0.0.1:{Mosquitto.FreePort()}/";
        using var server = new HttpListener { Prefixes = { site } };
        server.Start();
        using var broker = await Mosquitto.StartAsync(_scratch, port);
        using var subscriber = await Mosquitto.SubscribeAsync(port, "nmr-edge/line-3/+");
        using var service = new ChildProcess(
            Path.Join(folder, "launch"),
            [
                "run",
                "--data",
                _scratch["data"],
                "--instrument",
                "line-3",
                "--sim-speed",
                "20",
                "--broker",
                $"mqtt://127.0.0.1:{port}",
                "--http",
                "off",
                "--commands",
                "mqtt",
                "--update-folder",
                _scratch.Folder("stick"),
                .. Site,
            ],
            new Dictionary<string, string> { ["NMR_EDGE_SLOTS"] = _scratch["slots"] },
            minutes: 10
        );
        try
        {
            await subscriber.Until(_ => Heard("update").Count > 0);
            await Send("local", bundle);
            await subscriber.Until(_ => Heard("reply").Count > 0);
            await Send("remote", site + "bundle");
            (await server.GetContextAsync().WaitAsync(TimeSpan.FromMinutes(1), TestContext.Current.CancellationToken)).Response.Close(
                File.ReadAllBytes(bundle),
                willBlock: true
            );
            await subscriber.Until(_ =>
                Heard("update").Exists(step => $"{step.GetProperty("state")} {step.GetProperty("version")}" == "current 90.0.0")
            );
        }
        finally
        {
            await service.Signal("TERM");
            await service.Exited();
        }

        var states = Heard("update").Select(step => step.GetProperty("state").ToString()).ToList();
        Assert.Equal(
            ["current", "downloading", "verifying", "unpacking", "staged", "switching", "trying", "current"],
            states.Where((state, i) => i == 0 || state != states[i - 1])
        );
        Assert.Equal(["failed", "done"], Heard("reply").Select(reply => reply.GetProperty("status").ToString()));

        List<JsonElement> Heard(string leaf) => subscriber.Payloads($"nmr-edge/line-3/{leaf}").Json();

        Task Send(string id, string url) =>
            Run(
                Needs.Program("mosquitto_pub"),
                "-h",
                "127.0.0.1",
                "-p",
                $"{port}",
                "-t",
                "nmr-edge/line-3/command",
                "-q",
                "1",
                "-m",
                $$"""{"id": "{{id}}", "command": "update", "url": "{{url}}"}"""
            );
    }

    private static string Version(JsonElement status, string role) => status.GetProperty(role).GetProperty("version").ToString();

    private static Task Measures(ChildProcess service)
    {
        var before = service.Lines.Count;
        return service.Until(process => process.Lines.Count > before + 1);
    }

    private async Task<string> Pack(string folder, string version)
    {
        await Run(
            Program,
            "update",
            "pack",
            folder,
            "--key",
            _scratch["keys/publisher.key"],
            "--version",
            version,
            "--out",
            _scratch[version]
        );
        return _scratch[version];
    }
}
