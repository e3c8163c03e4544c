using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.Spectroscopy;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>Four lines on 2,048 points. The peer is told the threshold, and ours also finds the noise and reports the gain.</summary>
[MemoryDiagnoser]
public class DenoiseBenchmarks
{
    private static readonly double[] Centres = [2.0, 3.0, 3.2, 3.9];
    private readonly DenoiseOptions _auto = new();
    private readonly Spectrum _noisy = Noisy(2048);

    public static Spectrum Noisy(int points)
    {
        double[] shifts = [.. Enumerable.Range(0, points).Select(k => 12.5 - 15.6 * k / (points - 1))];
        return new(
            shifts,
            Synthetic.Curve(shifts, ppm => Centres.Sum(centre => 1 / (1 + Math.Pow((ppm - centre) / 0.02, 2))), noise: 0.02)
        );
    }

    [Benchmark(Description = "denoise, auto")]
    [PeerCase("denoise")]
    public DenoiseResult Auto() => Denoising.Apply(_noisy, _auto);
}
