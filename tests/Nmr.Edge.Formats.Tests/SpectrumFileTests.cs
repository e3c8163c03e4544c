using System.Text;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tests;

public sealed class SpectrumFileTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("6 37 -2 -2 2 6 -9")]
    [InlineData("6+37-2-2+2+6-9")]
    [InlineData("6C7bTBFi")]
    [InlineData("6C7l9%MTj5")]
    [InlineData("6C7l9% $$ a comment\n4bMTj5\n1i")]
    [InlineData("6.0 3.7E1 -0.2e+01 -2, 2 6 -9")]
    public void Every_number_form_gives_the_same_values(string table) =>
        Assert.Equal([37, -2, -2, 2, 6, -9], Assert.IsType<Spectrum>(Read(Jcamp(table))).Real.ToArray());

    [Theory]
    [InlineData("6C7l9%\n4cMTj5", "line 9: the check value")]
    [InlineData("6C7l9", "says 6 points, but the table has 2")]
    [InlineData("6As99999999999", "over the limit")]
    [InlineData("6 1 2 ? 4 5 6", "a value is missing")]
    public void A_damaged_table_is_refused_with_its_cause(string table, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(Jcamp(table))).Message);

    [Fact]
    public void An_fid_comes_back_from_jcamp_with_its_settings()
    {
        double[] real = [1e-7, -3e-7, 2.5e-7],
            imaginary = [4, 5, -6];
        var fid = new Fid(real, imaginary, 2e-4, 60.1)
        {
            CentrePpm = 4.7,
            FilterDelay = 1.25,
            IsReversed = true,
        };
        SpectrumFiles.WriteJcamp(_scratch["any.name"], fid, "a title\n##END=");
        var back = Assert.IsType<Fid>(Assert.Single(SpectrumFiles.Read(_scratch["any.name"])));
        Assert.Equal(
            (2e-4, 60.1, 4.7, 1.25, true),
            (back.DwellTime, back.Megahertz, Math.Round(back.CentrePpm, 6), back.FilterDelay, back.IsReversed)
        );
        Assert.Equal(imaginary, back.Imaginary.ToArray());
        Assert.All(real.Zip(back.Real.ToArray()), pair => Expect.Near(pair.First, pair.Second, 1e-8));
    }

    [Fact]
    public void A_table_with_uneven_rising_shifts_survives_jcamp()
    {
        SpectrumFiles.WriteJcamp(_scratch["a.jdx"], Read("ppm;signal\n0,5;1,5\n1;2\n4;-3\n"), "uneven");
        var back = Assert.IsType<Spectrum>(Assert.Single(SpectrumFiles.Read(_scratch["a.jdx"])));
        Assert.Equal([4, 1, 0.5], back.Ppm.ToArray().Select(ppm => Math.Round(ppm, 5)));
        Assert.Equal([-3, 2, 1.5], back.Real.ToArray());
    }

    [Fact]
    public void A_row_of_units_and_a_column_of_notes_do_no_harm() =>
        Assert.Equal([5, 6, 7], Assert.IsType<Spectrum>(Read("ppm,signal,note\n-,-,-\n3,5,ok\n2,6,ok\n1,7,ok\n")).Real.ToArray());

    [Theory]
    [InlineData("time_s,magnitude,real,imag\n0,5,3,4\n1,10,6,8\n")]
    [InlineData("index,imag,time_s,real\n1,4,0,3\n2,8,1,6\n")]
    [InlineData("time_s,abs,x,y\n0,5,3,4\n1,10,6,8\n")]
    [InlineData("time_s,b,real\n0,4,3\n1,8,6\n")]
    [InlineData("time_s,a,b,c\n0,3,4,5\n1,6,8,10\n")]
    [InlineData("time_s,real,std real,imag,std imag\n0,3,1,4,1\n1,6,1,8,1\n")]
    public void The_header_says_which_columns_are_an_fids_parts(string text)
    {
        var fid = Assert.IsType<Fid>(Assert.Single(ReadAt60Megahertz(text)));
        Assert.Equal([3, 6, 4, 8, 1], [.. fid.Real.Span, .. fid.Imaginary.Span, fid.DwellTime]);
    }

    [Fact]
    public void A_table_of_several_fids_gives_each_by_its_name() =>
        Assert.Equal(
            [("std", 1, 4), ("oil", 2, 3)],
            ReadAt60Megahertz("time_s,std real,oil real,oil imaginary,std imaginary\n0,1,2,3,4\n1,5,6,7,8\n")
                .Cast<Fid>()
                .Select(fid => (fid.Name, fid.Real.Span[0], fid.Imaginary.Span[0]))
        );

    [Theory]
    [InlineData("time_s,magnitude,phase\n0,5,1\n1,4,2\n", "which columns")]
    [InlineData("time_s,a,b,c,d\n0,1,2,3,4\n1,5,6,7,8\n", "which columns")]
    [InlineData("Frequency (MHz),y\n60.001,1\n60.002,2\n", "ppm, Hz or kHz")]
    public void Columns_that_could_mean_several_things_are_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => ReadAt60Megahertz(text)).Message);

    [Theory]
    [InlineData("Frequency (kHz),y\n0.12,1\n0.06,2\n")]
    [InlineData("Offset (Hz) at 60 MHz,y\n120,1\n60,2\n")]
    [InlineData("hertz,y\n120,1\n60,2\n")]
    [InlineData(",ppm,y\n0,2,1\n1,1,2\n")]
    public void Sixty_hertz_at_sixty_megahertz_is_one_ppm(string text) =>
        Assert.Equal(
            [2, 1],
            Assert.IsType<Spectrum>(Assert.Single(ReadAt60Megahertz(text))).Ppm.ToArray().Select(ppm => Math.Round(ppm, 9))
        );

    [Fact]
    public void A_spectrum_is_not_taken_for_a_decay() =>
        Assert.Contains(
            "nmr-edge spectrum",
            Assert
                .Throws<InputException>(() =>
                    RelaxationFiles.Read(InputFile.Load(_scratch.Write("a.txt", Jcamp("6 9\n5 8\n4 7\n3 6\n2 5\n1 4"))), new())
                )
                .Message
        );

    [Fact]
    public void A_jmrui_export_gives_its_fid()
    {
        var fid = Assert.IsType<Fid>(
            Read(
                "jMRUI Data Textfile\nPointsInDataset: 2\nSamplingInterval: 5E-1\nTransmitterFrequency: 1.2773E8\n"
                    + "Signal and FFT\nsig(real)\tsig(imag)\nSignal 1 out of 1 in file\n1\t2\t0\t0\n3\t4\t0\t0\n"
            )
        );
        Assert.Equal((5e-4, 127.73, 4), (fid.DwellTime, fid.Megahertz, fid.Imaginary.Span[1]));
    }

    [Theory]
    [InlineData(8, "##$DSPFVS= 13\n##$DECIM= 128", "--filter-delay")]
    [InlineData(1000, "", "cut short")]
    public void A_Bruker_fid_that_cannot_be_right_is_refused(int values, string more, string cause)
    {
        _scratch.Write("1/acqus", $"##TITLE= x\n##$TD= {values}\n##$BYTORDA= 0\n##$SFO1= 400\n##$SW_h= 4000\n{more}\n##END=");
        File.WriteAllBytes(_scratch["1/fid"], new byte[64]);
        Assert.Contains(cause, Assert.Throws<InputException>(() => SpectrumFiles.Read(_scratch["1"])).Message);
    }

    private static string Jcamp(string table) =>
        $"##TITLE= t\n##DATA TYPE= NMR SPECTRUM\n##XUNITS= PPM\n##FIRSTX= 6\n##LASTX= 1\n##NPOINTS= 6\n##XYDATA= (X++(Y..Y))\n{table}\n##END=";

    private static IReadOnlyList<Signal> ReadAt60Megahertz(string text) =>
        SpectrumFiles.Read(new InputFile("file", Encoding.UTF8.GetBytes(text)), new() { Megahertz = 60 });

    private static Signal Read(string text) => Assert.Single(SpectrumFiles.Read(new InputFile("file", Encoding.UTF8.GetBytes(text))));
}
