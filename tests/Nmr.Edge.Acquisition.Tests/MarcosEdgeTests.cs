using System.Numerics;
using System.Runtime.InteropServices;
using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Sim.Marcos;

namespace Nmr.Edge.Acquisition.Tests;

/// <summary>Our words on the twin's sequencer. Times are in microseconds from the middle of the first pulse, and 90° takes 10.</summary>
public class MarcosEdgeTests
{
    private const double TicksPerMicrosecond = 122.88, Lead = 15;

    private static readonly MarcosSettings Settings = new("127.0.0.1", 1);
    private static readonly double[] Excitation = [0, 180, 90, 270], Refocusing = [90, 90, 180, 180];

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Every_standard_sequence_has_its_pulses_gates_and_windows_on_time(int scan)
    {
        var (x, y) = (Excitation[scan], Refocusing[scan]);
        Check(StandardSequences.Fid(50e-6, 8, 125e-6, flipAngle: 45), [new(0, 5, x)], Every(125, 50, 8));
        Check(StandardSequences.HahnEcho([1e-3, 0.4001]), [new(0, 10, x), new(200_050, 20, y)], [400_100]);
        Check(StandardSequences.FidEcho(70e-6, 7e-3, 2), [new(0, 10, x), .. Train(0, 7000, 2)], [70, 7000, 14_000]);
        Check(StandardSequences.Cpmg(1.2e-3, 500), [new(0, 10, x), .. Train(0, 1200, 500)], Every(1200, 1200, 500));
        Check(StandardSequences.InversionRecovery([1e-3, 3], 60e-6), [new(0, 20, y), new(3e6, 10, x)], [3e6 + 60]);
        Check(StandardSequences.SaturationRecovery([0.02], 60e-6, 1e-3), [new(0, 10, y), new(2e4, 10, x), .. Train(2e4, 1000, 1)], [21e3]);
        Check(StandardSequences.Cwfp(300e-6, 99), [.. Every(300, 0, 99).Select(time => new Block(time, 10, x))], Every(300, 150, 99));
        Check(StandardSequences.IrCpmg([0.2], 1e-3, 9), [new(0, 20, y), new(2e5, 10, x), .. Train(2e5, 1000, 9)], Every(1000, 201e3, 9));

        Block[] Train(double start, double echo, int count) =>
            [.. Every(echo, start + echo / 2, count).Select(time => new Block(time, 20, y))];

        void Check(PulseSequence sequence, Block[] pulses, double[] points) => CheckLastRow(sequence, scan, pulses, points);
    }

    /// <summary>The echo time is 49,153.6 ticks, so a compiler that added up rounded delays would end 12,000 ticks off.</summary>
    [Fact]
    public void Thirty_thousand_echoes_do_not_drift() =>
        CheckLastRow(
            StandardSequences.Cpmg(400.013e-6, 30_000) with { RecoveryDelay = 10 },
            scan: 0,
            [new(0, 10, 0), .. Every(400.013, 400.013 / 2, 30_000).Select(time => new Block(time, 20, 90))],
            Every(400.013, 400.013, 30_000)
        );

    [Fact]
    public void One_shot_can_have_forty_phases()
    {
        Block[] pulses = [.. Enumerable.Range(0, 40).Select(n => new Block(n * 333.3, 10, 117.0 * n * (n + 1) / 2))];
        var half = new DelayStep("wait", 333.3e-6 / 2);
        SequenceStep[] steps =
        [
            .. pulses.SelectMany(pulse =>
                new SequenceStep[] { new PulseStep("pulse", 90, [0, pulse.Degrees]), half, new AcquireStep("point"), half }
            ),
        ];
        CheckLastRow(new PulseSequence { Name = "spoiled", Steps = steps }, scan: 1, pulses, Every(333.3, 333.3 / 2, 40));
    }

    [Fact]
    public void A_shaped_pulse_steps_through_its_levels_under_one_gate()
    {
        var sinc = Every(0.02, -1.99, 200).Select(x => double.SinPi(x) / (Math.PI * x)).ToArray();
        var segments = sinc.Select(level => new ShapeSegment(1e-6, 20e3 * Math.Abs(level), new Turn(level < 0 ? 180 : 0, 0)));
        var pulse = new PulseStep("pulse", 90, [30]) { Shape = new PulseShape([.. segments], 0) };
        SequenceStep[] steps = [pulse, new DelayStep("wait", 200e-6), new AcquireStep("point")];
        Block[] blocks = [.. sinc.Select((level, i) => new Block(i - 99.5, 1, 30, 0.8 * level))];
        CheckLastRow(new PulseSequence { Name = "sinc", Steps = steps }, scan: 0, blocks, [200]);
    }

