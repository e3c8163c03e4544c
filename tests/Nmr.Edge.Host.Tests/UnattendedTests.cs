using System.Net.Sockets;
using System.Text;
using Nmr.Edge.Host.Updating;
using Nmr.Edge.Host.Upkeep;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Host.Tests;

public sealed class UnattendedTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Systemd_hears_of_readiness_and_a_damaged_journal_does_not_stop_the_line()
    {
        Needs.Linux();
        using (var first = await Product.Run([.. Line("data", "max"), "--samples", "3"]))
        {
            Assert.Equal(0, first.ExitCode);
        }

        _scratch.Write("data/journal.db", new string('x', 5000));
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified) { ReceiveTimeout = 60_000 };
        systemd.Bind(new UnixDomainSocketEndPoint(_scratch["notify"]));

        using var service = Product.Start(
            Line("data", "20"),
            new() { ["NOTIFY_SOCKET"] = _scratch["notify"], ["WATCHDOG_USEC"] = "2000000" }
        );

        var buffer = new byte[200];
        Assert.Equal(
            ["READY=1", "STATUS=Running", "WATCHDOG=1", "WATCHDOG=1"],
            Enumerable.Range(0, 4).Select(_ => Encoding.UTF8.GetString(buffer, 0, systemd.Receive(buffer))).ToList()
        );
        await service.Until(process => process.Lines.Count > 0 && process.Errors.Contains("Alarm journal-damaged"));
        Assert.Equal(4, Product.Json(service.Lines)[0].Number("seq"));
        Assert.Equal(new string('x', 5000), File.ReadAllText(_scratch["data/set-aside/1/journal.db"]));
    }

    [Fact]
    public void The_watchdog_is_fed_only_while_the_cycle_comes_round()
    {
        var (clock, heard) = (new SteppedClock(), new List<string>());
        var control = new LineControl(clock);
        using var notices = new SystemdNotices(control, heard.Add, TimeSpan.FromSeconds(1));

        clock.Step(TimeSpan.FromDays(400));
        notices.Feed();
        clock.Pass(TimeSpan.FromMinutes(2));
        clock.Step(TimeSpan.FromDays(-400));
        notices.Feed();
        notices.Feed();
        control.Hold("disk-full");
        control.Beat();
        notices.Feed();

        Assert.Equal(
            ["STATUS=Running", "WATCHDOG=1", "STATUS=The measuring cycle has hung", "STATUS=Held: disk-full", "WATCHDOG=1"],
            heard
        );
    }

    [Fact]
    public async Task A_full_disk_pauses_the_line_with_an_alarm_and_it_resumes_by_itself_without_a_gap()
    {
        // A small disk that only the service, and this test through /proc, can see.
        string[] unshare =
        [
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            "mount -t tmpfs -o size=24m disk \"$0\" && exec \"$@\"",
            _scratch.Folder("disk"),
        ];
        using (var probe = await new ChildProcess(Needs.Program("unshare"), [.. unshare, "true"]).Exited())
        {
            Needs.Require(probe.ExitCode == 0, $"This user may not mount a small disk in a namespace. {probe.Errors}");
        }

        using var service = new ChildProcess("unshare", [.. unshare, .. Product.Command, .. Line("disk/data", "max")]);
        await service.Until(process => process.Lines.Count >= 5);
        var filler = $"/proc/{service.Id}/root{_scratch["disk/filler"]}";
        await service.Until(process =>
        {
            Fill(filler);
            return process.Errors.Contains("Alarm disk-full:");
        });

        var paused = service.Lines.Count;
        File.Delete(filler);
        await service.Until(process => process.Errors.Contains("Alarm disk-full has cleared") && process.Lines.Count > paused + 20);
        await service.Signal("TERM");
        await service.Exited();

        Assert.Equal(0, service.ExitCode);
        Assert.Equal(Enumerable.Range(1, service.Lines.Count), Product.Json(service.Lines).Select(result => (int)result.Number("seq")));
    }

    [Theory]
    [InlineData("+400d", "jumped forward by 400 days")]
    [InlineData("-3h", "jumped back by 3 hours")]
    public async Task When_the_wall_clock_jumps_results_are_flagged_and_the_line_goes_on_in_order(string jump, string note)
    {
        Assert.SkipWhen(
            Station.Timekeeping.KernelClock.IsSynchronised(),
            "A time service vouches for this machine's clock, so no jump is doubted."
        );
        var library = Directory
            .GetDirectories(Path.Join(Path.GetDirectoryName(Needs.Program("faketime")), "..", "lib"), "*-linux-gnu")
            .Select(folder => Path.Join(folder, "faketime", "libfaketimeMT.so.1"))
            .First(File.Exists);
        using var service = Product.Start(
            [.. Line("data", "50"), "--keep-signals", "1h"],
            new()
            {
                ["LD_PRELOAD"] = library,
                ["FAKETIME_TIMESTAMP_FILE"] = _scratch.Write("time", "+0"),
                ["FAKETIME_CACHE_DURATION"] = "0",
                ["FAKETIME_DONT_FAKE_MONOTONIC"] = "1",
                ["FAKETIME_FORCE_MONOTONIC_FIX"] = "0",
                ["NO_FAKE_STAT"] = "1",
            }
        );
        await service.Until(process => process.Lines.Count >= 2);

        File.Move(_scratch.Write("new-time", jump), _scratch["time"], overwrite: true);
        await service.Until(process =>
            process.Lines.Count(line => line.Contains(note)) >= 3 && process.Errors.Contains("Alarm clock-doubtful")
        );

        var results = Product.Json(service.Lines);
        Assert.Equal(Enumerable.Range(1, results.Count), results.Select(result => (int)result.Number("seq")));
        Assert.Equal(
            (false, true),
            (results[0].Text("flags").Contains("clock-doubtful"), results[^1].Text("flags").Contains("clock-doubtful"))
        );
        Assert.DoesNotContain("invalid", results.Select(result => result.Text("verdict")));
        Assert.Equal(1, JournalSummary.Of(_scratch["data"], verify: false).FirstSignal);
    }

    [Fact]
    public void The_self_test_fails_on_a_wrong_or_missing_number()
    {
        string[] truths = ["""{"sample":"a","values":{"oil":40}}""", """{"sample":"b","values":{"oil":50}}"""];

        Assert.Null(SelfTest.Compare([Result("a", 40.2), Result("b", 49.9)], truths));
        Assert.NotNull(SelfTest.Compare([Result("a", 40.2), Result("b", 53)], truths));
        Assert.NotNull(SelfTest.Compare([Result("a", 40.2)], truths));

        static string Result(string sample, double oil) =>
            $$"""
                {"id":"{{Guid.Empty}}","instrument":"i","seq":1,"time":"2027-01-01T00:00:00.000Z","method":"oilseed","sample":"{{sample}}",
                 "simulated":true,"verdict":"pass","flags":[],"values":{"oil":{"value":{{oil}},"u":0.1,"u95":0.2,"unit":"%"} } }
                """;
    }

    private static void Fill(string path)
    {
        using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.Read, bufferSize: 0);
        Assert.ThrowsAny<IOException>(() =>
        {
            for (var page = 0; page < 10_000; page++)
            {
                file.Write(new byte[4096]);
            }
        });
    }

    private string[] Line(string data, string speed) =>
        ["run", "--data", _scratch[data], "--mqtt-listen", "off", "--http", "off", "--sim-seed", "5", "--sim-speed", speed, "--json"];
}
