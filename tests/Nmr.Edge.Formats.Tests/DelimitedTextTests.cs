using System.Text;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public class DelimitedTextTests
{
    private static readonly double[] Times = [0.0015, 0.003, 0.0045],
        Signal = [1234.5, 60, -0.25];

    [Theory]
    [InlineData("time (ms),signal\n1.5,1234.5\n3,60\n4.5,-0.25\n")]
    [InlineData("Tempo [ms];Sinal\r\n1,5;1.234,5\r\n3;60\r\n4,5;-0,25")]
    [InlineData("TIME_MS\tAMPLITUDE\r1.5\t1,234.5\r3\t60\r4.5\t−0.25\r")]
    [InlineData("  Time (ms)   Echo amplitude\n  1.5   1234.5\n  3   6.0D1\n  4.5   -2.5e-001\n")]
    [InlineData("Time (10^-3 s),signal\n1.5,1234.5\n3,60\n4.5,-0.25\n")]
    [InlineData("t (×10⁻⁴ s),signal\n15,1234.5\n30,60\n45,-0.25\n")]
    [InlineData("Time [x10 us],signal\n150,1234.5\n300,60\n450,-0.25\n")]
    [InlineData("t/ms y\n1,5 1234,5\n3 60\n4,5 -0,25\n")]
    [InlineData("Peanut 7,,\n\nScans,16\n# saved today\nsignal,usec,\n1234.5,1500,\n,,\n60,3000,\n# note\n-0.25,4500,\n\n")]
    [InlineData("\"time, ms\",\"signal\"\n\"1,5\",\"1 234,5\"\n\"3\",\"60\"\n\"4,5\",\"-0,25\"\n")]
    [InlineData("# time_s signal\n0.0015 1234.5\n0.003 60\n0.0045 -0.25\n")]
    [InlineData("Time,Signal\n(ms),(V)\n1.5,1234.5\n3,60\n4.5,-0.25\n")]
    [InlineData("sep=;\n;TimeMs;seed\n0;1.5;1234.5\n1;3;60\n2;4.5;-0.25\n")]
    [InlineData("sample,echo,time_ms,amplitude,sigma_amplitude,note\na,1,1.5,1234.5,1,\na,2,3,60,1,odd\na,3,4.5,-0.25,1,\n")]
    [InlineData("0\t1.5\t1234.5\r\n1\t3\t60\r\n2\t4.5\t-0.25\r\n")]
    public void A_table_saved_any_way_gives_the_same_curve(string text)
    {
        var train = One(text);
        Holds(train, Times, Signal);
        Assert.Empty(train.Flags);
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void So_does_any_encoding(string name, bool mark)
    {
        var encoding = Encoding.GetEncoding(name);
        Holds(
            One([.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes("tempo (µs);sinal\n1500;1234,5\n3000;60\n4500;-0,25\n")]),
            Times,
            Signal
        );
    }

    [Theory]
    [InlineData("0.5,3,4\n1,6,8\n1.5,0,1\n")]
    [InlineData("0.5,3,4,5\n1,6,8,10\n1.5,0,1,1\n")]
    [InlineData("Imag,Magnitude,Real,Time\n4,5,3,0.5\n8,10,6,1\n1,1,0,1.5\n")]
    [InlineData("t,x,y\n0.5,3,4\n1,6,8\n1.5,0,1\n")]
    public void A_third_column_is_the_imaginary_part(string text) => Holds(One(text), [0.5, 1, 1.5], [3, 6, 0], [4, 8, 1]);

    [Theory]
    [InlineData("t,S")]
    [InlineData("time,s")]
    [InlineData("time,Ms")]
    [InlineData("t,S(t)")]
    [InlineData("t (s),M(t)")]
    [InlineData("x,S (a.u.)")]
    [InlineData("t,rate (counts/s)")]
    public void A_signal_named_like_a_unit_of_time_is_still_the_signal(string header) =>
        Holds(One($"{header}\n0.5,9\n1,4\n1.5,-1\n"), [0.5, 1, 1.5], [9, 4, -1]);

    [Fact]
    public void The_unit_comes_from_the_flag_then_the_header_then_a_parameter_file_and_is_otherwise_flagged()
    {
        Holds(One("t (s),y\n1.5,1234.5\n3,60\n4.5,-0.25", new() { TimeUnitsPerSecond = 1e3 }), Times, Signal);
        Assert.Equal("time-unit-assumed", Assert.Single(One("1,5\n2,4\n3,3").Flags).Name);

        using var scratch = new Scratch();
        scratch.Write("acqu.par", "echoTime0 = 1.5\nechoTime    = 1500\n");
        Holds(RelaxationFiles.Read(InputFile.Load(scratch.Write("data.csv", "1500,1234.5\n3000,60\n4500,-0.25")), new())[0], Times, Signal);
    }

    [Fact]
    public void An_echo_time_gives_a_bare_column_its_times_and_is_flagged_where_it_contradicts_the_file()
    {
        var options = new ReadOptions { EchoTime = 0.0015 };
        Holds(One("1234.5\n60\n-0.25\n", options), Times, Signal);
        Holds(One("echo,amplitude\n1,1234.5\n2,60\n3,-0.25\n", options), Times, Signal);
        Assert.Equal("echo-time-overridden", Assert.Single(One("t_ms,y\n1,9\n2,8\n3,7\n", options).Flags).Name);
    }

    [Fact]
    public void Several_signals_are_curves_or_one_is_picked()
    {
        var file = new InputFile("run.csv", "time_ms,7,8\n1.5,1,1234.5\n3,2,60\n4.5,3,-0.25\n"u8.ToArray());
        var curves = RelaxationFiles.Read(file, new() { Curves = true });
        Assert.Equal(["7", "8"], curves.Select(curve => curve.Name));
        Holds(curves[1], Times, Signal);
        Holds(RelaxationFiles.Read(file, new() { Column = "8" })[0], Times, Signal);
    }

    [Theory]
    [InlineData("", "run.dat: the file is empty.")]
    [InlineData("time,signal\n", "no rows of numbers")]
    [InlineData("t,y\n1,5\n2,1.2.3\n3,3\n4,2\n", "run.dat, line 3: \"1.2.3\" in column 2 is not a number.")]
    [InlineData("1,oops\n2,4\n3,3\n4,2\n", "line 1: \"oops\"")]
    [InlineData("t,y\n1.2.3,5\n2,4\n3,3\n", "line 2: \"1.2.3\"")]
    [InlineData("t (ms),y\nNaN,5\n2,4\n3,3\n", "line 2: \"NaN\"")]
    [InlineData("t (ms),y\n,5\n2,4\n3,3\n", "line 2: column 1 is empty")]
    [InlineData("about 1,5.5,1\n2,4.5,1\n3,3.5,1\n", "line 1: \"about 1\"")]
    [InlineData("1,5\n2,NaN\n3,3\n4,1\n", "line 2: \"NaN\"")]
    [InlineData("1,5\n#N/A,4\n3,3\n4,1\n", "line 2: \"#N/A\"")]
    [InlineData("1,5\n2,4\n3,3\n4,", "line 4: column 2 is empty. The file may be cut short.")]
    [InlineData("1,5\n2,4,5\n3,3\n4,2\n", "line 2: this row has 3 cells")]
    [InlineData("0.1;5.5\n0.2;4,5\n0.3;3.5\n", "line 2: \"4,5\" in column 2 is not a number with a decimal point")]
    [InlineData("1;5,125\n2;4,250\n3;3,500\n", "--decimal comma")]
    [InlineData("time,seed a,seed b\n1,5,6\n2,4,5\n3,3,4\n", "--curves")]
    [InlineData("1,5,6,1\n2,4,5,2\n3,3,4,3\n", "--curves")]
    [InlineData("5.5\n4.5\n3.5\n", "--echo-time")]
    [InlineData("-1,5\n0,4\n1,3\n", "line 1: the time in column 1 is negative")]
    [InlineData("PK\u0003\u0004", "Save the sheet as CSV")]
    [InlineData("time,y\n1.2 ms,5\n2.4 ms,4\n3.6 ms,3\n", "line 2: \"1.2 ms\" in column 1 has its unit in the cell")]
    [InlineData("900us;5;1\n1,8ms;4;1\n2,7ms;3;1\n", "line 1: \"900us\" in column 1 has its unit in the cell")]
    [InlineData("real,imag,time\n5,1,1 ms\n4,1,2 ms\n3,1,3 ms\n", "line 2: \"1 ms\" in column 3 has its unit in the cell")]
    public void What_is_wrong_or_ambiguous_is_named(string text, string expected) => Assert.Contains(expected, Error(text));

    [Fact]
    public void A_numbered_title_over_bare_numbers_is_not_a_row() =>
        Holds(One("Sample 7\n0.0015 1234.5\n0.003 60\n0.0045 -0.25\n"), Times, Signal);

    [Fact]
    public void Numbered_rows_that_are_not_a_minispecs_get_no_unit_from_it()
    {
        var train = One("0,0.0015,1234.5\n1,0.003,60\n2,0.0045,-0.25\n");
        Holds(train, Times, Signal);
        Assert.Equal("time-unit-assumed", Assert.Single(train.Flags).Name);
    }

    [Fact]
    public void A_file_that_ends_in_mid_number_is_refused_but_one_without_a_last_line_end_is_not()
    {
        var text = Synthetic.DecayCsv(0.08);
        Assert.Equal(200, One(text[..^1]).Times.Length);
        Assert.Contains("line 201: the file is cut short", Error(text[..^3]));
    }

    [Fact]
    public void A_curve_named_like_a_time_is_still_a_curve()
    {
        var curves = RelaxationFiles.Read(new InputFile("run.csv", "x,T2,t\n1,9,8\n2,7,6\n"u8.ToArray()), new() { Curves = true });
        Assert.Equal(["T2", "t"], curves.Select(curve => curve.Name));
    }

    [Fact]
    public void The_decimal_flag_settles_an_ambiguous_comma()
    {
        Assert.Equal(5.125, One("1;5,125\n2;4,250\n", new() { DecimalComma = true }).Real.Span[0]);
        Assert.Equal(5125, One("1;5,125\n2;4,250\n", new() { DecimalComma = false }).Real.Span[0]);
    }
}
