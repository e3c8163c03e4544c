using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>A 64 × 64 map of Berea sandstone, 16 delays by 1,024 echoes, with its decomposition and the choice of α.</summary>
[MemoryDiagnoser]
public class MapBenchmarks
{
    private EchoSeries _berea = new(default, []);

    [GlobalSetup]
    public void Setup() =>
        _berea = (EchoSeries)
            RelaxationFiles.ReadSignals(InputFile.Load(Needs.RealFile("spinsolve-berea-t1t2/T1IRT2.dat")), new ReadOptions())[0];

    [Benchmark]
    public RelaxationDistribution Berea() => new LaplaceInverter(new InversionOptions { Offset = true }).Invert(_berea);
}
