using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class MassRunTests
{
    private static readonly MassSpectrum Air = Named("air", (18, 10), (28, 100), (32, 25), (40, 2)),
        First = Named("first", (27, 12), (39, 29), (41, 29), (54, 66), (67, 100), (79, 7), (82, 37)),
        Second = Named("second", (27, 13), (39, 19), (41, 52), (54, 5), (56, 100), (69, 29), (84, 78)),
        Standard = Named("standard", (52, 20), (78, 100));

    [Theory]
    [InlineData(1.5, false)]
    [InlineData(1.5, true)]
    [InlineData(4, true)]
    public void A_co_eluting_pair_is_separated_and_each_finds_its_own_entry(double apart, bool nonNegative)
    {
        var library = new SpectralLibrary([Air, First, Second, Standard]);
        foreach (var seed in Enumerable.Range(0, 5))
        {
            var result = FactorAnalysis.OfStretch(
                Run(seed, (First, 60, 2000), (Second, 60 + apart, 1200)),
                50,
                74,
                new() { NonNegative = nonNegative }
            );
            var hits = result.Components.Select(component => library.Match(result.SpectrumOf(component))[0]).ToList();
            Assert.Equal(["first", "second"], hits.Select(hit => hit.Entry.Name));
            Assert.All(hits, hit => Assert.InRange(hit.Score, 0.97, 1));
            Assert.All(result.Components.Zip([2000, 1200]), pair => Expect.Near(pair.Second, 0.5 * pair.First.Concentrations.Sum(), 0.05));
        }
    }

    [Fact]
    public void A_peak_that_hides_two_compounds_is_flagged_and_a_pure_one_is_not()
    {
        var run = Run(1, (First, 40, 2000), (Second, 43, 2000), (Standard, 90, 2000));
        var spectra = run.SpectraOf(PeakIntegration.Find(run.TotalIon()).Peaks);
        Assert.Equal(
            [
                ["mixed-peak"],
                [],
            ],
            spectra.Select(spectrum => spectrum.Flags.Select(flag => flag.Name).ToArray())
        );
    }

    [Fact]
    public void One_compound_is_one_component_and_its_peak_loses_the_air()
    {
        var run = Run(1, (First, 60, 200));
        Assert.Single(FactorAnalysis.OfStretch(run, 50, 70, new()).Components);
        var peaks = PeakIntegration.Find(run.TotalIon()).Peaks;
        Assert.Equal(28, run.ScansAt([Assert.Single(peaks).Time])[0].BasePeak!.Value.Mass, 0.2);
        Assert.Equal(67, run.SpectraOf(peaks)[0].BasePeak!.Value.Mass, 0.2);
    }

    [Fact]
    public void Ions_quantify_a_co_eluting_compound_whatever_the_size_of_the_injection()
    {
        TargetCompound target = new("second", 84, 61, 3),
            standard = new("standard", 78, 90, 3);
        CompoundResponse Response(int seed, double amount, double injected)
        {
            var run = Run(seed, (First, 60, 2000 * injected), (Second, 61, amount * 100 * injected), (Standard, 90, 1000 * injected));
            return Quantitation.Ratio(Quantitation.Area(run, target), Quantitation.Area(run, standard));
        }

        var line = new CalibrationLine([
            .. ((int[])[2, 5, 10, 20])
                .Select(amount => (amount, Response(amount, amount, 1).Value))
                .Select(each => new CalibrationPoint(each.amount, each.Value.Value, each.Value.U)),
        ]);
        Expect.Near(7.5, Quantitation.Amount(Response(30, 7.5, 0.6), line, "ng").Value.Value, 0.03);
        Assert.Equal("extrapolated", Assert.Single(Quantitation.Amount(Response(31, 40, 1), line, "ng").Flags).Name);
        var absent = Quantitation.Amount(Response(32, 0, 1), line, "ng");
        Assert.Equal("not-detected", Assert.Single(absent.Flags).Name);
        Assert.InRange(absent.Value.Value, -0.3, 0.3);
        Assert.Contains(Response(33, 5, 0).Flags, flag => flag.Invalidates);
    }

    [Fact]
    public void The_mean_of_scans_joins_peaks_that_wander_and_a_background_is_taken_from_the_nearest()
    {
        var mean = MassArithmetic.Mean([Named("", (27.9, 10), (43, 4)), Named("", (28.1, 30))]);
        Assert.Equal([28.05, 43, 20, 2], [.. mean.Masses.Span, .. mean.Intensities.Span], (a, b) => Math.Abs(a - b) < 1e-9);
        var net = MassArithmetic.Subtract(mean, Named("", (28, 5), (32, 9), (43.1, 3)));
        Assert.Equal((1, 15), (net.Count, net.Total));
    }

    [Fact]
    public void A_mixture_keeps_a_high_reverse_score_and_unscanned_masses_do_not_count()
    {
        var library = new SpectralLibrary([First]);
        var mixed = library.Match(MassArithmetic.Mean([First, Standard]))[0];
        Assert.True(mixed is { Score: < 0.9, ReverseScore: > 0.999 });
        Assert.Equal(1, library.Match(MassArithmetic.Between(First, 50, 100), range: (50, 100))[0].Score, 1e-9);
        Assert.Empty(library.Match(Standard));
    }

    private static MassSpectrum Named(string name, params (double Mass, double Height)[] peaks) =>
        new(peaks.Select(peak => peak.Mass).ToArray(), peaks.Select(peak => peak.Height).ToArray()) { Name = name };

    /// <summary>Two scans a second over air, with shot noise and a little noise at every mass.</summary>
    private static MassRun Run(int seed, params (MassSpectrum Spectrum, double Time, double Amount)[] compounds)
    {
        var random = new Random(seed);
        double[] masses = [.. Enumerable.Range(15, 80).Select(mass => (double)mass)];
        return new([.. Enumerable.Range(0, 240).Select(i => Scan(0.5 * i))]);

        MassSpectrum Scan(double time)
        {
            var parts = compounds
                .Select(each => (each.Spectrum, Amount: each.Amount * MassData.Peak(time, each.Time, 2, 0)))
                .Append((Spectrum: Air, Amount: 50))
                .ToList();
            var signals = masses.Select(mass => parts.Sum(part => part.Amount * part.Spectrum.Sum(mass - 0.5, mass + 0.5)));
            return new(
                Array.ConvertAll(masses, mass => mass + 0.03 * random.Normal()),
                signals.Select(signal => Math.Max(0, signal + Math.Sqrt(signal + 25) * random.Normal())).ToArray()
            )
            {
                Time = time,
            };
        }
    }
}
