using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tests;

/// <summary>The expected values were decoded by an independent reader, or written by the instruments' own software.</summary>
public sealed class RealSpectrumTests
{
    /// <param name="factor">From the stored numbers, whose sums are given, to true values.</param>
    [Theory]
    [InlineData("bruker-aspirin/1/fid", 8192, 0, 4422 * 0.25, -1681248, 11349016, 0.25, 0.25)]
    [InlineData("bruker-aspirin/1/pdata/1/1r", 32768, -1896 * 0.25, -114 * 0.25, 17783733925, 0, 0.25, 0)]
    [InlineData("bruker-aspirin/jcamp/1h.fid.dx", 8192, 0, 4422, -1681248, 11349016, 1, 1)]
    [InlineData("bruker-aspirin/jcamp/1h.dx", 32768, -118793, -78595, 16657175436, 2921212037, 1, 1)]
    [InlineData("bruker-ketobutyrate/1/fid", 16384, 0, -3 * 0.25, 30924, 95833, 0.25, 0.25)]
    [InlineData("bruker-ketobutyrate/1/pdata/1/1r", 65536, -586193 / 512.0, -99668 / 512.0, 75423272273, 0, 1 / 512.0, 0)]
    [InlineData("bruker-gaba/1/fid", 16384, -3 / 64.0, 487 / 64.0, -35905492, 46918301, 1 / 64.0, 1 / 64.0)]
    [InlineData("bruker-gaba/1/pdata/1/1r", 32768, -3350 * 0.5, -4143 * 0.5, 8615819733, 0, 0.5, 0)]
    [InlineData("bruker-float64/2/fid", 16384, 0, 563200.378527209, 1130823860.1502, 1061284451.26054, 1, 1)]
    [InlineData("bruker-float64/2/pdata/1/1r", 262144, -1323 * 2048, -301 * 2048, 21304217769, 0, 2048, 0)]
    [InlineData("jcamp-iupac/BRUKAFFN.DX", 16384, 2259260, 1505988, 618201754, 0, 1, 0)]
    [InlineData("jcamp-iupac/BRUKPAC.DX", 16384, 2259260, 1505988, 618201754, 0, 1, 0)]
    [InlineData("jcamp-iupac/BRUKSQZ.DX", 16384, 2259260, 1505988, 618201754, 0, 1, 0)]
    [InlineData("jcamp-iupac/TEST32.DX", 16384, 2259260, 1505988, 618201754, 0, 1, 0)]
    [InlineData("jcamp-iupac/BRUKDIF.DX", 16384, 2254931, 1513177, 616961840, 0, 1, 0)]
    [InlineData("jcamp-iupac/BRUKNTUP.DX", 16384, 2254931, 1513177, 616961840, 288037962, 1, 1)]
    [InlineData("jcamp-iupac/TESTSPEC.DX", 16384, 2254931.4, 1513177.65, 20794, 0, 29670.15003, 0)]
    [InlineData("jcamp-iupac/TESTNTUP.DX", 16384, 2254931.4, 1513177.65, 20794, 13686, 29670.15003, 21046.17328)]
    [InlineData("jcamp-iupac/TESTFID.DX", 16384, 2979.83782, -60241.608, 572196, -173331, 5.200415052, 5.044282357)]
    [InlineData("jcamp-ethylbenzene/1h.jdx", 65536, 388, -6157, 30420538944, 3503136146, 1, 1)]
    [InlineData("jcamp-vendors/nanalysis/1h.jdx", 2048, 1343.4386, -0.21761688, 830003900, 823601185, 6.255875348e-7, 6.255875348e-7)]
    [InlineData("jcamp-vendors/oxfordInstruments/1h.jdx", 32768, 348510, -77, 4387093, 3249064, 1, 1)]
    [InlineData("jcamp-vendors/qmagnetics/ibuprofen_j_ave_qmagnetics.jdx", 40000, -1973, 0, -1411, 3252, 1, 1)]
    [InlineData("jcamp-vendors/jeol/1h.dx", 16384, 0, 0.0127068656, 249087674, 0, 1.32088e-5, 0)]
    [InlineData("jcamp-vendors/varian/1h.jdx", 16384, -0.0178653437, 0.0726044018, 29.414447481, 0, 160.1999991, 0)]
    [InlineData("spinsolve-60/data.1d", 32768, 153.6806488, -3.4779339, 1166.511970, 242.308972, 1, 1)]
    [InlineData("spinsolve-60/spectrum_processed.1d", 65536, -0.1652751, 0.7981109, 19645.9321, -995.2199, 1, 1)]
    [InlineData("spinsolve-60/nmr_fid.dx", 32768, 153.483845, -3.185482, 1177.277337, 182.981449, 1, 1)]
    [InlineData("prospa-toluene/data.1d", 16384, 1.0140724, 0.0088954, 6.466936, -27.842517, 1, 1)]
    [InlineData("mrs-brain-3t/SVS_30.rda", 1024, 110841.9140625, 11379.625, 4490294.8369, 2568679.7733, 1, 1)]
    public void A_real_file_decodes_to_its_listed_values(
        string name,
        int points,
        double first,
        double last,
        double realSum,
        double imaginarySum,
        double factor,
        double imaginaryFactor
    )
    {
        var (real, imaginary) = Parts(Read(name));
        Assert.Equal(points, real.Length);
        Expect.Near(first, real[0], 1e-5);
        Expect.Near(last, real[^1], 1e-5);
        Expect.Near(realSum * factor, real.Sum(), 2e-7);
        Expect.Near(imaginarySum * imaginaryFactor, imaginary.Sum(), 2e-7);
    }

