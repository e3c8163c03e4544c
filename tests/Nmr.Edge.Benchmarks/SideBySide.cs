using System.Numerics;
using System.Text.Json;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Nmr.Edge.Testing;
using Perfolizer.Horology;

namespace Nmr.Edge.Benchmarks;

/// <summary>Times our kernels, then the same cases in a peer, and prints the ratios.</summary>
internal static class SideBySide
{
    /// <param name="only">Part of the name of each benchmark class to run.</param>
    /// <param name="peerCommand">Takes the names of cases, and prints one JSON object of microseconds a call. Empty is our own baselines.</param>
    public static async Task<int> RunAsync(string only, string[] peerCommand)
    {
        var job = Job
            .Default.WithToolchain(InProcessEmitToolchain.Instance)
            .WithWarmupCount(3)
            .WithIterationCount(7)
            .WithIterationTime(TimeInterval.FromMilliseconds(150))
            .WithEvaluateOverhead(false);
        var config = DefaultConfig
            .Instance.AddJob(job)
            .WithArtifactsPath(Path.Join(AppContext.BaseDirectory, "reports"))
            .AddFilter(new SimpleFilter(benchmark => benchmark.Descriptor.Type.Name.Contains(only, StringComparison.OrdinalIgnoreCase)));
        var ours = BenchmarkRunner
            .Run(typeof(FitBenchmarks).Assembly, config)
            .SelectMany(summary => summary.Reports)
            .Select(report =>
                (
                    Name: report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\''),
                    Case: PeerCaseAttribute.Of(report.BenchmarkCase),
                    Microseconds: report.ResultStatistics?.Median / 1000
                )
            )
            .ToList();

        // Debian's packages of SciPy belong to the system's Python, which may not be the first on the path.
        string[] command = peerCommand is []
            ?
            [
                File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3",
                Path.Join(Repository.Root, "tests", "Nmr.Edge.Benchmarks", "baselines.py"),
            ]
            : peerCommand;
        Dictionary<string, double> theirs = [];
        foreach (var name in ours.Select(row => row.Case).Where(name => name.Length > 0).Distinct())
        {
            using var peer = await new ChildProcess(command[0], [.. command[1..], name]).Exited();
            if (peer.ExitCode == 0)
            {
                theirs[name] = JsonElement.Parse(peer.Lines[^1]).GetProperty(name).GetDouble();
            }
            else
            {
                Console.Error.WriteLine($"The peer failed on {name}: {peer.Errors.Split('\n')[^1]}");
            }
        }

        Console.WriteLine(
            $"\n{"Case",-14} {$"Ours, with {64 * Vector<double>.Count}-bit vectors",-38} {"µs",10} {"Peer µs",10} {"Ratio",7}"
        );
        foreach (var (name, peerCase, microseconds) in ours)
        {
            double? peerTime = theirs.TryGetValue(peerCase, out var time) ? time : null;
            Console.WriteLine($"{peerCase,-14} {name,-38} {microseconds,10:F1} {peerTime,10:F1} {peerTime / microseconds,7:0.0×}");
        }

        return ours.Count > 0 && ours.All(row => row.Case.Length == 0 || theirs.ContainsKey(row.Case)) ? 0 : 1;
    }
}
