using Nmr.Edge.Formats.Pulseq;
using static Nmr.Edge.Formats.Tests.Pulseq.SmallSequence;

namespace Nmr.Edge.Formats.Tests.Pulseq;

public class PulseqEventTests
{
    [Fact]
    public void Every_field_of_version_1_5_reaches_its_place()
    {
        var body = Fid.Replace("50 10 0 0 0 0 e", "30 10 -3.5 0.25 700 1.5 s").Replace("64 10000 20 0 0 0 0 0", "3 2500 20 2 0.5 -40 3 4");
        var file = Read(Text($"Name two words\n{body}\n{Shape(4, 3, "0.1 0.2 -3")}"));

        var (pulse, window) = (Assert.Single(file.Pulses), Assert.Single(file.Windows));
        Assert.Equal(("1.5.0", "two words", 1.25e-3), (file.Version, file.Name, file.Seconds));
        Assert.Equal(new PulseqPulse(1, 12, 10e-6, 40e-6, 's', 700, -3.5, 1.5, 0.25, pulse.Segments), pulse);
        Assert.Equal([new(100e-6, 2500, 0)], pulse.Segments);
        Assert.Equal(new PulseqWindow(3, 14, 270e-6, 3, 2.5e-6, -40, 2, 3, 0.5, window.SamplePhases), window);
        Assert.Equal([0.1, 0.2, -3], window.SamplePhases);
    }

    [Fact]
    public void Version_1_4_has_fewer_fields_and_a_hard_pulse_is_centred_at_its_middle()
    {
        var file = Read(Text(Fid.Replace("50 10 0 0 0 0 e", "10 700 1.5").Replace("20 0 0 0 0 0", "20 -40 3"), minor: 4));

        var (pulse, window) = (Assert.Single(file.Pulses), Assert.Single(file.Windows));
        Assert.Equal(new PulseqPulse(1, 11, 10e-6, 60e-6, 'u', 700, 0, 1.5, 0, pulse.Segments), pulse);
        Assert.Equal(new PulseqWindow(3, 13, 270e-6, 64, 10e-6, -40, 0, 3, 0, window.SamplePhases), window);
        Assert.Empty(window.SamplePhases);
        Assert.Null(file.Name);
    }

    [Fact]
    public void A_shaped_pulse_of_version_1_4_is_centred_at_its_peak() =>
        Assert.Equal(1.5e-6, Pulse(1000, 5, "0.5 1 0.7 0.3 0.1").Centre, 1e-18);

    [Fact]
    public void Equal_neighbours_merge_and_only_the_outer_zeros_go()
    {
        var pulse = Pulse(1000, 9, "0 0 1 1 0 0 0.5 0.5 0", phases: "0.3 0.4 0.25 1.25 0.1 0.2 0 -0.25 0");

        Assert.Equal(2e-6, pulse.Start);
        Assert.Equal([new(2e-6, 1000, Math.PI / 2), new(2e-6, 0, 0), new(1e-6, 500, 0), new(1e-6, 500, 1.5 * Math.PI)], pulse.Segments);
    }

    [Fact]
    public void Packed_differences_that_add_up_to_zero_are_trimmed() =>
        Assert.Equal([new(1e-6, 100, 0), new(1e-6, 300, 0)], Pulse(1000, 50, "0.1 0.2 -0.3 0 0 45").Segments);

    [Theory]
    [InlineData(-1000, "1 1", "0 0", Math.PI)]
    [InlineData(1000, "-1 -1", "0 0", Math.PI)]
    [InlineData(-1000, "-1 -1", "0 0", 0)]
    [InlineData(1000, "-1 1", "0.5 0", 0)]
    public void A_negative_amplitude_is_half_a_turn(double hertz, string magnitudes, string phases, double radians) =>
        Assert.Equal([new(2e-6, 1000, radians)], Pulse(hertz, 2, magnitudes, phases).Segments);