    private static double[] Every(double period, double first, int count) =>
        [.. Enumerable.Range(0, count).Select(n => first + n * period)];

    private static void CheckLastRow(PulseSequence sequence, int scan, Block[] pulses, double[] points)
    {
        var console = new MarcosConsole(Settings);
        var program = console.Compile(sequence, new ProbeSettings());
        var schedule = new Sequencer().Run(MemoryMarshal.AsBytes(console.Words(program, program.Rows[^1], scan).AsSpan()));
        Assert.Equal((false, false, 0u, 0), (schedule.CutShort, schedule.Endless, schedule.Filled, schedule.LateWords));
        var outputs = new Outputs();
        outputs.StartRecording(0);
        schedule.Writes.ForEach(write => outputs.Write(write.Tick, write.Buffer, write.Value));

        var (level, carrier) = (Complex.Zero, new List<(long Tick, Complex Level)>());
        foreach (var instant in outputs.Edges.Where(edge => edge.Signal is "tx0_i" or "tx0_q").GroupBy(edge => edge.Tick))
        {
            // The mixer conjugates.
            level = instant.Aggregate(
                level,
                (now, edge) => edge.Signal == "tx0_i" ? new(edge.Value, now.Imaginary) : new(now.Real, -edge.Value)
            );
            carrier.Add((instant.Key, level));
        }

        var zero = carrier[0].Tick - pulses[0].Start * TicksPerMicrosecond;
        List<(double Time, Complex Level)> wanted = [];
        List<double> gate = [];
        foreach (var (i, pulse) in pulses.Index())
        {
            var value = 32767 * pulse.Level * Complex.FromPolarCoordinates(1, double.DegreesToRadians(pulse.Degrees));
            var (begins, ends) = (i == 0 || pulses[i - 1].End < pulse.Start, i == pulses.Length - 1 || pulses[i + 1].Start > pulse.End);
            wanted.AddRange(begins || (value - wanted[^1].Level).Magnitude > 1e-6 ? [(pulse.Start, value)] : []);
            wanted.AddRange(ends ? [(pulse.End, 0)] : []);
            gate.AddRange(begins ? [pulse.Start - Lead] : []);
            gate.AddRange(ends ? [pulse.End] : []);
        }

        OnTime(wanted.Select(edge => edge.Time), carrier.Select(edge => edge.Tick));
        Assert.All(wanted.Zip(carrier), pair => Assert.InRange((pair.First.Level - pair.Second.Level).Magnitude, 0, 0.71));
        OnTime(gate, Ticks("tx_gate"));

        // Each point has the span of one sample around it, and the receiver is shut from each pulse's gate to the end of its dead time.
        Assert.Equal(Ticks("rx0_en"), Ticks("rx_gate"));
        var rate = outputs.Level("rx0_rate");
        long[] windows = [.. Ticks("rx0_en")];
        Assert.All(points, time => Assert.True(IsOpen(time, -3 * rate + 1) && IsOpen(time, 3 * rate - 1), $"It is shut near {time}."));
        Assert.All(pulses, pulse => Assert.Equal(EdgesBy(pulse.Start - Lead, 1), EdgesBy(pulse.End + 30, -1.5)));
        Assert.All(pulses, pulse => Assert.False(IsOpen(pulse.Start, 0)));

        IEnumerable<long> Ticks(string signal) => outputs.Edges.Where(edge => edge.Signal == signal).Select(edge => edge.Tick);

        bool IsOpen(double time, double ticks) => EdgesBy(time, ticks) % 2 == 1;

        int EdgesBy(double time, double ticks) =>
            Array.BinarySearch(windows, (long)(zero + time * TicksPerMicrosecond + ticks)) is var at && at < 0 ? ~at : at + 1;

        void OnTime(IEnumerable<double> times, IEnumerable<long> ticks)
        {
            Assert.Equal(times.Count(), ticks.Count());
            Assert.InRange(times.Zip(ticks, (time, tick) => Math.Abs(tick - zero - time * TicksPerMicrosecond)).Max(), 0, 1);
        }
    }

    private sealed record Block(double Middle, double Length, double Degrees, double Level = 1)
    {
        public double Start => Middle - Length / 2;

        public double End => Middle + Length / 2;
    }
}
