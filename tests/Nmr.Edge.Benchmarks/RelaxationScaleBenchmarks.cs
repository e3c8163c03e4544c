using System.Text;
using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>Whether time and memory grow in proportion to the echoes. Nothing is kept from one call to the next.</summary>
[MemoryDiagnoser]
public class RelaxationScaleBenchmarks
{
    private byte[] _table = [];
    private EchoTrain _train = new(default, default);

    [Params(10_000, 100_000)]
    public int Echoes { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var times = Synthetic.Echoes(Echoes, 1.0 / Echoes);
        _train = new EchoTrain(times, Synthetic.Curve(times, Synthetic.Peanut, noise: 0.003));
        _table = Encoding.UTF8.GetBytes(Synthetic.Csv("time (s),signal", times, _train.Real.ToArray()));
    }

    [Benchmark]
    public IReadOnlyList<EchoTrain> Read() => RelaxationFiles.Read(new InputFile("decay.csv", _table), new ReadOptions());

    [Benchmark]
    public RelaxationFit Fit() => Relaxation.Fit(_train, new FitOptions());

    [Benchmark]
    public RelaxationDistribution Invert() => new LaplaceInverter(new InversionOptions()).Invert(_train);
}
