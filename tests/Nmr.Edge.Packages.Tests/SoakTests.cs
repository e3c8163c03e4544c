using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using static Nmr.Edge.Packages.Tests.Packages;

namespace Nmr.Edge.Packages.Tests;

public sealed class SoakTests : IDisposable
{
    private const int Readings = 20;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task Memory_and_handles_stay_flat_and_within_their_budgets()
    {
        var samples = Count("NMR_EDGE_SOAK", 20_000);
        var program = Path.Join(await Unpack(_scratch, Native), "nmr-edge");
        var watch = Stopwatch.StartNew();
        using var service = new ChildProcess(
            program,
            [
                "--data",
                _scratch["data"],
                "--sim-speed",
                "max",
                "--sim-seed",
                "1",
                "--mqtt-listen",
                $"127.0.0.1:{Mosquitto.FreePort()}",
                "--http",
                $"127.0.0.1:{Mosquitto.FreePort()}",
            ],
            minutes: 60
        );
        await service.Until(process => process.Errors.Contains("Running "));
        var startUp = watch.Elapsed;
        await service.Until(process => process.Errors.Contains("core is process"));
        var core = int.Parse(Regex.Match(service.Errors, @"core is process (\d+)").Groups[1].Value, CultureInfo.InvariantCulture);

        List<(Reading Service, Reading Core)> readings = [];
        for (var done = 100; done <= samples; done += 100)
        {
            await service.Until(process => process.Lines.Count >= done);
            if (done * Readings / samples > readings.Count)
            {
                readings.Add((Reading.Of(service.Id), Reading.Of(core)));
            }
        }

        var (count, written) = (service.Lines.Count, Field(service.Id, "io", "write_bytes"));
        await service.Signal("TERM");
        await service.Exited();
        Say($"{count} samples in {watch.Elapsed.TotalSeconds:F0} s; start-up {startUp.TotalMilliseconds:F0} ms.");
        Say(
            $"For each sample, {written / count / 1000:F1} kB written and {new FileInfo(_scratch["data/journal.db"]).Length / 1000.0 / count:F1} kB kept."
        );
        Judge("service", [.. readings.Select(pair => pair.Service)], budget: 150);
        Judge("core", [.. readings.Select(pair => pair.Core)], budget: 60);
    }

    /// <summary>The first quarter is for the heap and the caches to fill, which takes some thousands of samples.</summary>
    private static void Judge(string name, List<Reading> readings, double budget)
    {
        Say($"{name}: MB {string.Join(' ', readings.Select(reading => $"{reading.Megabytes:F0}"))}; peak {readings[^1].Peak:F0}");
        Say($"{name}: handles {string.Join(' ', readings.Select(reading => reading.Handles))}");
        var (early, late) = (readings[(readings.Count / 4)..(readings.Count / 2)], readings[^(readings.Count / 4)..]);
        Assert.InRange(readings[^1].Peak, 1, budget);
        Assert.InRange(late.Min(reading => reading.Megabytes), 1, early.Max(reading => reading.Megabytes) + 3);
        Assert.InRange(late.Min(reading => reading.Handles), 1, early.Max(reading => reading.Handles));
    }

    private static double Field(int process, string file, string name) =>
        double.Parse(
            Regex.Match(File.ReadAllText($"/proc/{process}/{file}"), $@"(?m)^{name}:\s*(\d+)").Groups[1].Value,
            CultureInfo.InvariantCulture
        );

    private sealed record Reading(double Megabytes, double Peak, int Handles)
    {
        public static Reading Of(int process) =>
            new(
                Field(process, "status", "VmRSS") / 1024,
                Field(process, "status", "VmHWM") / 1024,
                Directory.GetFileSystemEntries($"/proc/{process}/fd").Length
            );
    }
}
