using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Methods.Pulseq;

namespace Nmr.Edge.Station.Tests.Pulseq;

public sealed class PulseqShotTests : IDisposable
{
    private const int Pause = 505_000;

    private static readonly MarcosConsole Marcos = new(new MarcosSettings("127.0.0.1", 1));

    private readonly Scratch _data = new();

    [Fact]
    public void Equal_shots_are_scans_and_those_with_no_window_before_them_are_dummies()
    {
        var file = new SeqWriter()
            .Each([0, 0], (seq, _) => seq.Pulse(90, 10).Wait(Pause))
            .Each([0, 180, 90, 270], (seq, phase) => seq.Pulse(90, 10, phase).Wait(100).Window(4, 200, phase).Wait(Pause));

        var sequence = new PulseqSequence(file.File).Sequence;

        Assert.Equal((4, 2), (sequence.Scans, sequence.DummyScans));
        Assert.Equal([0, 180, 90, 270], sequence.ReceiverPhases);
        Assert.Equal(0.5, sequence.RecoveryDelay, 1e-3);
    }

    [Fact]
    public void One_delay_that_changes_is_a_list_of_delays_whichever_loop_is_the_inner_one()
    {
        var shots = from phase in (int[])[0, 180] from delay in (int[])[300_000, 20_000, 80_000] select (phase, delay);
        var file = new SeqWriter().Each(shots, (seq, shot) =>
            seq.Pulse(180, 20).Wait(shot.delay - 15).Pulse(90, 10, shot.phase).Wait(100).Window(1, 10, shot.phase).Wait(Pause)
        );

        var sequence = new PulseqSequence(file.File).Sequence;

        Assert.Equal([0.02, 0.08, 0.3], sequence.Delays);
        Assert.Equal(2, sequence.Scans);
    }

    [Fact]
    public void A_Hahn_series_with_a_window_around_each_echo_is_a_curve_over_its_echo_times()
    {
        var file = new SeqWriter().Each(
            [2000, 40_000, 300_000],
            (seq, echo) => seq.Pulse(90, 10).Wait(echo / 2 - 15).Pulse(180, 20, 90).Wait(echo / 2 - 50).Window(8, 10).Wait(Pause)
        );

        var program = Load(file).Compile(new ProbeSettings(), Marcos);

        Assert.Equal([0.002, 0.04, 0.3], program.Sequence.Delays);
        Assert.Equal(8, program.Sequence.PointsPerEcho);
        Assert.Equal([0.002, 0.04, 0.3], program.Rows.Select(row => Math.Round(row.Points().Average(point => point.Time) - 5e-6, 9)));
    }

    [Fact]
    public void Echoes_that_are_far_apart_are_one_train_and_not_scans()
    {
        var file = new SeqWriter()
            .Pulse(90, 10)
            .Wait(20_000)
            .Each([1, 2, 3], (seq, _) => seq.Pulse(180, 20, 90).Wait(20_000).Window(1, 10).Wait(20_000));

        Assert.Equal(1, new PulseqSequence(file.File).Sequence.Scans);
        Assert.Empty(new PulseqSequence(file.File).Warnings);
    }

    [Theory]
    [InlineData(30, Pause)]
    [InlineData(90, 100_000)]
    public void Shots_with_another_angle_or_another_pause_are_not_averaged(double degrees, int pause)
    {
        var file = new SeqWriter().Each([(90, Pause), (degrees, pause), (90.0, Pause)], (seq, shot) =>
            seq.Pulse(shot.Item1, 10).Wait(100).Window(1, 10).Wait(shot.Item2)
        );

        Assert.Equal(1, new PulseqSequence(file.File).Sequence.Scans);
        Assert.Contains(new PulseqSequence(file.File).Warnings, flag => flag is { Name: "pulseq-not-one-signal", Invalidates: true });
    }

    [Fact]
    public void A_receiver_that_the_file_does_not_cycle_follows_the_excitation_with_a_warning()
    {
        var read = new PulseqSequence(
            new SeqWriter().Each([0, 180], (seq, phase) => seq.Pulse(90, 10, phase).Wait(100).Window(4, 200).Wait(Pause)).File
        );

        Assert.Equal([0, 180], read.Sequence.ReceiverPhases);
        Assert.Equal("pulseq-adapted", Assert.Single(read.Warnings).Name);
    }

    [Fact]
    public void A_limit_that_a_file_breaks_is_named_with_its_block_and_line()
    {
        var fast = Load(new SeqWriter().Pulse(90, 10).Wait(100).Window(8, 10));
        var shaped = Load(new SeqWriter().Shaped(90, [0.5, 1, 1, 0.5]).Wait(100).Window(1, 10));

        Assert.Matches("line 13: the dwell in block 3 of 10us .* 200us", Refusal(() => fast.Compile(new ProbeSettings())));
        Assert.Equal(8, fast.Compile(new ProbeSettings(), Marcos).Points);
        Assert.Matches("line 11: the pulse in block 1 .* only hard pulses", Refusal(() => shaped.Compile(new ProbeSettings())));
        Assert.Contains("own 83333 Hz, and this probe reaches 25000 Hz", Refusal(() => shaped.Compile(new ProbeSettings(), Marcos)));

        static string Refusal(Func<object> compile) => Assert.Throws<InputException>(compile).Message;
    }

    /// <summary>The figures are PyPulseq's, which counts from the file's start and not from the first pulse's middle.</summary>
    [Theory]
    [InlineData("pulseq-cpmg.seq", 2, 256, 926.25e-6 - 20e-6, 1.03298)]
    [InlineData("fid.seq", 16, 256, null, 16.37872)]
    [InlineData("01_FID.seq", 1, 8192, null, 5)]
    [InlineData("03_SE_noSpoil.seq", 1, 8192, null, 0.25)]
    public void A_real_file_has_its_scans_its_samples_and_its_length(string name, int scans, int samples, double? first, double seconds)
    {
        var program = Method.OfPulseq(Needs.RealFile($"../pulseq/{name}"), _data.Root).Compile(new ProbeSettings(), Marcos);

        Assert.Equal((scans, samples), (program.Scans, program.Points));
        Assert.Equal(seconds, program.Seconds, 2e-5);
        Assert.Equal(first ?? program.SampleTimes[0], program.SampleTimes[0], 1e-12);
    }

    public void Dispose() => _data.Dispose();

    private Method Load(SeqWriter file) => Method.OfPulseq(_data.Write($"{Guid.NewGuid()}.seq", file.Text), _data.Root);
}
