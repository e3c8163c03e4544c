using System.Numerics;
using System.Runtime.InteropServices;
using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Sim.Marcos;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Acquisition.Tests;

public class MarcosLimitTests
{
    private static readonly PulseStep Ninety = StandardSequences.Tip(90);

    private static readonly Dictionary<string, Func<double, PulseSequence>> Families = new()
    {
        ["fid_time"] = time => StandardSequences.Fid(time, 50, 200e-6),
        ["dwell"] = time => StandardSequences.Fid(60e-6, 50, time),
        ["hahn"] = time => StandardSequences.HahnEcho([time]),
        ["cpmg"] = time => StandardSequences.Cpmg(time, 50),
        ["fid-echo"] = time => StandardSequences.FidEcho(55e-6, time, 1),
        ["ir"] = time => StandardSequences.InversionRecovery([time], 55e-6),
        ["sr"] = time => StandardSequences.SaturationRecovery([time], 55e-6),
        ["cwfp"] = time => StandardSequences.Cwfp(time, 50),
        ["point-then-pulse"] = time => new PulseSequence
        {
            Name = "tight",
            Steps = [Ninety, new DelayStep("a", 55e-6), new AcquireStep("b"), new DelayStep("c", time), Ninety],
            Scans = 4,
            ReceiverPhases = [0, 180, 90, 270],
        },
    };

    public static TheoryData<string> Names { get; } = [.. Families.Keys];

    /// <summary>The board's twin has a sampler and no filter, so its points are the reference.</summary>
    [Theory]
    [MemberData(nameof(Names))]
    public void The_shortest_time_that_the_board_accepts_runs_here_and_gives_the_boards_signal(string family)
    {
        var (refused, accepted) = (0, 1 << 15);
        while (accepted - refused > 1)
        {
            var middle = (refused + accepted) / 2;
            (refused, accepted) = BoardAccepts(After(middle)) ? (refused, middle) : (middle, accepted);
        }

        var sequence = After(accepted);
        using var board = new Bench(MarcosBench.Ideal);
        using var bench = new MarcosBench();

        var (expected, actual) = (board.Measure(sequence), bench.Points(sequence));

        Assert.Equal(expected.Real.Length, actual.Length);
        Assert.All(actual.Index(), point => Assert.InRange((Bench.Echo(expected, point.Index + 1) - point.Item).Magnitude, 0, 0.01));

        PulseSequence After(int steps) => Families[family](steps * 20 / 1e9);
    }

    /// <summary>Its first point asks for a fast filter, at which twenty seconds would be more than a reply can hold.</summary>
    [Fact]
    public void The_boards_longest_free_decay_runs_here()
    {
        var sequence = StandardSequences.Fid(55e-6, 19_900, 1e-3) with { Scans = 1, ShortestCycle = 1, RecoveryDelay = 100 };
        Assert.True(BoardAccepts(sequence));
        using var bench = new MarcosBench(MarcosBench.Ideal with { InhomogeneityHz = 0 });
        bench.Rig.Probe.Hold([new SpinPool(0.5, T1: 8, T2: 8)]);
        Assert.All(bench.Points(sequence).Index(), point => Expect.Near(Math.Exp(-point.Index / 8e3), point.Item.Magnitude, 0.002));
    }

    /// <summary>The samples are made from the words' own windows. The first five of each are rubbish, as the filter leaves them.</summary>
    [Fact]
    public void Any_valid_sequence_gets_the_samples_that_it_expects_and_reads_a_constant_and_a_slope_as_they_are()
    {
        var (chance, valid) = (new Random(14), 0);
        for (var draw = 0; draw < 150; draw++)
        {
            var settings = new MarcosSettings("127.0.0.1", 1) { GateLead = Between(chance, 1e-7, 1e-3), HasOpenFilter = draw % 2 == 0 };
            var probe = new ProbeSettings { Pulse90 = Between(chance, 1e-6, 20e-6), DeadTime = Between(chance, 1e-6, 50e-6) };
            var sequence = Draw(chance, probe);
            PulseProgram program;
            try
            {
                program = new MarcosConsole(settings).Compile(sequence, probe);
            }
            catch (SequenceException error) when (error.Message.Contains("transmitter would be on", StringComparison.Ordinal))
            {
                continue;
            }

            valid++;
            Check(new MarcosProgram(settings, program, program.Rows[0]), program, draw);
        }

        Assert.InRange(valid, 75, 150);
    }

