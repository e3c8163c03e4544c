using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Tests;

public class FormulaTests
{
    [Fact]
    public void Carbon_disulphide_has_the_published_cluster()
    {
        var peaks = IsotopePattern.Of(Formula.Parse("CS2"));
        Assert.Equal([76, 77, 78, 79, 80], peaks.Take(5).Select(peak => peak.Mz));
        Assert.Equal([0.893, 0.0243, 0.0792, 0.0015, 0.0018], peaks.Take(5).Select(peak => peak.Abundance), (a, b) =>
            Math.Abs(a - b) < 0.003
        );
        Assert.Equal(1, peaks.Sum(peak => peak.Abundance), 1e-12);
        Assert.Equal(12 + 2 * 31.972071, peaks[0].Mass, 1e-5);
    }

    [Fact]
    public void A_large_molecule_follows_the_binomial_law()
    {
        var peaks = IsotopePattern.Of(Formula.Parse("C10000"));
        Assert.Equal(120_000 + 10_000 * 0.0107, peaks.Sum(peak => peak.Mz * peak.Abundance), 0.01);
    }

    [Theory]
    [InlineData("(C4F9)3N", "C12F27N")]
    [InlineData("C9H9O2Br", "C9H9BrO2")]
    [InlineData("C₆H₁₄OS₂", "C6H14OS2")]
    [InlineData("CH3CH2OH+", "C2H6O")]
    [InlineData("CuSO4.5H2O", "CuH10O9S")]
    [InlineData("HCl", "ClH")]
    [InlineData("CDCl3", "CCl3D")]
    public void A_formula_is_written_in_Hill_order(string typed, string hill) => Assert.Equal(hill, Formula.Parse(typed).ToString());

    [Theory]
    [InlineData("")]
    [InlineData("ch4")]
    [InlineData("Xx2")]
    [InlineData("C(H2")]
    [InlineData("CH2)")]
    [InlineData("C0")]
    [InlineData("C99999999999999")]
    [InlineData("((C9999)9999)9999")]
    public void What_is_no_formula_is_refused(string typed) => Assert.Throws<MassAnalysisException>(() => Formula.Parse(typed));

    [Fact]
    public void Two_unlike_clusters_are_at_the_published_distance() =>
        Assert.Equal(91, FormulaSearch.Distance(IsotopeCluster.Find(Mixture(("C7H10Br4", 1))), Formula.Parse("C5HF5I2")), 0.5);

    [Fact]
    public void Half_of_an_equal_mixture_is_the_contaminant_and_the_rest_is_found()
    {
        var (rest, factor) = IsotopeCluster.Find(Mixture(("C6H12", 1), ("CH2Cl2", 1))).Without(Formula.Parse("CH2Cl2"));
        Assert.Equal(0.500, factor, 0.0005);
        Assert.Equal("C6H12", FormulaSearch.Rank(rest, new())[0].Formula.ToString());
    }