    [Fact]
    public void An_offset_keeps_turning_the_phase_during_trimmed_zeros()
    {
        var text = Text($"[BLOCKS]\n1 20 1 0 0 0 0 0\n[RF]\n1 100 1 0 0 150 0 5 0 2500 1 e\n[SHAPES]\n{Shape(1, 200, "0 0 98 1 0 0 97")}");

        // 2500 Hz for 100 µs is a quarter of a turn, and 5 ppm are 5 Hz for each MHz.
        var pulse = Assert.Single(Read(text).Pulses);
        Assert.Equal((100e-6, 150e-6), (pulse.Start, pulse.Centre));
        Assert.Equal(1 + Math.PI / 2, pulse.PhaseRadians, 1e-12);
        Assert.Equal(Math.PI / 1000, pulse.PhaseRadiansPerMHz, 1e-12);
    }

    [Fact]
    public void A_slope_is_resampled_on_the_raster_and_a_plateau_stays_whole() =>
        Assert.Equal(
            [new(1e-6, 250, 0), new(1e-6, 750, 0), new(50e-6, 1000, 0), new(1e-6, 500, 0)],
            Pulse(1000, 4, "0 1 1 0", times: "0 2 52 53").Segments
        );

    [Fact]
    public void A_slope_to_the_opposite_phase_passes_through_zero() =>
        Assert.Equal(
            [new(1e-6, 750, 0), new(1e-6, 250, 0), new(1e-6, 250, Math.PI), new(1e-6, 750, Math.PI)],
            Pulse(1000, 2, "1 1", "0 0.5", "0 4").Segments
        );

    [Fact]
    public void Two_samples_at_one_instant_are_a_step()
    {
        var pulse = Pulse(1000, 4, "1 1 1 1", "0 0 0.25 0.25", "5 15 15 35");

        Assert.Equal(5e-6, pulse.Start);
        Assert.Equal([new(10e-6, 1000, 0), new(20e-6, 1000, Math.PI / 2)], pulse.Segments);
    }

    [Fact]
    public void A_pulse_with_a_dwell_of_its_own_has_the_area_of_all_its_samples()
    {
        var pulse = Pulse(1000, 5, "0.5 0.8 1 0.8 0.5", times: "5 10 10 2");

        Assert.Equal(0, pulse.Start);
        Assert.Equal(50e-6, pulse.Segments.Sum(segment => segment.Seconds), 1e-15);
        Assert.Equal(1000 * 3.6 * 10e-6, pulse.Segments.Sum(segment => segment.Seconds * segment.AmplitudeHz), 1e-12);
    }

    [Fact]
    public void An_event_of_no_amplitude_is_no_pulse() => Assert.Empty(Read(Text(Fid.Replace("1 2500", "1 0"))).Pulses);

    [Fact]
    public void Rounding_does_not_build_up_over_many_blocks()
    {
        var blocks = string.Concat(Enumerable.Range(1, 100_000).Select(id => $"{id} 7 0 0 0 0 1 0\n"));
        var file = Read(Text($"[BLOCKS]\n{blocks}[ADC]\n1 1 70000 0 0 0 0 0 0"));

        Assert.Equal((7, 6.99993), (file.Seconds, file.Windows[^1].Start));
    }

    [Fact]
    public void Blocks_run_in_the_order_of_the_file_whatever_their_ids()
    {
        var file = Read(Text("[BLOCKS]\n9 1 0 0 0 0 1 0 # first\n4 0 0 0 0 0 0 0\n2\t1 0 0 0 0 1 0\n[ADC]\n1 1 10000 0 0 0 0 0 0"));

        Assert.Equal([(9, 0), (2, 10e-6)], file.Windows.Select(window => (window.Block, window.Start)));
    }

    private static PulseqPulse Pulse(double hertz, int count, string magnitudes, string? phases = null, string? times = null)
    {
        var shapes = Shape(1, count, magnitudes) + Shape(2, count, phases ?? magnitudes) + Shape(3, count, times ?? magnitudes);
        var rf = $"1 {hertz} 1 {(phases is null ? 0 : 2)} {(times is null ? 0 : 3)} 0 0 0";
        return Assert.Single(Read(Text($"[BLOCKS]\n1 20 1 0 0 0 0 0\n[RF]\n{rf}\n[SHAPES]\n{shapes}", minor: 4)).Pulses);
    }
}
