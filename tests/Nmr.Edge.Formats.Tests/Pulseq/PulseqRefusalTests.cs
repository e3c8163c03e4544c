using System.Security.Cryptography;
using System.Text;
using Nmr.Edge.Formats.Pulseq;
using static Nmr.Edge.Formats.Tests.Pulseq.SmallSequence;

namespace Nmr.Edge.Formats.Tests.Pulseq;

public class PulseqRefusalTests
{
    private const string Delay = "2 5 0 0 0 0 0 0";

    /// <summary>It starts on line 31. No block uses any of it.</summary>
    private const string Tables = """
        [TRAP]
        1 1e6 10 10 10 0
        2 0 10 10 10 0
        [GRADIENTS]
        3 -5 0 0 1 0 0
        4 0 0 0 1 -1 0
        [EXTENSIONS]
        1 7 1 2
        2 8 1 3
        3 9 1 0
        4 6 1 0
        5 6 2 0
        6 7 1 4
        7 7 1 7
        8 5 1 0
        9 7 2 0
        extension LABELSET 7
        1 1 ONCE
        extension LABELINC 8
        1 1 AVG
        extension DELAYS 9
        1 0 -500 2 TE
        extension TRIGGERS 6
        1 2 1 0 10
        2 1 3 0 10
        """;

    private static readonly string Sound = Text($"{Fid}\n{Tables}");

    [Theory]
    [InlineData(Delay, "2 5 0 1 0 0 0 0", "line 12: block 2 uses a gradient on the x axis")]
    [InlineData(Delay, "2 5 0 2 3 0 0 0", "line 12: block 2 uses a gradient on the y axis")]
    [InlineData(Delay, "2 5 0 0 0 5 0 0", "line 12: block 2 uses z gradient 5, which the file does not define")]
    [InlineData(Delay, "2 5 2 0 0 0 0 0", "line 12: block 2 uses RF event 2, which")]
    [InlineData(Delay, "2 5 0 0 0 0 2 0", "line 12: block 2 uses ADC event 2, which")]
    [InlineData(Delay, "2 5 0 0 0 0 0 10", "line 12: block 2 uses extension 10, which")]
    [InlineData(Delay, "2 5 0 0 0 0 0 8", "line 12: block 2 uses extension type 5, which")]
    [InlineData(Delay, "2 5 0 0 0 0 0 9", "line 12: block 2 uses LABELSET 2, which")]
    [InlineData(Delay, "2 5 0 0 0 0 0 6", "line 12: block 2 waits for a trigger pulse")]
    [InlineData(Delay, "2 5 0 0 0 0 0 5", "line 12: block 2 gives a trigger pulse")]
    [InlineData(Delay, "2 5 0 0 0 0 0 7", "line 12: block 2 has a list of extensions that comes back")]
    [InlineData(Delay, "1 5 0 0 0 0 0 0", "line 12: block 1 is defined twice")]
    [InlineData(Delay, "0 5 0 0 0 0 0 0", "line 12: id is \"0\"")]
    [InlineData(Delay, "2 5 0 0 0 0 0", "line 12: \"2 5 0 0 0 0 0\" has 7 fields, but needs 8")]
    [InlineData(Delay, "2 -5 0 0 0 0 0 0", "line 12: duration is \"-5\"")]
    [InlineData(Delay, "2 1.5 0 0 0 0 0 0", "line 12: duration is \"1.5\"")]
    [InlineData(Delay, "2 100000000000 0 0 0 0 0 0", "line 12: block 2 is over the limit of 1,000,000 s")]
    [InlineData(Delay, "2 2 0 2 0 0 0 0", "line 12: block 2 lasts 20 µs, but its gradient 2 ends after 30 µs")]
    [InlineData("1 20 1", "1 10 1", "line 11: block 1 lasts 100 µs, but its RF event 1 ends after 110 µs")]
    [InlineData("3 100 0", "3 65 0", "line 13: block 3 lasts 650 µs, but its ADC event 1 ends after 660 µs")]
    [InlineData("minor 5", "minor 3\n[DELAYS]\n1 100", "line 3: the file is Pulseq 1.3")]
    [InlineData("minor 5", "minor 6", "line 3: the file is Pulseq 1.6")]
    [InlineData("major 1", "major 2", "line 2: the file is Pulseq 2.5")]
    [InlineData("minor 5", "minor 4", "has 12 fields, but needs 8")]
    [InlineData("[VERSION]\nmajor 1\nminor 5\nrevision 0\n", "", "the file has no [VERSION] section")]
    [InlineData("AdcRasterTime 1e-07\n", "", "line 5: [DEFINITIONS] has no AdcRasterTime")]
    [InlineData("GradientRasterTime 1e-05\n", "", "line 5: [DEFINITIONS] has no GradientRasterTime")]
    [InlineData("Raster 1e-05", "Raster 0", "line 7: BlockDurationRaster is \"0\"")]
    [InlineData("[BLOCKS]", "BlockDurationRaster 1e-06\n[BLOCKS]", "line 10: BlockDurationRaster is given twice")]
    [InlineData("[BLOCKS]", "RequiredExtensions DELAYS ROTATIONS\n[BLOCKS]", "line 10: the sequence requires the extension \"ROTATIONS\"")]
    [InlineData("[ADC]", "[RF]", "line 16: \"[RF]\" is there twice")]
    [InlineData("[ADC]", "[ADCS]", "line 16: \"[ADCS]\" is not a section")]
    [InlineData("[ADC]", "1 1 1 2 3 50 10 0 0 0 0 e\n[ADC]", "line 16: RF event 1 is defined twice")]
    [InlineData("3 -5 0", "1 -5 0", "line 35: gradient 1 is defined twice")]
    [InlineData("1 2500", "1 NaN", "line 15: amplitude is \"NaN\"")]
    [InlineData("1 2500", "1 1e300", "line 15: amplitude is \"1e300\"")]
    [InlineData("50 10 0", "50 -10 0", "line 15: delay is \"-10\"")]
    [InlineData("50 10 0", "101 10 0", "line 15: RF event 1 of block 1 has its centre after its end")]
    [InlineData("0 0 e", "0 0 x", "line 15: the use of RF event 1 is \"x\"")]
    [InlineData("2500 1 2 3", "2500 1 2 4", "line 15: RF event 1 uses shape 4, which")]
    [InlineData("64 10000", "64 0", "line 17: dwell is \"0\"")]
    [InlineData("64 10000", "0 10000", "line 17: samples is \"0\"")]
    [InlineData("20 0 0 0 0 0", "20 0 0 0 0 2", "line 17: ADC event 1 has 64 samples, but its phase shape has 2")]
    [InlineData("shape_id 2", "shape_id 1", "line 23: shape 1 is defined twice")]
    [InlineData("2\n1\n1", "2\n1\nInfinity", "line 22: a sample of shape 1 is \"Infinity\"")]
    [InlineData("2\n1\n1", "2\n1\n2", "line 15: RF event 1 of block 1 has magnitudes over 1")]
    [InlineData("2\n1\n1", "3\n1\n1\n1", "line 15: the shapes of RF event 1 differ")]
    [InlineData("2\n1\n1", "300\n1\n0\n0\n296", "line 19: shape 1 expands to 299 samples, but num_samples is 300")]
    [InlineData("2\n1\n1", "300\n1\n0\n0", "line 19: shape 1 does not expand")]
    [InlineData("2\n1\n1", "300\n1\n0\n0\n1e11", "line 19: shape 1 does not expand")]
    [InlineData("2\n1\n1", "2000000000\n1\n0\n0\n1999999997", "line 20: num_samples is \"2000000000\"")]
    [InlineData("0\n100\n", "100\n0\n", "line 15: RF event 1 of block 1 has times in shape 3 that are negative or do not rise")]
    public void A_fault_is_named_with_its_place(string sound, string faulty, string expected)
    {
        Assert.Contains(sound, Sound);
        var message = Error(Sound.Replace(sound, faulty));

        Assert.StartsWith("test.seq", message);
        Assert.Contains(expected, message);
    }

