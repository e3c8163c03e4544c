using System.Net;
using System.Numerics;
using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Consoles.Board;
using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Marcos;
using Nmr.Edge.Sim.Physics;
using Nmr.Edge.Station.Methods.Pulseq;

namespace Nmr.Edge.Station.Tests.Pulseq;

/// <summary>Pulseq files played on the simulated spins, which have a T2 of 50 ms.</summary>
public class PulseqPlayTests
{
    private const double T2 = 0.05;

    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 1)]
    [InlineData(true, 8)]
    public void A_train_whose_receiver_alternates_from_echo_to_echo_decays_with_the_samples_T2(bool marcos, int samples)
    {
        var file = new SeqWriter().Each([0, 180], (seq, phase) =>
            seq.Pulse(90, 10, phase, 'e')
                .Wait(985)
                .Each(Enumerable.Range(1, 20), (echo, n) =>
                    echo.Pulse(180, 20, 90, 'r').Wait(990 - 5 * samples).Window(samples, 10, phase + n % 2 * 180).Wait(990 - 5 * samples)
                )
                .Wait(1_000_000)
        );

        var train = Play(file, marcos);

        Assert.Equal((20, samples), (train.Times.Length, train.PointsPerWindow));
        Assert.Equal(0.04, train.Times.Span[19], 1e-9);

        // The fourth echo's window is half a turn from the first's.
        var ratio = Point(train, 3 * samples) / Point(train, 0);
        Assert.Equal(-Math.Exp(-0.006 / T2), ratio.Real, 0.01);
    }

    [Fact]
    public void A_soft_pulse_excites_the_spins_at_its_own_frequency_and_the_window_follows_them()
    {
        const double offset = 3000;
        double[] gauss = [.. Enumerable.Range(0, 400).Select(i => Math.Round(Math.Exp(-Math.Pow((i - 199.5) / 100, 2)), 5))];
        var hard = Play(Fid(seq => seq.Wait(195).Pulse(90, 10).Wait(195)), marcos: true, offset);
        var tuned = Play(Fid(seq => seq.Shaped(90, gauss, offsetHz: offset)), marcos: true, offset);
        var opposite = Play(Fid(seq => seq.Shaped(90, gauss, offsetHz: -offset)), marcos: true, offset);

        Assert.Equal(1, Point(tuned, 0).Magnitude / Point(hard, 0).Magnitude, 0.01);
        Assert.InRange(Point(opposite, 0).Magnitude / Point(hard, 0).Magnitude, 0, 0.05);
        Assert.Equal(0, (Point(tuned, 7) / Point(tuned, 0)).Phase, 0.05);

        static SeqWriter Fid(Func<SeqWriter, SeqWriter> pulse) => pulse(new SeqWriter()).Wait(100).Window(8, 10, offsetHz: offset);
    }

    private static Complex Point(EchoTrain train, int i) => new(train.Real.Span[i], train.Imaginary.Span[i]);

    private static EchoTrain Play(SeqWriter file, bool marcos, double offsetHz = 0)
    {
        var options = new SimulatorOptions { Speed = double.PositiveInfinity, OffsetHz = offsetHz };
        var world = new SimulatedInstrument(options, new Magnet { NoiseVolts = 0, InhomogeneityHz = 20 }, specimens: null);
        world.Probe.Hold([new SpinPool(Amount: 0.5, T1: 0.1, T2: T2)]);
        using var server = marcos ? new MarcosServer(world, new IPEndPoint(IPAddress.Loopback, 0), MarcosTime.Shared) : null;
        var settings = new MarcosSettings("127.0.0.1", server?.Address.Port ?? 1);
        using var core = marcos
            ? MarcosDriver.Core(settings, () => new LineWires(world.Clock), new CoreSettings())
            : BoardDriver.Core(() => world.Connect() with { HasFeeder = false }, new CoreSettings());
        NmrConsole console = marcos ? new MarcosConsole(settings) : BoardConsole.Instance;
        var program = console.Compile(new PulseqSequence(file.File).Sequence, new ProbeSettings());
        return Assert.IsType<EchoTrain>(core.Measure(program, TestContext.Current.CancellationToken));
    }
}