    [Theory]
    [InlineData("o01 o02 o03 o04 o05", 46.894022, -1.267406, 212884 * 1.267406, 0)]
    [InlineData("o06 o07 o08 o09 o10", 46.894022, -1.267406, 212884 * 1.267406, 155637 * 2.492281)]
    [InlineData("ofid1 ofid2 ofid3 ofid4", -421.747812, -442.793112, -134508 * 0.841812, -84011 * 0.801094)]
    public void Every_encoding_of_dichlorobenzene_gives_the_same_values(
        string names,
        double first,
        double last,
        double sum,
        double imaginarySum
    )
    {
        foreach (var name in names.Split(' '))
        {
            A_real_file_decodes_to_its_listed_values($"jcamp-dichlorobenzene/{name}.jdx", 8192, first, last, sum, imaginarySum, 1, 1);
        }
    }

    [Theory]
    [InlineData("bruker-aspirin/1/pdata/1/1r", 2.2942)]
    [InlineData("bruker-aspirin/jcamp/1h.dx", 2.2942)]
    [InlineData("bruker-ketobutyrate/1/pdata/1/1r", 1.0533)]
    [InlineData("bruker-gaba/1/pdata/1/1r", 4.7844)]
    [InlineData("bruker-float64/2/pdata/1/1r", 3.3441)]
    [InlineData("jcamp-iupac/TESTSPEC.DX", 137.624)]
    [InlineData("jcamp-dichlorobenzene/o05.jdx", -0.0040)]
    [InlineData("jcamp-ethylbenzene/1h.jdx", 1.1906)]
    [InlineData("jcamp-vendors/jeol/1h.dx", 2.6123)]
    [InlineData("jcamp-vendors/varian/1h.jdx", 8.9278)]
    [InlineData("spinsolve-60/spectrum.1d", 1.4067)]
    public void The_tallest_point_is_at_its_listed_shift(string name, double ppm)
    {
        var spectrum = Assert.IsType<Spectrum>(Read(name));
        var real = spectrum.Real.ToArray();
        Assert.Equal(ppm, spectrum.Ppm.Span[Array.IndexOf(real, real.Max())], 6e-4);
    }

    [Theory]
    [InlineData("bruker-aspirin/1/fid", 61.020833, 4789.272031, 7.5, false)]
    [InlineData("bruker-aspirin/jcamp/1h.fid.dx", 61.020833, 4789.272031, 7.5, false)]
    [InlineData("bruker-ketobutyrate/1/fid", 70.166667, 7002.80112, 4.7946, false)]
    [InlineData("bruker-gaba/1/fid", 76, 6002.40096, 5.0770, false)]
    [InlineData("jcamp-vendors/nanalysis/1h.jdx", 0, 862.069, 6, false)]
    [InlineData("jcamp-vendors/oxfordInstruments/1h.jdx", 0, 5208, 5.0007, true)]
    [InlineData("spinsolve-60/data.1d", 0, 5000, 4.7183, true)]
    [InlineData("spinsolve-60/nmr_fid.dx", 0, 5000, 4.7183, true)]
    [InlineData("prospa-toluene/data.csv", 0, 10000, 0, true)]
    [InlineData("mrs-brain-3t/SVS_30.rda", 0, 1200.48, 4.7, true)]
    public void An_fid_knows_its_delay_sweep_centre_and_sense(string name, double delay, double sweep, double centre, bool reversed)
    {
        var fid = Assert.IsType<Fid>(Read(name));
        Assert.Equal((delay, reversed), (fid.FilterDelay, fid.IsReversed));
        Expect.Near(sweep, 1 / fid.DwellTime, 1e-5);
        Assert.Equal(centre, fid.CentrePpm, 2e-4);
    }

    [Fact]
    public void A_table_with_a_sample_in_each_row_gives_a_spectrum_for_each()
    {
        var spectra = SpectrumFiles.Read(RealSpectra.File("table-nmr-oils/nmr_oil.csv")).Cast<Spectrum>().ToList();
        Assert.Equal((30, "olive", 5.9975, 1100), (spectra.Count, spectra[0].Name, spectra[0].Ppm.Span[0], spectra[0].Ppm.Length));
        Expect.Near(1627741.056322, spectra.Sum(spectrum => spectrum.Real.ToArray().Sum()), 1e-10);
    }

    internal static (double[] Real, double[] Imaginary) Parts(Signal signal) =>
        signal is Fid fid
            ? (fid.Real.ToArray(), fid.Imaginary.ToArray())
            : (((Spectrum)signal).Real.ToArray(), ((Spectrum)signal).Imaginary.ToArray());

    private static Signal Read(string name) => Assert.Single(SpectrumFiles.Read(RealSpectra.File(name)));
}
