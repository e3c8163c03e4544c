using System.Text.Json;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Nmr.Edge.Benchmarks;
using Nmr.Edge.Benchmarks.Scale;
using Nmr.Edge.Testing;

if (args is ["journal" or "fleet", ..])
{
    return await (args[0] == "fleet" ? FleetLoad.RunAsync() : LargeJournal.RunAsync(args.ElementAtOrDefault(1)));
}

// [--only WORD] [PEER...]. WORD is part of a benchmark class's name. The peer is a command that takes the names of cases,
// and prints one JSON object of microseconds a call.
var (only, peerCommand) = args is ["--only", var word, .. var rest] ? (word, rest) : ("", args);
var config = DefaultConfig
    .Instance.AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithWarmupCount(3).WithIterationCount(8))
    .AddFilter(new SimpleFilter(benchmark => benchmark.Descriptor.Type.Name.Contains(only, StringComparison.OrdinalIgnoreCase)));
var ours = BenchmarkRunner
    .Run(typeof(FitBenchmarks).Assembly, config)
    .SelectMany(summary => summary.Reports)
    .Select(report =>
        (
            Name: report.BenchmarkCase.Descriptor.WorkloadMethodDisplayInfo.Trim('\''),
            Case: PeerCaseAttribute.Of(report.BenchmarkCase),
            Microseconds: report.ResultStatistics?.Mean / 1000
        )
    )
    .Where(row => row.Case.Length > 0)
    .ToList();
if (peerCommand is not [var program, .. var arguments] || ours.Count == 0)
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
Console.WriteLine($"\n{"Case",-10} {"Ours",-36} {"µs",9} {"Peer µs",9} {"Ratio",7}");
foreach (var (name, peerCase, microseconds) in ours)
{
    var peerTime = theirs.RootElement.GetProperty(peerCase).GetDouble();
    Console.WriteLine($"{peerCase,-10} {name,-36} {microseconds,9:F1} {peerTime,9:F1} {peerTime / microseconds,6:F1}×");
}

return 0;