    [Theory]
    [InlineData("C6H14OS2", 0)]
    [InlineData("C8H14ClN5", 4)]
    [InlineData("C12H4Br6", 8)]
    [InlineData("C7H7", 4.5)]
    [InlineData("F6S", 0)]
    public void With_no_bounds_a_cluster_finds_its_own_formula(string formula, double rings)
    {
        var best = FormulaSearch.Rank(IsotopeCluster.Find(Mixture((formula, 1))), new())[0];
        Assert.Equal((formula, rings, true), (best.Formula.ToString(), best.RingsAndDoubleBonds, best.WithinTolerance));
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1.5)]
    public void A_loss_of_hydrogen_is_unmixed(double ratio)
    {
        var cluster = IsotopeCluster.Find(Mixture(("C7H7Cl", 1), ("C7H6Cl", ratio)));
        var candidates = FormulaSearch.Rank(cluster, new() { HydrogenLoss = true });
        Assert.Equal("C7H7Cl", candidates[0].Formula.ToString());
        Expect.Near(ratio, candidates[0].HydrogenLoss, 0.02);
    }

    [Fact]
    public void Pruning_loses_none_of_the_best_that_trying_every_composition_finds()
    {
        var cluster = IsotopeCluster.Between(new(new double[] { 146, 147, 148, 149 }, new[] { 100, 9.1, 20, 1.2 }), 146, 149);
        var every =
            from c in Enumerable.Range(0, 13)
            from n in Enumerable.Range(0, 11)
            from o in Enumerable.Range(0, 10)
            from s in Enumerable.Range(0, 5)
            from cl in Enumerable.Range(0, 5)
            let h = 146 - 12 * c - 14 * n - 16 * o - 32 * s - 35 * cl
            where h >= 0 && 2 + 2 * c + n - h - cl >= (h > 0 ? -1 : 0)
            select Formula.Parse($"C{c}H{h}N{n}O{o}S{s}Cl{cl}");
        Assert.Equal(
            every.OrderBy(formula => FormulaSearch.Distance(cluster, formula)).Take(10).Select(formula => formula.ToString()),
            FormulaSearch
                .Rank(cluster, new() { Elements = ElementBound.ParseList("C,H,N,O,S,Cl"), Rules = false })
                .Select(candidate => candidate.Formula.ToString())
        );
    }

    [Fact]
    public void Bounds_hold_and_a_mass_that_is_off_is_out_of_tolerance()
    {
        var exact = Mixture(("C6H5Cl", 1));
        var shifted = exact.WithPoints(Array.ConvertAll(exact.Masses.ToArray(), mass => mass + 0.45), exact.Intensities);
        var candidates = FormulaSearch.Rank(IsotopeCluster.Find(shifted), new() { Elements = ElementBound.ParseList("C4-6,H,O0-1,cl1") });
        Assert.Equal(("C6H5Cl", false), (candidates[0].Formula.ToString(), candidates[0].WithinTolerance));
        Assert.All(candidates, candidate => Assert.Matches("^C[456]H[0-9]*ClO?$", candidate.Formula.ToString()));
    }

    [Fact]
    public void A_fragment_is_no_molecular_ion()
    {
        var candidates = FormulaSearch.Rank(IsotopeCluster.Find(Mixture(("C7H7", 1))), new() { OddElectronOnly = true });
        Assert.Equal(10, candidates.Count(candidate => candidate.IsOddElectron));
    }

    [Fact]
    public void A_short_cluster_puts_a_usual_formula_first_and_says_that_it_cannot_decide()
    {
        var cluster = IsotopeCluster.Find(new(new double[] { 136, 137, 138 }, new[] { 100, 8.3, 0.7 }));
        var ranked = FormulaSearch.Rank(cluster, new());
        Assert.Equal("C8H8O2", ranked[0].Formula.ToString());
        Assert.True(FormulaSearch.IsUndecided(ranked, cluster));
    }

    [Fact]
    public void Fragments_tell_apart_formulas_whose_clusters_are_alike()
    {
        // Methyl dodecanoate and phenyl salicylate have the same mass and the same number of carbons.
        Assert.Equal("C13H26O2", Best((29, 11), (41, 25), (43, 27), (55, 23), (59, 9), (74, 100), (87, 62), (143, 11), (171, 9), (183, 8)));
        Assert.Equal("C13H10O3", Best((39, 14), (51, 4), (63, 4), (65, 22), (77, 5), (93, 14), (94, 6), (121, 100), (122, 7.7)));

        static string Best(params (double Mass, double Height)[] fragments) =>
            FormulaSearch.Rank(ClusterOf([.. fragments, (214, 5), (215, 0.71)]), new())[0].Formula.ToString();
    }

    [Fact]
    public void Fragments_put_methyl_benzoate_first_and_a_terpene_far_ahead_of_it()
    {
        var ester = Ranked((39, 4), (50, 12), (51, 30), (77, 70), (78, 5), (92, 2), (105, 100), (106, 8), (136, 30), (137, 2.65));
        Assert.Equal("C8H8O2", ester[0]);

        // Nine carbons fit this cluster best, so C9H12O may rightly lead.
        var terpene = Ranked((27, 20), (39, 30), (41, 35), (53, 25), (67, 70), (68, 100), (79, 35), (93, 70), (136, 30), (137, 2.97));
        Assert.Contains("C10H16", terpene[..2]);
        Assert.DoesNotContain("C8H8O2", terpene[..3]);

        static string[] Ranked(params (double, double)[] peaks) =>
            [.. FormulaSearch.Rank(ClusterOf(peaks), new()).Select(candidate => candidate.Formula.ToString())];
    }

    [Fact]
    public void A_stronger_ion_that_has_lost_hydrogen_is_not_taken_for_the_molecular_ion()
    {
        Assert.Equal("C7H8", Best((39, 12), (51, 6), (63, 8), (65, 12), (91, 100), (92, 60), (93, 4.2)));
        Assert.Equal("C14H10", Best((76, 9), (89, 9), (151, 6), (152, 8), (176, 17), (177, 9), (178, 100), (179, 15.2), (180, 1.1)));

        static string Best(params (double, double)[] peaks) => FormulaSearch.Rank(ClusterOf(peaks), new())[0].Formula.ToString();
    }

    [Fact]
    public void A_cluster_that_may_be_a_fragment_is_not_decided()
    {
        // Tetrachloromethane has no molecular ion. A weak peak above chlorobenzene's cluster could be one.
        (double, double)[] chlorobenzene = [(50, 12), (51, 14), (77, 48), (112, 100), (113, 6.6), (114, 32), (115, 2.1)];
        Assert.True(IsUndecided([(35, 14), (47, 22), (82, 22), (84, 14), (117, 100), (119, 96), (121, 31), (123, 3.3)]));
        Assert.True(IsUndecided([.. chlorobenzene, (156, 1.5)]));
        Assert.False(IsUndecided(chlorobenzene));

        static bool IsUndecided((double, double)[] peaks) =>
            FormulaSearch.IsUndecided(FormulaSearch.Rank(ClusterOf(peaks), new()), ClusterOf(peaks));
    }

    [Fact]
    public void A_noisy_cluster_is_seldom_decided_for_a_wrong_formula()
    {
        string[] formulas =
        [
            "C7H8",
            "C6H5Cl",
            "C6H5NO2",
            "C8H10N4O2",
            "C4H4S",
            "C7H5F3",
            "C6H4Br2",
            "C10H14N2",
            "C2HCl3",
            "C6H18OSi2",
            "C12H26",
        ];
        var random = new Random(3);
        var wrong = Enumerable.Repeat(formulas, 3).SelectMany(each => each).Count(formula =>
        {
            var exact = MassArithmetic.Normalize(Mixture((formula, 1)));
            var seen = Array.ConvertAll(
                exact.Intensities.ToArray(),
                height => Math.Round(height * (1 + 0.04 * random.Normal()) + 0.1 * random.Normal(), 1)
            );
            var count = Array.FindLastIndex(seen, height => height > 0.4) + 1;
            var cluster = IsotopeCluster.Find(new(exact.Masses[..count], seen.AsMemory(0, count)));
            var ranked = FormulaSearch.Rank(cluster, new());
            return ranked[0].Formula.ToString() != formula && !FormulaSearch.IsUndecided(ranked, cluster);
        });
        Assert.InRange(wrong, 0, 1);
    }

    private static IsotopeCluster ClusterOf((double Mass, double Height)[] peaks) =>
        IsotopeCluster.Find(new(Array.ConvertAll(peaks, peak => peak.Mass), Array.ConvertAll(peaks, peak => peak.Height)));

    private static MassSpectrum Mixture(params (string Formula, double Amount)[] parts)
    {
        var peaks = parts
            .SelectMany(part =>
                IsotopePattern.Of(Formula.Parse(part.Formula)).Select(peak => (Mass: (double)peak.Mz, Height: peak.Abundance * part.Amount))
            )
            .ToList();
        return new(peaks.Select(peak => peak.Mass).ToArray(), peaks.Select(peak => peak.Height).ToArray());
    }
}
