using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>A peanut's decay over 0.6 s with noise of 0.003, timed with all that a user gets: starting values, uncertainties and flags.</summary>
[MemoryDiagnoser]
public class FitBenchmarks
{
    private const int Draws = 16;
    private static readonly FitOptions Two = new() { Components = 2 },
        Automatic = new();

    private EchoTrain[] _real = [],
        _complex = [];
    private int _next;

    [Params(500, 10_000)]
    public int Echoes { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var times = Synthetic.Echoes(Echoes, 0.6 / Echoes);
        _real = [.. Enumerable.Range(0, Draws).Select(seed => new EchoTrain(times, Channel(1, seed)))];
        _complex = [.. Enumerable.Range(0, Draws).Select(seed => new EchoTrain(times, Channel(0.6, seed), Channel(0.8, Draws + seed)))];

        double[] Channel(double share, int seed) => Synthetic.Curve(times, time => share * Synthetic.Peanut(time), noise: 0.003, seed);
    }

    [Benchmark(Description = "fit")]
    [PeerCase("fit-{0}")]
    public RelaxationFit TwoComponents() => Relaxation.Fit(_real[_next++ % Draws], Two);

    [Benchmark(Description = "fit, with phase correction")]
    [PeerCase("fit-{0}")]
    public RelaxationFit Complex() => Relaxation.Fit(_complex[_next++ % Draws], Two);

    [Benchmark(Description = "fit, choosing the count")]
    [PeerCase("fit-{0}")]
    public RelaxationFit Auto() => Relaxation.Fit(_real[_next++ % Draws], Automatic);
}
