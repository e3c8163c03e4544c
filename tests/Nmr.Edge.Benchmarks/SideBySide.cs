using System.Numerics;
using System.Text.Json;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Nmr.Edge.Testing;
using Perfolizer.Horology;

namespace Nmr.Edge.Benchmarks;

/// <summary>Times each group of our kernels and then the same cases in a peer, so that both meet the machine in one state, and prints the ratios.</summary>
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
        var config = DefaultConfig.Instance.AddJob(job).WithArtifactsPath(Path.Join(AppContext.BaseDirectory, "reports"));

        // Debian's packages of SciPy belong to the system's Python, which may not be the first on the path.
        string[] command = peerCommand is []
            ?
            [
                File.Exists("/usr/bin/python3") ? "/usr/bin/python3" : "python3",
                Path.Join(Repository.Root, "tests", "Nmr.Edge.Benchmarks", "baselines.py"),
            ]
            : peerCommand;
        List<(string Name, string Case, double? Microseconds)> ours = [];
        Dictionary<string, double> theirs = [];
        foreach (
            var group in typeof(SideBySide).Assembly.GetExportedTypes().Where(IsChosen).OrderBy(type => type.Name, StringComparer.Ordinal)
        )
        {
            foreach (var report in BenchmarkRunner.Run(group, config).Reports)
            {
                var (name, peerCase) = (
                    report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo,
                    PeerCaseAttribute.Of(report.BenchmarkCase)
                );
                ours.Add((name.Trim('\''), peerCase, report.ResultStatistics?.Median / 1000));
                if (peerCase.Length > 0 && !theirs.ContainsKey(peerCase) && await TimePeerAsync(command, peerCase) is { } time)
                {
                    theirs[peerCase] = time;
                }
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

        bool IsChosen(Type type) =>
            type.Name.Contains(only, StringComparison.OrdinalIgnoreCase)
            && type.GetMethods().Any(method => method.IsDefined(typeof(BenchmarkAttribute), inherit: false));
    }

    private static async Task<double?> TimePeerAsync(string[] command, string name)
    {
        using var peer = await new ChildProcess(command[0], [.. command[1..], name]).Exited();
        if (peer.ExitCode == 0)
        {
            return JsonElement.Parse(peer.Lines[^1]).GetProperty(name).GetDouble();
        }

        Console.Error.WriteLine($"The peer failed on {name}: {peer.Errors.Split('\n')[^1]}");
        return null;
    }
}
