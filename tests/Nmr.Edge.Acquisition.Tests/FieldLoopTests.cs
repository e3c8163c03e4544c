using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.Ramps;
using Nmr.Edge.Acquisition.Readout;
using Nmr.Edge.Acquisition.Sequences;
using static Nmr.Edge.Acquisition.Tests.CoreBench;

namespace Nmr.Edge.Acquisition.Tests;

public sealed class FieldLoopTests : IDisposable
{
    private static readonly AnalogueInput Pair = new("hall") { Oversampling = 64 };

    private readonly CoreBench _bench = new();

    private double TrueTesla => _bench.Rig.Gap.Tesla;

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void After_both_ends_of_its_range_the_loop_returns_within_two_Hall_steps_where_the_same_current_misses_by_twenty(int first)
    {
        var start = TrueTesla;
        _bench.Hold();
        var setPoint = _bench.Wait(1).SetPointTesla;

        foreach (var side in new[] { first, -first })
        {
            // This is beyond the coil's reach, so a controller that wound up would come back late.
            _bench.Hold(setPoint + side * 0.02);
            Assert.Equal("field-unlocked", Assert.Single(_bench.Wait(20).Faults).Name);
            Assert.Equal(side * 9.5, _bench.Rig.CoilDac.Volts, 1e-3);
        }

        _bench.Hold(setPoint);
        Assert.Empty(_bench.Wait(2).Faults);
        Assert.Equal(start, TrueTesla, 2 * HallStep);

        _bench.Core.RunRamp(new Ramp([first * 9.5, -first * 9.5, 0]) { Settling = 2 }, Pair, Token);
        Assert.InRange(Math.Abs(TrueTesla - start), 20 * HallStep, 1);

        _bench.Core.RunRamp(Ramp.Degauss(9.5) with { Settling = 1 }, Pair, Token);
        Assert.Equal(start, TrueTesla, 2 * HallStep);
    }

    [Fact]
    public void Opposed_sensors_drift_a_tenth_as_much_as_one_alone()
    {
        var cold = Errors();
        _bench.Rig.Gap.Overheating.Towards(15, 1);
        _bench.Wait(20);
        var warm = Errors();

        Assert.InRange(Math.Abs((warm.Alone - cold.Alone) / (warm.Pair - cold.Pair)), 10, double.MaxValue);

        // One sensor gives half of the pair's signal. Both readings get the same temperature compensation.
        (double Pair, double Alone) Errors() => (Error(Pair, 1), Error(Pair with { Channel = 1 }, 2));

        double Error(AnalogueInput input, int scale) =>
            new FieldSettings().HallTesla(scale * _bench.Core.Read(input, Token).Value, _bench.Core.Health.Celsius ?? 0) - TrueTesla;
    }

    [Fact]
    public void The_coil_never_steps_faster_than_its_slew_limit_even_when_another_core_takes_over()
    {
        _bench.Hold(NominalTesla + 0.004);
        _bench.Wait(5);
        var (held, before) = (_bench.Rig.CoilDac.Volts, (Volts: _bench.Rig.CoilDac.Volts, Time: _bench.Rig.Clock.Now));
        var largestStep = 0.0;
        _bench.Rig.CoilDac.Changed += volts =>
            (largestStep, before) = (Math.Max(largestStep, Math.Abs(volts - before.Volts)), (volts, _bench.Rig.Clock.Now));

        // The first core is as good as killed: it is not asked again until the second has gone.
        using (var second = new InstrumentCore(_bench.Rig.Connect, new CoreSettings()))
        {
            second.HoldField(NominalTesla + 0.004, NominalTesla, 50e-6, Token);
            second.Wait(1, Token);
            Assert.Equal(held, _bench.Rig.CoilDac.Volts, 0.03);
        }

        Assert.InRange(held, 4, 6);
        Assert.Equal(0, _bench.Rig.CoilDac.Volts);
        Assert.InRange(largestStep, 0.01, 0.0204);
    }

