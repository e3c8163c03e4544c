using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using static Nmr.Edge.Packages.Tests.Packages;

namespace Nmr.Edge.Packages.Tests;

public sealed class InstallTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string[] Line =>
        ["--data", _scratch["data"], "--sim-speed", "max", "--samples", "5", "--sim-truth", _scratch["truth"], "--json", .. Quiet];

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task The_deb_installs_a_unit_that_systemd_accepts_whose_command_runs_the_line_and_a_purge_keeps_the_results()
    {
        var root = _scratch.Folder("root");
        _scratch.Write("root/var/lib/dpkg/status", "");
        string[] dpkg =
        [
            Needs.Program("fakeroot"),
            "dpkg",
            $"--root={root}",
            $"--log={_scratch["dpkg.log"]}",
            "--force-script-chrootless,depends,not-root,bad-path",
        ];
        await Run([.. dpkg, "--install", One($"*_{Native.Replace("x64", "amd64")}.deb")]);
        Assert.Matches("(?m)^spi:.*:nmr-edge$", File.ReadAllText($"{root}/etc/group"));
        Assert.NotNull(new FileInfo($"{root}/etc/systemd/system/multi-user.target.wants/nmr-edge.service").LinkTarget);

        // The units that every service depends on come from this machine. A key that systemd does not know is only a warning, so it must be silent.
        await Run("cp", "-an", "/lib/systemd/system", $"{root}/usr/lib/systemd");
        using (
            var verify = await new ChildProcess(
                Needs.Program("systemd-analyze"),
                ["verify", $"--root={root}", "--recursive-errors=no", "nmr-edge.service"]
            ).Exited()
        )
        {
            Assert.Equal((0, ""), (verify.ExitCode, string.Concat(verify.Lines) + verify.Errors));
        }

        var start = File.ReadLines($"{root}/usr/lib/systemd/system/nmr-edge.service")
            .Single(line => line.StartsWith("ExecStart=", StringComparison.Ordinal))["ExecStart=".Length..]
            .Split(' ')
            .Select(word => word[0] == '/' ? root + word : word);
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { ReceiveTimeout = 1000 };
        systemd.Bind(new UnixDomainSocketEndPoint(_scratch["notify"]));
        string[] variables =
        [
            $"NMR_EDGE_SLOTS={root}/var/lib/nmr-edge-slots",
            $"NMR_EDGE_UPDATE_KEYS={root}/etc/nmr-edge/keys",
            $"NMR_EDGE_CONFIG={root}/etc/nmr-edge/nmr-edge.toml",
        ];
        CheckLine(await Run([.. variables, $"NOTIFY_SOCKET={_scratch["notify"]}", .. start, .. Line]));
        var buffer = new byte[200];
        Assert.Equal(
            ["READY=1", "STATUS=Running", "WATCHDOG=1"],
            Enumerable.Range(0, 3).Select(_ => Encoding.UTF8.GetString(buffer, 0, systemd.Receive(buffer))).ToList()
        );

        string[] program = [.. variables, $"{root}/usr/bin/nmr-edge"];
        await CheckFit(program);
        await Run([.. program, "update", "install", One($"*-linux-{Native}.nmrupdate"), "--allow-downgrade"]);

        _scratch.Write("root/var/lib/nmr-edge/journal.db", "results");
        await Run([.. dpkg, "--purge", "nmr-edge"]);
        Assert.Equal((true, false), (File.Exists($"{root}/var/lib/nmr-edge/journal.db"), Directory.Exists($"{root}/usr/lib/nmr-edge")));
    }

    [Fact]
    public async Task The_dotnet_tool_runs_the_line_and_fits_a_file()
    {
        var version = Path.GetFileNameWithoutExtension(One("*.nupkg"))["Nmr.Edge.Tool.".Length..];
        await Run(
            $"NUGET_PACKAGES={_scratch["cache"]}",
            "dotnet",
            "tool",
            "install",
            "Nmr.Edge.Tool",
            "--version",
            version,
            "--tool-path",
            _scratch["tool"],
            "--source",
            Folder
        );

        // The tool's launcher looks for .NET in the usual places only.
        string[] program =
        [
            $"DOTNET_ROOT={Path.GetFullPath(Path.Join(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "../../.."))}",
            _scratch["tool/nmr-edge"],
        ];
        CheckLine(await Run([.. program, .. Line]));
        await CheckFit(program);
    }

    [Fact]
    public async Task A_clone_runs_the_line_and_fits_a_file()
    {
        await Run(Needs.Program("git"), "clone", "--quiet", $"file://{Repository.Root}", _scratch["clone"]);
        await Run("dotnet", "build", _scratch["clone/firmware-host"], "--disable-build-servers", "-p:RunAnalyzers=false");

        string[] program = ["dotnet", "run", "--no-build", "--project", _scratch["clone/firmware-host"], "--"];
        CheckLine(await Run([.. program, .. Line]));
        await CheckFit(program);
    }

    [Fact]
    public async Task The_arm64_build_runs_under_qemu_with_NEON_and_gives_the_x64_answers()
    {
        Needs.Require(Native == "x64", "This compares with the x64 build.");
        var libraries = Path.Join(Folder, "arm64-libraries");
        Needs.Require(Directory.Exists(libraries), $"Run deploy/arm64-libraries {libraries}");
        string[] arm = [Needs.Program("qemu-aarch64"), "-L", libraries, Path.Join(await Unpack(_scratch, "arm64"), "nmr-edge")],
            x64 = [Path.Join(await Unpack(_scratch, "x64"), "nmr-edge")];

        var build = (await Run([.. arm, "doctor", "--inbox", _scratch.Folder("in"), "--data", _scratch["data"], .. Quiet]))[0];
        Assert.Matches("arm64.*NEON", build);

        var onArm = await Run([.. arm, .. Line, "--sim-seed", "7"]);
        CheckLine(onArm);
        Directory.Delete(_scratch["data"], recursive: true);
        var onX64 = await Run([.. x64, .. Line, "--sim-seed", "7"]);

        // Sums in another order, and fused multiplies, change the last digits. That must be nothing beside the uncertainty.
        var worst = 0.0;
        foreach (var (left, right) in onArm.Json().Zip(onX64.Json()))
        {
            Assert.All(["sample", "verdict", "class", "flags"], name =>
                Assert.Equal(right.GetProperty(name).ToString(), left.GetProperty(name).ToString())
            );
            foreach (var value in right.GetProperty("values").EnumerateObject())
            {
                worst = Math.Max(
                    worst,
                    Math.Abs(Value(left, value.Name) - Value(right, value.Name)) / value.Value.GetProperty("u").GetDouble()
                );
            }
        }

        Say($"{build} The values differ by at most {worst:G2} of their standard uncertainty.");
        Assert.InRange(worst, 0, 0.01);
        await CheckFit(arm);
    }

    private static double Value(JsonElement result, string name) =>
        result.GetProperty("values").GetProperty(name).GetProperty("value").GetDouble();

    private void CheckLine(IReadOnlyList<string> results)
    {
        var oil = File.ReadLines(_scratch["truth"])
            .Json()
            .ToDictionary(
                truth => truth.GetProperty("sample").ToString(),
                truth => truth.GetProperty("values").GetProperty("oil").GetDouble()
            );
        Assert.Equal(5, results.Count);
        Assert.All(results.Json(), result =>
            Assert.Equal(oil[result.GetProperty("sample").ToString()], Value(result, "oil"), tolerance: 1.5)
        );
    }

    private async Task CheckFit(string[] program)
    {
        var fit = await Run([
            .. program,
            "fit",
            _scratch.Write("decay.csv", Synthetic.DecayCsv(0.08)),
            "--components",
            "1",
            "--json",
            "--plot",
            _scratch["fit.svg"],
        ]);
        Expect.Near(0.08, fit.Json().Single().GetProperty("components")[0].GetProperty("time").GetProperty("value").GetDouble(), 0.01);
        Assert.Contains("<svg", File.ReadAllText(_scratch["fit.svg"]));
    }
}