    private static void Check(MarcosProgram compiled, PulseProgram program, int draw)
    {
        var schedule = new Sequencer().Run(MemoryMarshal.AsBytes(compiled.Words(0).AsSpan()));
        Assert.Equal((draw, false, false, 0u), (draw, schedule.CutShort, schedule.Endless, schedule.Filled));
        var outputs = new Outputs();
        outputs.StartRecording(0);
        schedule.Writes.ForEach(write => outputs.Write(write.Tick, write.Buffer, write.Value));
        Assert.All(["tx0_i", "tx0_q", "tx_gate", "rx_gate", "rx0_en"], signal => Assert.Equal(0, outputs.Level(signal)));

        // I is one unit, and Q is the sample's own time since the first pulse began, as a share of the shot.
        var rate = outputs.Level("rx0_rate");
        var unit = Math.Pow(rate, 6) / Math.Pow(2, Math.Ceiling(6 * Math.Log2(rate)) - 24);
        var start = outputs.Edges.First(edge => edge.Signal is "tx0_i" or "tx0_q").Tick;

        // Six boxes of R ticks delay a signal by 6 (R − 1) / 2.
        var delay = 3 * (rate - 1);
        List<int> inPhase = [], quadrature = [];
        foreach (var window in outputs.Edges.Where(edge => edge.Signal == "rx0_en").Select(edge => edge.Tick).Chunk(2))
        {
            Assert.Equal((draw, 0), (draw, (window[1] - window[0]) % rate));
            for (var k = 1; k <= (window[1] - window[0]) / rate; k++)
            {
                inPhase.Add(k <= 5 ? int.MaxValue : (int)Math.Round(unit));
                quadrature.Add(k <= 5 ? int.MinValue : (int)Math.Round(unit * (window[0] + k * rate - 1 - delay - start) / schedule.End));
            }
        }

        Assert.Equal((draw, inPhase.Count), (draw, compiled.Reception.Samples));
        var points = new Complex[program.Points];
        Assert.False(compiled.Reception.Reduce([.. inPhase], [.. quadrature], points), $"Draw {draw} clipped.");
        foreach (var (point, time) in points.Zip(program.Rows[0].Points()))
        {
            var (level, late) = (point.Real / 13.788e-3, point.Imaginary / 13.788e-3 * schedule.End - time.Time * 122.88e6);
            Assert.True(Math.Abs(level - 1) < 1e-6, $"Draw {draw} reads {level}.");
            Assert.True(Math.Abs(late) < 1 + 1e-6 * schedule.End, $"Draw {draw} is {late} ticks late.");
        }
    }

    /// <summary>Half of the gaps are the least that the rules allow.</summary>
    private static PulseSequence Draw(Random chance, ProbeSettings probe)
    {
        List<SequenceStep> steps = [];
        for (var pulses = chance.Next(1, 5); pulses > 0; pulses--)
        {
            var degrees = chance.Next(10, 181);
            steps.Add(new PulseStep("pulse", degrees, [chance.Next(360)]));
            var (half, windows) = (probe.Pulse90 * degrees / 180, pulses == 1 ? chance.Next(1, 4) : chance.Next(4));
            for (var window = 0; window < windows; window++)
            {
                Wait(window == 0 ? half + probe.DeadTime + 3.2e-6 : 1e-6);
                steps.Add(new AcquireStep("points", chance.Next(2) == 0 ? 1 : chance.Next(2, 40), Between(chance, 1e-6, 3e-3)));
            }

            Wait((windows == 0 ? half : 10e-6) + probe.Pulse90);
        }

        return new PulseSequence
        {
            Name = "random",
            Steps = [new LoopStep("turns", chance.Next(1, 3), steps)],
            EchoWindow = Between(chance, 1e-6, 2e-3),
        };

        void Wait(double least) => steps.Add(new DelayStep("wait", least + (chance.Next(2) == 0 ? 1e-10 : Between(chance, 1e-8, 5e-3))));
    }

    private static double Between(Random chance, double least, double most) => least * Math.Pow(most / least, chance.NextDouble());

    private static bool BoardAccepts(PulseSequence sequence) =>
        Record.Exception(() => SequenceCompiler.Compile(sequence, new ProbeSettings())) is null;
}
