using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Results;
using static Nmr.Edge.Station.Tests.UnattendedLine;

namespace Nmr.Edge.Station.Tests;

public sealed class InterlockTests : IDisposable
{
    private readonly Scratch _data = new();

    public static TheoryData<string> Faults => [.. SimulatorFault.Names];

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("missed-sample", "shot-repeated")]
    [InlineData("adc-clip", "gain-lowered")]
    [InlineData("dead-hall", "hall-fault")]
    [InlineData("dead-i2c", "hall-fault")]
    public void The_line_keeps_measuring_and_says_what_it_rode_out(string fault, string flag)
    {
        using var line = new UnattendedLine(_data, options: With(new SimulatorFault(fault)));
        var results = line.Run(15);

        line.AssertNoneWrong(results);
        Assert.DoesNotContain(results, result => result.Verdict == Verdict.Invalid);
        Assert.Equal(5, results.FindIndex(result => result.Flags.Contains(flag)));
    }

    [Theory]
    [InlineData("adc-rail", "adc-clip")]
    [InlineData("dead-adc", "adc-fault")]
    [InlineData("dead-dac", "coil-fault")]
    [InlineData("dead-thermometer", "thermometer-fault")]
    [InlineData("no-sample", "no-sample")]
    [InlineData("over-temperature", "over-temperature")]
    public void What_it_cannot_ride_out_gives_a_named_flag_and_an_alarm(string fault, string flag)
    {
        using var line = new UnattendedLine(_data, options: With(new SimulatorFault(fault)));
        var results = line.Run(12);

        line.AssertNoneWrong(results);
        Assert.All(results[8..], result => Assert.Equal((Verdict.Invalid, flag), (result.Verdict, result.Flags[0])));
        Assert.Single(line.Alarms, $"{flag} raised");
        Assert.Contains(line.Cycle.Alarms.Active, alarm => alarm.Name == flag && alarm.Blocking);
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void The_line_resumes_by_itself_when_a_fault_clears(string fault)
    {
        using var line = new UnattendedLine(_data, options: With(new SimulatorFault(fault, Seconds: 40)));
        var results = line.Run(6);
        for (var until = line.Rig.Clock.Now + 110 * BoardClock.Second; line.Rig.Clock.Now < until;)
        {
            results.Add(line.Next());
        }

        line.AssertNoneWrong(results);
        Assert.Empty(results[^1].Flags.Except(["near-limit"]));
        Assert.Empty(line.Cycle.Alarms.Active);
        Assert.False(line.Rig.FrontEnd.Transmitting);
    }

    [Theory]
    [InlineData("field-drift")]
    [InlineData("field-drift dead-hall")]
    public void A_drift_of_60_kilohertz_an_hour_is_followed(string faults)
    {
        using var line = new UnattendedLine(_data, options: With([.. faults.Split(' ').Select(name => new SimulatorFault(name))]));
        var results = line.Run(100);

        line.AssertNoneWrong(results);
        Assert.DoesNotContain(results, result => result.Verdict == Verdict.Invalid);
        Assert.InRange(line.Rig.Gap.Stray.Value, 7000, double.MaxValue);
        Assert.Equal(20e6, line.Rig.Gap.LarmorHz, 300.0);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_jump_of_the_field_at_any_moment_of_a_sample_gives_no_wrong_result(bool hallWorks)
    {
        using var line = new UnattendedLine(_data);
        List<Result> results = [line.Next()];
        line.Rig.Hall.Excited = hallWorks;
        for (var moment = 0; moment < 14; moment++)
        {
            var hertz = moment % 2 == 0 ? 12e3 : 0;
            line.Rig.Clock.After(moment * 400 * BoardClock.Millisecond, () => line.Rig.Gap.StepHz = hertz);
            results.AddRange(line.Run(2));
        }

        line.AssertNoneWrong(results);
        Assert.NotEqual(Verdict.Invalid, results[^1].Verdict);
    }

    [Fact]
    public void A_stop_within_a_pulse_leaves_the_gate_low_and_the_coil_at_zero()
    {
        var line = new UnattendedLine(_data, options: With(new SimulatorFault("field-step")));
        using (line)
        {
            line.Run(7);
            using var stop = new CancellationTokenSource();
            line.Rig.Programmer.OutputsChanged += word =>
            {
                if ((word & 1) != 0)
                {
                    stop.Cancel();
                }
            };
            Assert.Throws<OperationCanceledException>(() => line.Cycle.RunOnce(stop.Token));
            Assert.InRange(line.Rig.CoilDac.Volts, -1.5, -0.8);
        }

        Assert.Equal((0, 0.0, false), ((int)line.Rig.Programmer.Outputs, line.Rig.CoilDac.Volts, line.Rig.FrontEnd.Transmitting));
    }
}
