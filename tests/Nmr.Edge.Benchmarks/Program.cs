using Nmr.Edge.Benchmarks;
using Nmr.Edge.Benchmarks.Line;
using Nmr.Edge.Benchmarks.Scale;

// docs/performance.md says what each measures.
return args switch
{
    ["process", var program] => await WholeProcess.RunAsync(program),
    ["latency"] => await ResultLatency.RunAsync(),
    ["lateness"] => await LoopLateness.RunAsync(),
    [LoopLateness.CoreWord] => LoopLateness.ServeCore(),
    ["journal", .. var folder] => await LargeJournal.RunAsync(folder.FirstOrDefault()),
    ["fleet"] => await FleetLoad.RunAsync(),
    ["--only", var word, .. var peer] => await SideBySide.RunAsync(word, peer),
    _ => await SideBySide.RunAsync("", args),
};
