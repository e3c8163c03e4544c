using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>SPA-MLR on 36 samples of 56,083 variables, on one thread. Times are for one chain of 15, with all its prefixes scored.</summary>
[MemoryDiagnoser]
public class SpaBenchmarks
{
    private const int Variables = 56_083,
        Calibration = 36,
        Validation = 10,
        Links = 15,
        SomeChains = 256;

    private static readonly int[] Starts = [.. Enumerable.Range(0, SomeChains)];
    private double[][] _rows = [];
    private double[] _response = [];
    private VariableSelection? _autoscaled;

    [GlobalSetup]
    public void Setup()
    {
        var random = new Random(1);
        _rows =
        [
            .. Enumerable
                .Range(0, Calibration + Validation)
                .Select(_ => Enumerable.Range(0, Variables).Select(_ => random.Normal()).ToArray()),
        ];
        _response = [.. _rows.Select(_ => random.Normal())];
        _autoscaled = Selection(autoscale: true);
    }

    /// <summary>Every chain, with the centring and sorting that they share.</summary>
    [Benchmark(Description = "SPA, full search", OperationsPerInvoke = Variables)]
    [PeerCase("spa-chain")]
    public double FullSearch() => Selection(autoscale: false).Search(Links, threads: 1).Cost;

    /// <summary>The worst case: autoscaled columns are all as long, so none can be passed over for its length.</summary>
    [Benchmark(Description = "SPA, autoscaled", OperationsPerInvoke = SomeChains)]
    [PeerCase("spa-chain")]
    public double? Autoscaled() => _autoscaled?.Search(Links, threads: 1, starts: Starts).Cost;

    private VariableSelection Selection(bool autoscale) =>
        VariableSelection.ForRegression(
            _rows[..Calibration],
            _response[..Calibration],
            _rows[Calibration..],
            _response[Calibration..],
            autoscale
        );
}
