using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Timing;
using static Nmr.Edge.Acquisition.Tests.CoreBench;

namespace Nmr.Edge.Acquisition.Tests;

public sealed class SafeOutputTests : IDisposable
{
    private readonly CoreBench _bench = new();

    public SafeOutputTests()
    {
        _bench.Hold(NominalTesla + 0.002);
        _bench.Wait(3);
    }

    public void Dispose() => _bench.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_coil_is_parked_without_the_balance_and_even_with_a_dead_programmer_which_is_named(bool programmerWorks)
    {
        var rig = _bench.Rig;
        Assert.InRange(Math.Abs(rig.CoilDac.Volts), 1, 10);
        (rig.Balance.Connected, rig.CodeReader.Connected, rig.Programmer.Connected) = (false, false, programmerWorks);

        List<Finding> findings = [];
        findings.SwitchOff(OutputWires.Of(rig.Connect()), new FieldSettings());

        Assert.Equal(0, rig.CoilDac.Volts);
        Assert.Equal(programmerWorks ? [] : ["pulse-programmer"], findings.Where(each => !each.Passed).Select(each => each.Check));
    }

    [Fact]
    public void Heat_switches_the_coil_off_while_a_silent_balance_is_still_awaited()
    {
        var rig = _bench.Rig;
        rig.Balance.Connected = false;
        _bench.Core.Release(accept: false);
        var (start, off) = (rig.Clock.Now, long.MaxValue);
        rig.CoilDac.Changed += volts => off = volts == 0 ? Math.Min(off, rig.Clock.Now) : off;

        // Slowly enough that the sample is on the balance before the magnet is too hot.
        rig.Gap.Overheating.Towards(20, 3);
        Assert.Contains(_bench.Core.Load(Token)?.Flags ?? [], flag => flag.Name == "no-weight");

        // The balance is given five seconds.
        Assert.InRange(off - start, BoardClock.Second, 4 * BoardClock.Second);
    }
}
