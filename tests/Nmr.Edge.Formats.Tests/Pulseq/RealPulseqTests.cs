using System.Text;
using Nmr.Edge.Formats.Pulseq;

namespace Nmr.Edge.Formats.Tests.Pulseq;

/// <summary>Files that Pulseq's own programs wrote. The durations, counts and times are those that PyPulseq computes.</summary>
public class RealPulseqTests
{
    [Theory]
    [InlineData("01_FID.seq", "1.4.0", 5, 8192, 0.030365625)]
    [InlineData("03_SE_noSpoil.seq", "1.4.0", 0.25, 8192, 0.05940625)]
    [InlineData("fid.seq", "1.5.1", 16.37872, 4096, 0.02045625)]
    [InlineData("fiddisp.seq", "1.5.1", 0.10786, 1024, 0.00549)]
    [InlineData("pulseq-cpmg.seq", "1.5.0", 1.03298, 512, 926.25e-6)]
    public void A_file_has_the_timing_that_PyPulseq_gives_it(string name, string version, double seconds, int samples, double first)
    {
        var file = PulseqReader.Read(Load(name));

        Assert.True(PulseqReader.Recognises(Load(name)));
        Assert.Equal((version, samples), (file.Version, file.Windows.Sum(window => window.Samples)));
        Assert.Equal(seconds, file.Seconds, 1e-13);
        Assert.Equal(first, file.Windows[0].Start + file.Windows[0].Dwell / 2, 1e-13);
        Assert.Empty(file.Warnings);
        var excitation = Assert.Single(file.Pulses[0].Segments);
        Assert.Equal(90, 360 * excitation.AmplitudeHz * excitation.Seconds, 1e-3);
    }

    [Fact]
    public void A_hard_pulse_is_the_same_from_a_time_shape_and_from_packed_samples()
    {
        var (timed, packed) = (PulseqReader.Read(Load("fid.seq")), PulseqReader.Read(Load("fiddisp.seq")));

        Assert.Equal([new(300e-6, 833.333, 0)], timed.Pulses[0].Segments);
        Assert.Equal(timed.Pulses[0].Segments, packed.Pulses[0].Segments);
        Assert.Equal(("fid", 16), (timed.Name, timed.Pulses.Count));
    }

    [Fact]
    public void The_CPMG_has_two_scans_of_sixteen_echoes_a_millisecond_apart()
    {
        var file = PulseqReader.Read(Load("pulseq-cpmg.seq"));

        var scan = "e" + new string('r', 16);
        Assert.Equal(scan + scan, string.Concat(file.Pulses.Select(pulse => pulse.Use)));
        Assert.Equal(20e-6, file.Pulses[0].Centre, 1e-15);
        Assert.All(file.Windows.Take(16), (window, i) => Assert.Equal(1.02e-3 + i * 1e-3, window.Start + 8 * window.Dwell, 1e-15));
        Assert.Equal((0, 3.14159, 3.14159), (file.Pulses[0].PhaseRadians, file.Pulses[17].PhaseRadians, file.Windows[16].PhaseRadians));
    }

    [Fact]
    public void Spoilers_are_refused_by_block_and_axis() =>
        Assert.Contains(
            "05_SE_withSpoilers.seq, line 21: block 3 uses a gradient on the z axis",
            Assert.Throws<InputException>(() => PulseqReader.Read(Load("05_SE_withSpoilers.seq"))).Message
        );

    [Fact]
    public void The_signature_allows_Windows_line_ends_and_no_other_change()
    {
        var text = Encoding.UTF8.GetString(Load("01_FID.seq").Content.Span);

        Assert.Equal(5, SmallSequence.Read(text.Replace("\n", "\r\n")).Seconds);
        Assert.Contains("the signature does not fit", SmallSequence.Error(text.Replace("499938", "499939")));
        Assert.Contains("the signature does not fit", SmallSequence.Error(text.Replace("499938", "499939").Replace("\n", "\r\n")));
    }

    [Theory]
    [InlineData("01_FID.seq")]
    [InlineData("fiddisp.seq")]
    [InlineData("pulseq-cpmg.seq")]
    public void A_file_that_is_cut_anywhere_is_refused_unless_it_has_lost_only_its_signature(string name)
    {
        var text = Load(name).Text;
        var whole = text[..text.IndexOf("\n[SIGNATURE]", StringComparison.Ordinal)].TrimEnd().Length + 1;
        var heading = text.IndexOf("\n[SIGNATURE]", StringComparison.Ordinal) + 1;
        for (var length = 0; length < text.TrimEnd().Length; length++)
        {
            if (length >= whole && length <= heading)
            {
                Assert.Equal(SmallSequence.Read(text).Pulses[^1].Segments, SmallSequence.Read(text[..length]).Pulses[^1].Segments);
            }
            else
            {
                Assert.StartsWith("test.seq", SmallSequence.Error(text[..length]));
            }
        }
    }

    private static InputFile Load(string name) => InputFile.Load(Needs.RealFile(Path.Join("..", "pulseq", name)));
}
