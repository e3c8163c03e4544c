using System.Globalization;
using System.Text;
using Nmr.Edge.Formats.Tables;
using static Nmr.Edge.Formats.Tests.Reading;

namespace Nmr.Edge.Formats.Tests;

public class FilePropertyTests
{
    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        Encoding.Latin1,
    ];

    [Fact]
    public void A_curve_written_in_any_dialect_reads_back_exactly() => Assert.All(Enumerable.Range(0, 500), seed =>
        {
            var random = new Random(seed);
            var times = Synthetic.Echoes(random.Next(3, 30), 0.01 + random.NextDouble());
            var signal = Synthetic.Curve(times, _ => 0, Math.Pow(10, random.Next(-20, 20)), seed);
            var (separator, end, swapped, encoding) = (
                Any(",", ";", "\t", "  ", ", "),
                Any("\n", "\r\n", "\r"),
                Any(true, false),
                Any(Encodings)
            );
            var (mark, quote) = separator[0] == ',' ? Any((".", ""), (",", "\"")) : (Any(".", ","), "");
            var trailing = separator.Length == 1 ? Any("", separator) : "";
            string[] lines =
            [
                Any("", "Amostra nº 7", "# 12 scans, 25 °C"),
                Line(Any("Time(ms)", "TEMPO[ms]", "t_msec"), Any("Signal", "sinal", "AMPLITUDE")),
                .. times.SelectMany((time, i) => new[] { Line(Number(time), Number(signal[i])), "" }.Take(Any(1, 1, 2))),
            ];
            byte[] content = [.. encoding.GetPreamble(), .. encoding.GetBytes(string.Join(end, lines) + end)];

            Holds(One(content), Array.ConvertAll(times, time => time / 1000), signal);
            Assert.Equal(signal, DataTable.Read(new InputFile("table", content)).Numbers(swapped ? 0 : 1));

            T Any<T>(params T[] choices) => choices[random.Next(choices.Length)];
            string Number(double value) => quote + value.ToString(CultureInfo.InvariantCulture).Replace(".", mark) + quote;
            string Line(string time, string value) => (swapped ? value + separator + time : time + separator + value) + trailing;
        });

    [Fact]
    public void A_binary_curve_reads_back_exactly() => Assert.All(Enumerable.Range(0, 50), seed =>
        {
            var random = new Random(seed);
            (float Real, float Imaginary)[] samples =
            [
                .. Enumerable.Range(0, random.Next(2, 200)).Select(_ => ((float)random.Normal(), (float)random.Normal())),
            ];
            byte[][] files =
            [
                TecmagFile.Build(1, 1, samples),
                ProspaTests.Binary(501, samples.Length, 1, [.. samples.SelectMany(point => new[] { point.Real, point.Imaginary })]),
            ];
            Assert.All(files, file =>
                Holds(
                    One(file, new() { EchoTime = 0.5 }),
                    Synthetic.Echoes(samples.Length, 0.5),
                    [.. samples.Select(point => point.Real)],
                    [.. samples.Select(point => point.Imaginary)]
                )
            );
        });

    [Fact]
    public void A_damaged_or_truncated_file_is_read_or_refused_with_our_own_error()
    {
        using var scratch = new Scratch();
        scratch.Write("acqu.par", "echoTime = 100\nnrEchoes = 4\ntauSteps = 3\nminTau = 1\nmaxTau = 100\n");
        byte[][] files =
        [
            WorkbookTests.Book,
            SeriesTests.Tecmag,
            ProspaTests.Binary(504, 3, 1, 1, 2, 3, 9, 1, 8, 2, 7, 3),
            ProspaTests.Binary(500, 4, 3, new float[12]),
            "1,2,3,4,5,6,7,8\n2,3,4,5,6,7,8,9\n3,4,5,6,7,8,9,1\n"u8.ToArray(),
            "[GITData]\nTestType=106\nDimensions=2,2\nX\tY\tReal\tImaginary\n1\t5\t9\t0\n2\t5\t8\t0\n1\t6\t7\t0\n2\t6\t6\t0\n"u8.ToArray(),
            "Title\n\"source\nname\";value;k\n#1;\"0,5\";\nflask;1;2\n# note\npipette;2;NA\n"u8.ToArray(),
        ];
        Assert.All(Enumerable.Range(0, 7000), seed =>
        {
            var random = new Random(seed);
            var content = files[seed % files.Length].ToArray();
            for (var damage = random.Next(4); damage > 0; damage--)
            {
                content[random.Next(Math.Min(content.Length, random.Next(2) == 0 ? 64 : 9999))] =
                    random.Next(2) == 0 ? (byte)random.Next(256) : "\n\t,;\"#-. 019e"u8[random.Next(13)];
            }

            var file = new InputFile(
                scratch["data"],
                content.AsMemory(0, random.Next(3) == 0 ? random.Next(content.Length) : content.Length)
            );
            Assert.All(
                (Action[])
                    [() => RelaxationFiles.ReadSignals(file, new() { Curves = seed % 2 == 0 }), () => ReadEveryCell(file, seed % 2 == 0)],
                read => Assert.True(Record.Exception(read) is var error && error is null or InputException, $"{error}")
            );
        });

        static void ReadEveryCell(InputFile file, bool certain)
        {
            var table = DataTable.Read(file, new() { HeaderIsCertain = certain });
            _ = Enumerable
                .Range(0, table.Columns)
                .Where(table.HoldsNumbers)
                .Sum(column => table.HeaderNumber(column) + table.Numbers(column).Sum());
        }
    }

    [Fact]
    public void A_header_that_claims_more_than_the_file_holds_allocates_nothing()
    {
        var tecmag = SeriesTests.Tecmag.ToArray();
        BitConverter.GetBytes(int.MaxValue).CopyTo(tecmag, 36);
        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("promise", Error(tecmag));
        Assert.Contains("promises", Error(ProspaTests.Binary(501, 1 << 20, 1, 1, 2)));
        Assert.Contains("promises", Error(ProspaTests.Binary(504, int.MaxValue, int.MaxValue, 1, 2)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void Past_a_limit_the_refusal_names_it()
    {
        Assert.Contains("over the limit of 110,000", Error(string.Concat(Enumerable.Repeat("1,", 120_000))));
        using var scratch = new Scratch();
        using (var sparse = File.Create(scratch["huge.csv"]))
        {
            sparse.SetLength(InputLimits.FileBytes + 1L);
        }

        Assert.Contains("over the limit of 256 MB", Assert.Throws<InputException>(() => InputFile.Load(scratch["huge.csv"])).Message);
    }

    [Fact]
    public void A_hundred_thousand_variables_are_within_the_limits()
    {
        var numbers = string.Join(',', Enumerable.Range(1, 100_000));
        var table = DataTable.Read(
            new InputFile("wide.csv", Encoding.ASCII.GetBytes($"name,class,{numbers}\na,x,{numbers}\nb,y,{numbers}\n")),
            new() { HeaderIsCertain = true }
        );
        Assert.Equal((2, 100_000, 100_000), (table.Rows, table.HeaderNumber(100_001), table.Number(1, 100_001)));
    }
}
