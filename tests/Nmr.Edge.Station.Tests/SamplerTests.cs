using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Samplers;
using Nmr.Edge.Station.Samples;

namespace Nmr.Edge.Station.Tests;

public class SamplerTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Fact]
    public void A_timer_keeps_to_its_grid_and_does_not_make_up_for_a_stop()
    {
        var clock = new SteppedClock();
        var timer = new TimerSampler(TimeSpan.FromSeconds(60), null, clock);

        // Each is how long it is since the last sample, and how long it then is until the next.
        (int Passed, int Next)[] steps = [(0, 60), (61, 59), (60, 59), (20, 39), (39, 60), (1000, 60)];
        Assert.Equal(TimeSpan.Zero, timer.DueIn);
        foreach (var (passed, next) in steps)
        {
            clock.Pass(TimeSpan.FromSeconds(passed));
            clock.Step(TimeSpan.FromDays(-1));
            timer.TryBring(Token);
            Assert.Equal(TimeSpan.FromSeconds(next), timer.DueIn);
        }
    }

    [Fact]
    public void What_an_operator_gives_replaces_what_was_read_and_the_warning_that_it_was_not()
    {
        var fed = new Label { Name = "read", Flags = [Flag.Warning("no-weight", ""), Flag.Invalid("no-sample", "")] };

        var label = fed.Under(new Label { Mass = Label.Weighed(0.5, 0.001), Lot = "7" });

        Assert.Equal(("read", 0.5, "7"), (label.Name, label.Mass?.Value, label.Lot));
        Assert.Equal(["no-sample"], label.Flags.Select(flag => flag.Name));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void A_feeder_works_without_a_balance_or_a_code_reader_and_does_not_warn_of_it(bool balance, bool reader)
    {
        var rig = SimulatedLine.WithOil(40);
        using var core = new InstrumentCore(() => Fitted(rig.Connect()), new CoreSettings());

        var fed = core.Load(Token);

        Assert.Equal((reader ? "seed-0" : null, balance), (fed?.Code, fed?.Mass is not null));
        Assert.Empty(fed!.Flags);
        Assert.Equal("seed-0", rig.Feeder.InMagnet?.Code);

        BoardWires Fitted(BoardWires wires) =>
            wires with
            {
                Balance = balance ? wires.Balance : Stream.Null,
                CodeReader = reader ? wires.CodeReader : Stream.Null,
            };
    }
}