    [Theory]
    [InlineData(Delay)]
    [InlineData("2 5 0 2 4 2 0 0")]
    [InlineData("2 5 0 0 0 0 0 1")]
    public void Unused_tables_zero_gradients_labels_and_soft_delays_change_nothing(string block)
    {
        var file = Read(Sound.Replace(Delay, block).Replace("[BLOCKS]", "RequiredExtensions DELAYS\n[BLOCKS]"));

        Assert.Equal((1.25e-3, 270e-6), (file.Seconds, Assert.Single(file.Windows).Start));
        Assert.Empty(file.Warnings);
    }

    [Fact]
    public void An_unknown_optional_extension_is_a_warning()
    {
        var warning = Assert.Single(Read(Sound.Replace(Delay, "2 5 0 0 0 0 0 8") + "extension RF_SHIMS 5\n1 2 1 0 1 1.57\n").Warnings);

        Assert.Equal(("unknown-extension", false), (warning.Name, warning.Invalidates));
        Assert.Contains("\"RF_SHIMS\" on line 56", warning.Message);
    }

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n")]
    public void A_signature_covers_all_that_is_played(string lineEnd)
    {
        var body = Sound.Replace("\n", lineEnd);
        var hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(body)));
        var signed = body + $"\n[SIGNATURE]\nType sha256\nHash {hash}".Replace("\n", lineEnd);

        Assert.Single(Read(signed).Pulses);
        Assert.Contains("line 59: the signature does not fit", Error(signed.Replace("1 2500", "1 2501")));
        Assert.Contains("line 58: the signature's type is \"crc\"", Error(signed.Replace("sha256", "crc")));
        Assert.Contains("line 60: \"[TRAP]\" is there twice", Error(signed + "\n[TRAP]\n"));
    }

    [Fact]
    public void A_file_without_a_signature_that_is_cut_short_is_refused()
    {
        Assert.Contains("line 30: the file ends within a line", Error(Text(Fid)[..^2]));
        Assert.Contains(
            "line 10: TotalDuration is 2 s, but the blocks last 1 s",
            Error(Text("TotalDuration 2\n[BLOCKS]\n1 100000 0 0 0 0 0 0"))
        );
    }

    [Fact]
    public void A_short_file_cannot_ask_for_much_memory()
    {
        const string Block = "[BLOCKS]\n1 100000000 1 0 0 0 0 0\n[RF]\n";
        var ones = Shape(1, 4_000_000, "1 0 0 3999997") + Shape(2, 4_000_000, "0 0 3999998");
        var slope = Shape(1, 2, "0 1") + Shape(2, 2, "0 1e9");
        var windows = "[BLOCKS]\n1 9000 0 0 0 0 1 0\n2 9000 0 0 0 0 1 0\n[ADC]\n1 9000000 1 0 0 0";

        Assert.Contains("the shapes are over the limit", Error(Text($"{Block}1 1 1 2 0 0 0 0\n[SHAPES]\n{ones}", minor: 4)));
        Assert.Contains("takes the pulses over the limit", Error(Text($"{Block}1 1 1 0 2 0 0 0\n[SHAPES]\n{slope}", minor: 4)));
        Assert.Contains("block 2 takes the sequence over the limit", Error(Text(windows, minor: 4)));
    }

    [Theory]
    [InlineData("[VERSION]\r\nmajor 1\r\n", true)]
    [InlineData("# old\n[BLOCKS]\n1 0 1 0 0 0 0\n", true)]
    [InlineData("[VERSION]\nnumber = 3\n", false)]
    [InlineData("name = \"cpmg\"\n[acquire]\n", false)]
    [InlineData("", false)]
    public void A_file_is_known_by_its_content(string text, bool expected) => Assert.Equal(expected, PulseqReader.Recognises(File(text)));

    [Fact]
    public void A_damaged_file_gives_a_sound_sequence_or_an_input_error()
    {
        string[] words = ["0", "1", "2", "3", "-1", "0.5", "1e-30", "1e12", "1e308", "NaN", "2147483648", "4000", "", "\n", "[RF]", "#"];
        var sound = Sound.Replace(Delay, "2 5 2 2 0 4 0 1").Replace("[ADC]", "2 -90 4 4 0 5 0 0 0 0 0 r\n[ADC]");
        sound = sound.Replace("[TRAP]", $"{Shape(4, 12, "0 0.1 0.1 3 0 0 4")}[TRAP]");
        var (random, read) = (new Random(15), 0);
        for (var trial = 0; trial < 20_000; trial++)
        {
            var parts = sound.Replace("\n", " \n ").Split(' ');
            for (var changes = random.Next(1, 4); changes > 0; changes--)
            {
                parts[random.Next(parts.Length)] = random.GetItems(random.Next(4) == 0 ? parts : words, 1)[0];
            }

            var bytes = Encoding.UTF8.GetBytes(string.Join(' ', parts).Replace(" \n ", "\n"));
            if (trial % 4 == 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            var input = new InputFile("test.seq", bytes.AsMemory(0, trial % 10 == 0 ? random.Next(bytes.Length) : bytes.Length));
            try
            {
                PulseqReader.Recognises(input);
                AssertSound(PulseqReader.Read(input));
                read++;
            }
            catch (InputException error)
            {
                Assert.StartsWith("test.seq", error.Message);
            }
        }

        Assert.InRange(read, 1000, 19_000);
    }

    private static void AssertSound(PulseqFile file)
    {
        var end = 0.0;
        foreach (var pulse in file.Pulses)
        {
            Assert.InRange(pulse.Start, end - 2e-9, file.Seconds + 2e-9);
            Assert.NotEmpty(pulse.Segments);
            Assert.All(pulse.Segments, each => Assert.True(each is { Seconds: > 0, AmplitudeHz: >= 0, PhaseRadians: >= 0 and < Math.Tau }));
            end = pulse.Start + pulse.Segments.Sum(segment => segment.Seconds);
        }

        Assert.InRange(end, 0, file.Seconds + 2e-9);
        Assert.All(file.Windows, window => Assert.InRange(window.Start + window.Samples * window.Dwell, 1e-9, file.Seconds + 2e-9));
    }
}
