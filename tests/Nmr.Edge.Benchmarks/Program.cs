using System.Text.Json;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Nmr.Edge.Benchmarks;
using Nmr.Edge.Testing;

// The optional argument is a peer: a command that takes the names of cases, and prints one JSON object of microseconds a call.
var job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(3).WithIterationCount(8);
var summary = BenchmarkRunner.Run<FitBenchmarks>(DefaultConfig.Instance.AddJob(job));
var ours = summary
    .Reports.Select(report =>
        (
            Name: report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\''),
            Case: $"fit-{report.BenchmarkCase.Parameters["Echoes"]}",
            Microseconds: report.ResultStatistics?.Mean / 1000
        )
    )
    .ToList();
if (args is not [var program, .. var arguments])
{
    return 0;
}

using var peer = new ChildProcess(program, [.. arguments, .. ours.Select(row => row.Case).Distinct()]);
if ((await peer.Exited()).ExitCode != 0)
{
    Console.Error.WriteLine($"The peer failed: {peer.Errors}");
    return 1;
}

using var theirs = JsonDocument.Parse(peer.Lines[^1]);
Console.WriteLine($"\n{"Case",-10} {"Ours",-28} {"µs",9} {"Peer µs",9} {"Ratio",7}");
foreach (var (name, peerCase, microseconds) in ours)
{
    var peerTime = theirs.RootElement.GetProperty(peerCase).GetDouble();
    Console.WriteLine($"{peerCase,-10} {name,-28} {microseconds,9:F1} {peerTime,9:F1} {peerTime / microseconds,6:F1}×");
}

return 0;
