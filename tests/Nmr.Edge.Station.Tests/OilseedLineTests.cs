using Nmr.Edge.Acquisition;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Tests;

public sealed class OilseedLineTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Fact]
    public void Oil_is_within_three_tenths_of_a_point_and_the_intervals_hold_the_truth_95_times_in_100()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.Instrument(seed: 2));
        var results = line.Run(500);

        Assert.All(results.Chunk(100), hundred =>
            Assert.InRange(
                Math.Sqrt(hundred.Average(result => Math.Pow(result.Values["oil"].Value - line.Truth[result.Sample].OilPercent, 2))),
                0,
                0.3
            )
        );

        // Three standard deviations of a binomial count of 500.
        Assert.InRange(Held("oil", sample => line.Truth[sample].OilPercent), 460, 490);
        Assert.InRange(Held("t2_short", sample => line.Truth[sample].ShortT2), 460, 490);
        Assert.InRange(Held("t2_long", sample => line.Truth[sample].LongT2), 460, 490);
        Assert.All(results, result => Expect.Near(line.Truth[result.Sample].MonoT2(), result.Values["t2"].Value, 0.03));
        Assert.All(results, result => Assert.Equal(result.Verdict != Verdict.Pass, line.Rejected[result.Sample]));
        Assert.All(results, result =>
            Assert.Equal(result.Sample.StartsWith("castor", StringComparison.Ordinal), result.Class == "viscous")
        );

        int Held(string name, Func<string, double> truth) =>
            results.Count(result => Math.Abs(result.Values[name].Value - truth(result.Sample)) <= result.Values[name].U95);
    }

    [Fact]
    public void Limits_give_the_verdict_classes_sort_and_only_a_pass_is_accepted()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(50, 40, 20, 78, 0, 95, 30));
        var results = line.Run(7);

        Assert.Equal(
            [
                (Verdict.Pass, "high-oil"),
                (Verdict.Pass, "medium-oil"),
                (Verdict.Fail, "low-oil"),
                (Verdict.Fail, "high-oil"),
                (Verdict.Invalid, null),
                (Verdict.Invalid, null),
            ],
            results.Take(6).Select(result => (result.Verdict, result.Class))
        );
        Assert.Equal([false, false, true, true, true, true], line.Rejected.Values.Take(6));
        Assert.Equal(["oil is below its limit of 30 %."], results[2].Notes);
        Assert.Equal(["no-sample", "outside-calibration", "near-limit"], results.Skip(4).SelectMany(result => result.Flags));
    }

    [Theory]
    [InlineData(20e6, 7e-6, true)]
    [InlineData(20.01e6, 10e-6, true)]
    [InlineData(20e6, 10e-6, false)]
    public void A_calibration_made_under_other_conditions_gives_no_oil(double frequency, double pulse90, bool simulated)
    {
        using var line = new SimulatedLine(
            _data,
            probe: new ProbeSettings { FrequencyHz = frequency, Pulse90 = pulse90 },
            simulated: simulated
        );
        var result = line.Next();
        Assert.Equal((Verdict.Invalid, "calibration-mismatch", false), (result.Verdict, result.Flags[0], result.Values.ContainsKey("oil")));
    }

    [Fact]
    public void The_line_rides_out_a_silent_balance_and_a_silent_code_reader()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(50, 50, 50));
        line.Rig.Balance.Connected = false;
        var unweighed = line.Next();
        (line.Rig.Balance.Connected, line.Rig.CodeReader.Connected) = (true, false);
        var unnamed = line.Next();

        Assert.Equal((Verdict.Invalid, "missing-value no-weight"), (unweighed.Verdict, string.Join(' ', unweighed.Flags)));
        Assert.Equal((Verdict.Pass, "unread-2", "no-code"), (unnamed.Verdict, unnamed.Sample, unnamed.Flags.Single()));
    }

    [Fact]
    public void A_sample_that_leaves_between_its_two_shots_does_not_pass_with_half_its_oil()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil(70, 50));
        line.Rig.Clock.After(3500 * BoardClock.Millisecond, line.Rig.Feeder.Step);
        var result = line.Next();
        Assert.Equal((Verdict.Invalid, "no-sample", false), (result.Verdict, result.Flags[0], result.Values.ContainsKey("oil")));
    }

    [Fact]
    public void A_chip_that_dies_leaves_an_invalid_result_and_the_transmitter_off()
    {
        using var line = new SimulatedLine(_data);
        line.Rig.Clock.After(2 * BoardClock.Second, () => line.Rig.Synthesiser.Connected = false);
        line.Next();
        Assert.True(
            Result.FromJson(Assert.Single(Storage.Journal.Read(_data.Root))) is { Verdict: Verdict.Invalid, Flags: ["synthesiser-fault"] }
        );
        Assert.False(line.Rig.FrontEnd.Transmitting);
    }

    [Fact]
    public void A_sample_left_in_the_magnet_by_a_stop_is_rejected_at_the_next_start()
    {
        var rig = SimulatedLine.WithOil(50, 60);
        using (var first = new SimulatedLine(_data, rig))
        {
            using var stop = new CancellationTokenSource();
            rig.Clock.After(2 * BoardClock.Second, stop.Cancel);
            Assert.Throws<OperationCanceledException>(() => first.NextUntil(stop.Token));
        }

        using var second = new SimulatedLine(_data, rig);
        var result = second.Next();
        Assert.Equal((1, "seed-1", true, false), (result.Seq, result.Sample, second.Rejected["seed-0"], second.Rejected["seed-1"]));
    }

    [Fact]
    public void An_empty_hopper_makes_no_results()
    {
        using var line = new SimulatedLine(_data, SimulatedLine.WithOil());
        using var stop = new CancellationTokenSource();
        line.Rig.Clock.After(60 * BoardClock.Second, stop.Cancel);
        Assert.Throws<OperationCanceledException>(() => line.NextUntil(stop.Token));
        Assert.Equal(0, line.Journal.LastSeq);
    }
}
