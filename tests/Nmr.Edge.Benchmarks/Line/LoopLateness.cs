using System.Diagnostics;
using System.Globalization;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks.Line;

/// <summary>The field loop at 1 kHz in a real core process on the real clock, and then cyclictest with the same priority and processor.</summary>
internal static class LoopLateness
{
    public const string CoreWord = "lateness-core";

    private const int Seconds = 30;
    private const int HistogramMicroseconds = 20_000;

    public static async Task<int> RunAsync()
    {
        Console.WriteLine($"{"Lateness in µs",-36} {"Periods",8} {"p50",7} {"p99",7} {"p99.9",7} {"Maximum",8}");
        foreach (var loaded in new[] { false, true })
        {
            using var stop = new CancellationTokenSource();
            Task[] load =
            [
                .. Enumerable
                    .Range(0, loaded ? Environment.ProcessorCount : 0)
                    .Select(_ => Task.Factory.StartNew(() => Allocate(stop.Token), TaskCreationOptions.LongRunning)),
            ];
            var state = loaded ? "service allocating" : "idle";
            Print($"field loop, {state}", Ours());
            Print($"cyclictest, {state}", await CyclictestAsync());
            await stop.CancelAsync();
            await Task.WhenAll(load);
        }

        Console.WriteLine(
            $"The service's process collected {GC.CollectionCount(0)} times, and paused for {GC.GetTotalPauseDuration().TotalSeconds:F1} s."
        );
        return 0;
    }

    public static int ServeCore()
    {
        var wires = new SimulatedInstrument(new SimulatorOptions { Speed = double.PositiveInfinity }).Connect();
        using var core = new InstrumentCore(() => wires with { Clock = new RealPace(wires.Clock) }, new CoreSettings());
        CoreServer.Serve(core, Console.OpenStandardInput(), Console.OpenStandardOutput(), Enter, CancellationToken.None);
        return 0;

        static void Enter()
        {
            foreach (var refusal in RealTime.Enter().Where(finding => !finding.Passed))
            {
                Console.Error.WriteLine(refusal.Message);
            }
        }
    }

    private static Lateness? Ours()
    {
        using var core = new CoreProcess(() => new ProcessStartInfo(Environment.ProcessPath ?? "", [CoreWord]));
        core.HoldField(null, 20e6 / FieldSettings.HertzPerTesla, toleranceTesla: 1e-4, CancellationToken.None);
        return core.Wait(Seconds, CancellationToken.None).Lateness;
    }

    /// <summary>Its histogram has whole microseconds, rounded down.</summary>
    private static async Task<Lateness?> CyclictestAsync()
    {
        string[] arguments =
        [
            "-q",
            "-m",
            "-t1",
            $"-p{RealTime.Priority}",
            "-i1000",
            $"-D{Seconds}",
            $"-a{Environment.ProcessorCount - 1}",
            $"-h{HistogramMicroseconds}",
        ];
        using var peer = await new ChildProcess(Needs.Program("cyclictest"), arguments).Exited();
        var late = peer
            .Lines.Where(line => line is [>= '0' and <= '9', ..])
            .Select(Numbers)
            .SelectMany(bin => Enumerable.Repeat(bin[0], bin[1]))
            .ToList();
        if (late.Count == 0)
        {
            Console.Error.WriteLine(peer.Errors);
            return null;
        }

        var (overflows, maximum) = (Summary("Histogram Overflows"), Summary("Max Latencies"));
        late.AddRange(Enumerable.Repeat(maximum, overflows));
        return new Lateness(late.Count, At(0.5), At(0.99), At(0.999), maximum);

        int At(double share) => late[(int)Math.Ceiling(share * late.Count) - 1];

        int Summary(string name) => Numbers(peer.Lines.First(line => line.Contains(name, StringComparison.Ordinal)).Split(':')[1])[0];

        static int[] Numbers(string line) =>
            [
                .. line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
                    .Select(word => int.Parse(word, CultureInfo.InvariantCulture)),
            ];
    }

    /// <summary>Much of it lives long enough to need full collections.</summary>
    private static void Allocate(CancellationToken stop)
    {
        var (kept, random) = (new byte[20_000][], new Random(1));
        while (!stop.IsCancellationRequested)
        {
            kept[random.Next(kept.Length)] = new byte[random.Next(100, 8000)];
        }
    }

    private static void Print(string name, Lateness? late) =>
        Console.WriteLine($"{name,-36} {late?.Count,8} {late?.P50,7:F1} {late?.P99,7:F1} {late?.P999,7:F1} {late?.Maximum,8:F0}");

    /// <summary>Real waits, with the simulated chips kept up with them.</summary>
    private sealed class RealPace(BoardClock simulated) : BoardClock
    {
        private readonly MonotonicClock _real = new();

        public override long Now => _real.Now;

        public override void WaitUntil(long deadline, CancellationToken cancellation)
        {
            simulated.Pause(Math.Max(0, deadline - Now));
            _real.WaitUntil(deadline, cancellation);
        }
    }
}
