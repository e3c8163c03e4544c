using System.Numerics;
using Nmr.Edge.Acquisition.Consoles.Board;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.Readout;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Physics;

namespace Nmr.Edge.Acquisition.Tests;

/// <summary>The real drivers on a simulated board, whose probe holds a sample that gives 1 V and has a T2 of 100 ms.</summary>
internal sealed class Bench : BoardClock, IDisposable
{
    private readonly Spectrometer _spectrometer;

    public Bench(Magnet? magnet = null)
    {
        Rig = new SimulatedInstrument(
            new SimulatorOptions { Speed = double.PositiveInfinity },
            magnet ?? new Magnet { NoiseVolts = 0 },
            specimens: null
        );
        var wires = Rig.Connect() with { Clock = this };
        Board = new ReferenceBoard(wires, 2.5);
        var idle = new FieldLoop(new LineWires(this), new FieldSettings());
        _spectrometer = new Spectrometer(new BoardDriver(Board), new LoopClock(this, idle, new LatenessHistogram()));
        Rig.Probe.Hold([new SpinPool(Amount: 0.5, T1: 0.1, T2: 0.1)]);
    }

    public SimulatedInstrument Rig { get; }

    public ReferenceBoard Board { get; }

    /// <summary>How much too long each wait lasts, as when Linux runs something else.</summary>
    public Func<long> Lateness { get; set; } = () => 0;

    public override long Now => Rig.Clock.Now;

    public static Complex Echo(EchoTrain train, int number) => new(train.Real.Span[number - 1], train.Imaginary.Span[number - 1]);

    public override void WaitUntil(long deadline, CancellationToken cancellation) =>
        Rig.Clock.WaitUntil(deadline + Lateness(), cancellation);

    public EchoTrain Measure(PulseSequence sequence, ProbeSettings? probe = null) =>
        MeasureUntil(sequence, probe, TestContext.Current.CancellationToken);

    public EchoTrain MeasureUntil(PulseSequence sequence, ProbeSettings? probe, CancellationToken cancellation)
    {
        var program = SequenceCompiler.Compile(sequence, probe ?? new ProbeSettings());
        return Assert.IsType<EchoTrain>(program.ToSignal(_spectrometer.Run(program, cancellation)));
    }

    public void Dispose() => Board.Dispose();
}
