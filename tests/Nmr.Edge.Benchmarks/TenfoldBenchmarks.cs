using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Analysis.Relaxometry;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>Each kernel at ten times the size of its usual case, where its data no longer fit the nearest caches.</summary>
public class TenfoldBenchmarks
{
    private const int Chains = 2048;

    private static readonly FitOptions Two = new() { Components = 2 };
    private static readonly InversionOptions Inversion = new() { Range = (1e-4, 10), Alpha = 0.1 };
    private static readonly int[] Starts = [.. Enumerable.Range(0, Chains)];

    private readonly LaplaceInverter _fixed = new(Inversion),
        _automatic = new(Inversion with { Alpha = null });
    private readonly EchoTrain _peanut = Train(6e-6, Synthetic.Peanut, 0.003),
        _peaks = Train(2e-5, Synthetic.Peaks(0.15, 0.01, 0.2), 0.005);
    private readonly Spectrum _spectrum = DenoiseBenchmarks.Noisy(20_480);
    private VariableSelection? _selection;

    [GlobalSetup(Target = nameof(Spa))]
    public void Setup()
    {
        var random = new Random(1);
        double[][] rows = [.. Enumerable.Range(0, 46).Select(_ => Enumerable.Range(0, 560_830).Select(_ => random.Normal()).ToArray())];
        double[] response = [.. rows.Select(_ => random.Normal())];
        _selection = VariableSelection.ForRegression(rows[..36], response[..36], rows[36..], response[36..], autoscale: false);
    }

    [Benchmark(Description = "fit, 100,000 echoes")]
    [PeerCase("fit-100000")]
    public RelaxationFit Fit() => Relaxation.Fit(_peanut, Two);

    [Benchmark(Description = "ilt, fixed alpha, 100,000 echoes")]
    [PeerCase("ilt-fixed-10x")]
    public RelaxationDistribution Fixed() => _fixed.Invert(_peaks);

    [Benchmark(Description = "ilt, choosing alpha, 100,000 echoes")]
    [PeerCase("ilt-auto-10x")]
    public RelaxationDistribution Automatic() => _automatic.Invert(_peaks);

    [Benchmark(Description = "ilt, decomposing, 100,000 echoes")]
    [PeerCase("ilt-cold-10x")]
    public RelaxationDistribution Cold() => new LaplaceInverter(Inversion).Invert(_peaks);

    [Benchmark(Description = "denoise, 20,480 points")]
    [PeerCase("denoise-10x")]
    public DenoiseResult Denoise() => Denoising.Apply(_spectrum, new DenoiseOptions());

    [Benchmark(Description = "SPA, 560,830 variables", OperationsPerInvoke = Chains)]
    [PeerCase("spa-chain-10x")]
    public double? Spa() => _selection?.Search(15, threads: 1, starts: Starts).Cost;

    private static EchoTrain Train(double echoTime, Func<double, double> decay, double noise)
    {
        var times = Synthetic.Echoes(100_000, echoTime);
        return new EchoTrain(times, Synthetic.Curve(times, decay, noise));
    }
}
