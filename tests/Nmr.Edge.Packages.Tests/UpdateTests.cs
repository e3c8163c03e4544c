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
