using BenchmarkDotNet.Attributes;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Testing;

namespace Nmr.Edge.Benchmarks;

/// <summary>The formula search, which is to take under 20 ms, and a whole GC/MS run, which is to take under 0.3 s.</summary>
[MemoryDiagnoser]
public class MassBenchmarks
{
    private readonly IReadOnlyList<IsotopePeak> _cluster = IsotopePattern.Of(Formula.Parse("C6H14OS2"), weakest: 1e-4);
    private string _run = "";

    [GlobalSetup(Target = nameof(ReadAndIntegrate))]
    public void FindRun() => _run = MassData.Real("andi-agilent/agilent-gcms.cdf");

    [Benchmark(Description = "C6H14OS2, with no bounds")]
    public IReadOnlyList<FormulaCandidate> Search() =>
        FormulaSearch.Rank(
            IsotopeCluster.Find(
                new MassSpectrum(_cluster.Select(peak => (double)peak.Mz).ToArray(), _cluster.Select(peak => peak.Abundance).ToArray())
            ),
            new()
        );

    [Benchmark(Description = "read and integrate 6,401 scans")]
    public IReadOnlyList<MassSpectrum> ReadAndIntegrate()
    {
        var run = MassSpectrumFiles.Read(InputFile.Load(_run));
        return run.SpectraOf(PeakIntegration.Find(run.TotalIon()).Peaks);
    }
}
