using System.Text;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public class VendorFormatTests
{
    private const string Export =
        "C:\\NTNMR\\data\\seed7.tnt\n9\nReal\tImag\tusec\n"
        + "9\t1\t0\n8\t1\t2\n0\t0\t4\n7\t1\t6\n6\t1\t8\n0\t0\t10\n5\t1\t12\n4\t1\t14\n0\t0\t16\n";

    private static readonly (float, float)[] Samples = [(6, -6), (5, -5), (4, -4), (3, -3), (2, -2), (1, -1)];
    private static readonly double[] Real = [6, 5, 4, 3, 2, 1],
        Imaginary = [-6, -5, -4, -3, -2, -1];
    private static readonly byte[] Train = TecmagFile.Build(1, 2, Samples, "Echo_Time", "300u", "Echo_Time", 0, "200u");
    private static readonly byte[] Series = TecmagFile.Build(
        3,
        2,
        Samples,
        "waits",
        1,
        0,
        "old",
        "1u 2u 3u",
        "phases",
        "0 1 2",
        "phases",
        0,
        "waits",
        ".01s\r\n90m\r\n2s\r\n5s"
    );

    [Fact]
    public void A_Tecmag_train_takes_the_echo_time_in_use_not_the_stale_one() =>
        Holds(One(Train), [0.0002, 0.0004, 0.0006], Real, Imaginary);

    [Theory]
    [InlineData("myTau", "200u")]
    [InlineData("tE", "=[tau]*2")]
    public void A_Tecmag_train_without_a_known_echo_time_asks_for_one(string name, string value)
    {
        var file = TecmagFile.Build(1, 2, Samples, name, 0, value);
        Assert.Contains("--echo-time", Error(file));
        Holds(One(file, new() { EchoTime = 0.001 }), [0.001, 0.002, 0.003], Real, Imaginary);
    }

    [Fact]
    public void A_Tecmag_series_takes_the_first_entries_of_the_table_in_use_or_of_the_one_asked_for()
    {
        Holds(One(Series), [0.01, 0.09, 2], Real, Imaginary);
        Holds(One(Series, new() { DelayTable = "old" }), [1e-6, 2e-6, 3e-6], Real, Imaginary);
        Assert.Contains("--delay-table: old, waits", Error(Series, new() { DelayTable = "none" }));
    }

    [Fact]
    public void A_Tecmag_file_cut_anywhere_is_refused()
    {
        Assert.All(Enumerable.Range(0, Train.Length), length => Assert.StartsWith("run.dat", Error(Train[..length])));
        Assert.Contains("cut short: it ends at byte 1070", Error(Train[..1070]));
    }

    [Fact]
    public void An_NTNMR_export_has_its_windows_found_from_their_padding_and_never_uses_its_time_column()
    {
        Holds(One(Export, new() { EchoTime = 0.001 }), [0.001, 0.002, 0.003], [9, 8, 0, 7, 6, 0, 5, 4, 0], [1, 1, 0, 1, 1, 0, 1, 1, 0]);
        Assert.Contains("--echo-time", Error(Export));
        Assert.Contains("after 8 of its 9 points", Error(Export[..^7], new() { EchoTime = 0.001 }));
        Assert.Contains("--echo-points is wrong", Error(Export, new() { EchoTime = 0.001, EchoPoints = 4 }));
    }

    [Fact]
    public void A_train_stopped_in_mid_echo_keeps_its_whole_echoes()
    {
        var train = One(TecmagFile.Build(1, 4, Samples, "tE", 0, "1m"));
        Holds(train, [0.001], Real[..4], Imaginary[..4]);
        Assert.Equal("partial-window", Assert.Single(train.Flags).Name);
    }

    [Fact]
    public void The_published_NTNMR_rows_need_their_window_length_given()
    {
        var rows = File.ReadAllText(Repository.Published("ntnmr-export-first-rows.txt"));
        Assert.Contains("--echo-points", Error(rows, new() { EchoTime = 0.0012 }));
        var train = One(rows, new() { EchoTime = 0.0012, EchoPoints = 9 });
        Assert.Equal((3, 6505, 10857), (train.Times.Length, train.Real.Span[0], train.Imaginary.Span[0]));
    }

    [Fact]
    public void A_GeoSpec_export_is_in_milliseconds_and_its_Y_column_is_not_the_signal() =>
        Holds(
            One("[GITData]\n; notes\nTestType=3\nTau=0.5\n[Data]\nX\tY\tReal\tImaginary\n1.0\t0.0\t9.0\t2.0\n2.0\t0.0\t8.0\t1.0\n"),
            [0.001, 0.002],
            [9, 8],
            [2, 1]
        );

    [Fact]
    public void A_damaged_file_is_read_or_refused_with_our_own_error()
    {
        var random = new Random(6);
        byte[][] originals =
        [
            Train,
            Series,
            Encoding.UTF8.GetBytes(Export),
            "a\nt (ms);\"y\";im\n1,5;9;1\n3;8;1\n4,5;7;1\n"u8.ToArray(),
            "0\t1.5\t9\n1\t3\t8\n2\t4.5\t7\n"u8.ToArray(),
        ];
        byte[] replacements = [0, 1, 0x7F, 0xFF, .. "\n\t ,;\"#-.0e1"u8];
        for (var draw = 0; draw < 6000; draw++)
        {
            var bytes = originals[draw % originals.Length].ToArray();
            for (var changes = random.Next(1, 9); changes > 0; changes--)
            {
                // A binary file's fields lie near its two ends.
                var near = random.Next(Math.Min(bytes.Length, 90));
                bytes[random.Next(2) == 0 ? near : bytes.Length - 1 - near] = replacements[random.Next(replacements.Length)];
            }

            var options = new ReadOptions { EchoTime = random.Next(2) == 0 ? 0.001 : null, Curves = random.Next(4) == 0 };
            var error = Record.Exception(() => RelaxationFiles.Read(new InputFile("run.dat", bytes), options));
            Assert.True(error is null or InputException, $"draw {draw}: {error}");
        }
    }
}
