using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>Two peaks in 10,000 echoes with noise of 0.005, on 100 bins, timed with all that a user gets: peaks, uncertainties and flags.</summary>
[MemoryDiagnoser]
public class InversionBenchmarks
{
    private const int Draws = 16;
    private static readonly InversionOptions Options = new() { Range = (1e-4, 10), Alpha = 0.1 };

    private readonly LaplaceInverter _fixed = new(Options),
        _automatic = new(Options with { Alpha = null });

    private EchoTrain[] _trains = [];
    private int _next;

    [GlobalSetup]
    public void Setup()
    {
        var times = Synthetic.Echoes(10_000, 2e-4);
        var clean = Synthetic.Curve(times, Synthetic.Peaks(0.15, 0.01, 0.2));
        _trains = [.. Enumerable.Range(0, Draws).Select(seed => new EchoTrain(times, Synthetic.Noisy(clean, 0.005, seed)))];
    }

    [Benchmark(Description = "ilt, fixed alpha")]
    [PeerCase("ilt-fixed")]
    public RelaxationDistribution Fixed() => _fixed.Invert(_trains[_next++ % Draws]);

    [Benchmark(Description = "ilt, choosing alpha")]
    [PeerCase("ilt-auto")]
    public RelaxationDistribution Automatic() => _automatic.Invert(_trains[_next++ % Draws]);

    [Benchmark(Description = "ilt, with the decomposition")]
    [PeerCase("ilt-cold")]
    public RelaxationDistribution Cold() => new LaplaceInverter(Options).Invert(_trains[_next++ % Draws]);
}
