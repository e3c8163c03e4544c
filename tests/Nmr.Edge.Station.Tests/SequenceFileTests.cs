using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Station.Tests;

public sealed class SequenceFileTests : IDisposable
{
    private readonly Scratch _data = new();

    public void Dispose() => _data.Dispose();

    [Theory]
    [InlineData("sequence = 'fid'\npoints = 4\ndwell = '200us'", 2, 1, 4)]
    [InlineData("sequence = 'hahn'\necho_time = '2ms'", 2, 2, 1)]
    [InlineData("sequence = 'hahn'\necho_time = { from = '1ms', to = '100ms', count = 7 }", 14, 2, 1)]
    [InlineData("sequence = 'fid-echo'\necho_time = '7ms'", 2, 2, 2)]
    [InlineData("sequence = 'IR'\ndelays = ['5ms', 0.1, '1s']\nscans = 4\ndummy_scans = 1", 15, 2, 1)]
    [InlineData("sequence = 'sr'\ndelays = ['5ms', '1s']\necho_time = '1ms'", 4, 3, 1)]
    [InlineData("sequence = 'cwfp'\nperiod = '300us'\npulses = 50\nflip_angle = 10", 2, 50, 50)]
    [InlineData("sequence = 'ir-cpmg'\ndelays = ['5ms', '1s']\necho_time = '1ms'\nechoes = 9", 4, 11, 9)]
    public void Each_named_sequence_is_read(string acquire, int shots, int pulses, int samples)
    {
        var timing = Compile(acquire);
        Assert.Equal(
            (shots, pulses, samples),
            (timing.Shots, timing.Events.Count(next => next.Length > 0), timing.Events.Count(next => next.Length == 0))
        );
    }

    [Fact]
    public void A_CPMG_written_from_steps_is_the_named_one()
    {
        var written = Compile(
            """
            scans = 4
            receiver_phase = "x -x y -y"
            steps = [
              { pulse = 90, phase = [0, 180, 90, -90] },
              { loop = 20, steps = [{ delay = "600us" }, { pulse = "20us", phase = ["y", "y", "-x", "-x"] }, { delay = "600us" }, { acquire = 1 }] },
            ]
            """
        );
        Assert.Equivalent(Compile("sequence = 'cpmg'\necho_time = '1.2ms'\nechoes = 20\nscans = 4"), written, strict: true);
    }

    [Theory]
    [InlineData(
        "{ delay = '100.004us' },\n{ acquire = 1 }",
        "line 4: step 2's delay of 100.004us is not a multiple of 10 ns. The nearest is 100us."
    )]
    [InlineData(
        "{ delay = '20us' },\n{ acquire = 1 }",
        "line 4: step 2's delay of 20us is too short: the receiver would open while the probe still rings. The shortest is 55us."
    )]
    [InlineData(
        "{ delay = '1ms' },\n{ acquire = 9, dwell = '50us' }",
        "line 5: step 3's dwell of 50us is too short: the host cannot fetch samples that fast. The shortest is 200us."
    )]
    [InlineData(
        "{ loop = 9, steps = [{ delay = '100us' }, { pulse = 180 }] }, { delay = 1 }, { acquire = 1 }",
        "step 2.1's delay of 100us is too short: the transmitter would be on for more than 10 % of the train. The shortest is 200us."
    )]
    [InlineData("{ loop = 2000000000, steps = [{ delay = '1ms' }, { acquire = 1 }] }", "line 4: step 2's loop must be from 1 to 19978")]
    [InlineData("{ delay = 'variable' }, { acquire = 1 }", "step 2's delay needs a list of 1 to 256 delays.")]
    [InlineData("{ delay = '1ms', pulse = 90 }", "step 2 must have exactly one of the keys")]
    [InlineData("{ dealy = '1ms' }", "Did you mean \"delay\"?")]
    [InlineData("{ delay = 1 }, { pulse = 90, phase = 'z' }", "phase must be degrees or x, y, -x and -y")]
    [InlineData("{ delay = 1 }, { pulse = 90, phase = 90 }, { delay = 1 }, { pulse = 90, phase = 45 }", "step 5's pulse has a third phase")]
    [InlineData("{ delay = 1 }", "steps must acquire at least one point.")]
    public void A_mistake_names_its_step_and_the_nearest_valid_value(string steps, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Compile($"steps = [\n{{ pulse = 90 }},\n{steps}\n]")).Message);

    private SequenceTiming Compile(string acquire) =>
        Method
            .Load(_data.Write("own.toml", $"[acquire]\n{acquire}\n[[analyse]]\nstep = 'fit'"), _data.Root)
            .Compile(new ProbeSettings())
            .Timing();
}
