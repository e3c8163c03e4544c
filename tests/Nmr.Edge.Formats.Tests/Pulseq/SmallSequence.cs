using System.Text;
using Nmr.Edge.Formats.Pulseq;

namespace Nmr.Edge.Formats.Tests.Pulseq;

/// <summary>Small Pulseq files. Blocks count in 10 µs and RF in 1 µs, and the first block is on line 11.</summary>
internal static class SmallSequence
{
    /// <summary>A pulse of 100 µs after 10 µs, a delay, and a window.</summary>
    public const string Fid = """
        [BLOCKS]
        1 20 1 0 0 0 0 0
        2 5 0 0 0 0 0 0
        3 100 0 0 0 0 1 0
        [RF]
        1 2500 1 2 3 50 10 0 0 0 0 e
        [ADC]
        1 64 10000 20 0 0 0 0 0
        [SHAPES]
        shape_id 1
        num_samples 2
        1
        1
        shape_id 2
        num_samples 2
        0
        0
        shape_id 3
        num_samples 2
        0
        100
        """;

    public static string Text(string body, int minor = 5) =>
        $"""
            [VERSION]
            major 1
            minor {minor}
            revision 0
            [DEFINITIONS]
            AdcRasterTime 1e-07
            BlockDurationRaster 1e-05
            GradientRasterTime 1e-05
            RadiofrequencyRasterTime 1e-06
            {body}

            """;

    /// <param name="numbers">With spaces between them.</param>
    public static string Shape(int id, int count, string numbers) => $"shape_id {id}\nnum_samples {count}\n{numbers.Replace(' ', '\n')}\n";

    public static InputFile File(string text) => new("test.seq", Encoding.UTF8.GetBytes(text));

    public static PulseqFile Read(string text) => PulseqReader.Read(File(text));

    public static string Error(string text) => Assert.Throws<InputException>(() => Read(text)).Message;
}