    [Fact]
    public void Too_much_heat_switches_the_coil_off_and_refuses_RF_until_the_magnet_has_cooled()
    {
        _bench.Hold(NominalTesla + 0.002);
        _bench.Rig.Gap.Overheating.Towards(6, 1);
        Assert.Equal(["over-temperature", "field-unlocked"], _bench.Wait(10).Faults.Select(fault => fault.Name));
        Assert.Equal(0, _bench.Rig.CoilDac.Volts);
        Assert.Equal(
            "over-temperature",
            Assert.Throws<InterlockException>(() => _bench.Measure(StandardSequences.Cpmg(1e-3, 2))).Cause.Name
        );

        _bench.Rig.Gap.Overheating.Towards(0, 1);
        Assert.Empty(_bench.Wait(12).Faults);
        Assert.Equal(NominalTesla + 0.002, TrueTesla, 4 * HallStep);
    }

    [Fact]
    public void Ten_thousand_periods_allocate_nothing()
    {
        _bench.Rig.Gap.Stray.Towards(1e5, 2000);
        var wires = _bench.Rig.Connect();
        var (field, lateness) = (
            new FieldLoop(Hardware.Boards.LineWires.Of(wires), new FieldSettings()),
            new Hardware.Timing.LatenessHistogram()
        );
        var (loop, token) = (new LoopClock(wires.Clock, field, lateness), Token);
        field.Hold(NominalTesla, 1e-3);
        Run(1000);

        var (volts, before) = (_bench.Rig.CoilDac.Volts, GC.GetAllocatedBytesForCurrentThread());
        Run(10_000);

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.InRange(volts - _bench.Rig.CoilDac.Volts, 0.4, 0.8);
        Assert.Equal(11_000, lateness.Summarise().Count);

        void Run(int periods)
        {
            for (var period = 0; period < periods; period++)
            {
                loop.Tick(token);
            }
        }
    }

    [Fact]
    public void A_shot_allocates_nothing_from_its_first_conversion_to_its_last()
    {
        var (count, allocated) = (0, new long[5000]);
        _bench.Rig.Programmer.Started += _ => count = 0;
        _bench.Rig.Programmer.OutputsChanged += word =>
            allocated[(word & 0x10) != 0 ? count++ : ^1] = GC.GetAllocatedBytesForCurrentThread();

        _bench.Measure(StandardSequences.Cpmg(300e-6, 2000));

        Assert.Equal((2000, 0), (count, allocated[1999] - allocated[0]));
    }

    [Fact]
    public void A_ramp_keeps_its_dwell_and_reads_each_point_after_it_has_settled()
    {
        var points = _bench.Core.RunRamp(
            Ramp.Stepped(-2, 2.5, 1) with
            {
                Settling = 0.8,
                Dwell = 1.5,
            },
            new AnalogueInput("monitor") { Oversampling = 16 },
            Token
        );

        Assert.Equal([-2, -1, 0, 1, 2], points.Select(point => point.Volts));

        // The monitor's channel 0 is the coil's current, at 0.15 V for each volt of drive, about 1.65 V.
        Assert.All(points, point => Assert.Equal(1.65 + 0.15 * point.Volts, point.Reading.Value, 0.003));
        Assert.All(points.Skip(2), (point, i) => Assert.Equal(1.5, point.Time - points[i + 1].Time, 0.003));
    }

    [Fact]
    public void Ramps_have_their_shapes()
    {
        Assert.Equal([1, 0.5, 0, -0.5, -1], Ramp.Linear(1, -1, 5).Volts);
        Assert.Equal([-1, -2, -4, -8], Ramp.Exponential(-1, -8, 4).Volts.Select(volts => Math.Round(volts, 12)));
        Assert.Equal([8, -6, 4, -2, 0], Ramp.Degauss(8, swings: 4).Volts);
        Assert.Throws<ArgumentException>(() => Ramp.Exponential(0, 1, 3));
        Assert.Contains("±9.5 V", Assert.Throws<InterlockException>(() => _bench.Core.RunRamp(Ramp.Linear(0, 10, 3), Pair, Token)).Message);
    }
}
