namespace Nmr.Edge.Sim.Marcos;

/// <summary>A 31-bit phase accumulator. Its phase runs on through a change of step.</summary>
internal sealed class Oscillator
{
    private const long Turn = 1L << 31;

    private long _phase;
    private long _since;

    /// <summary>Zero while the phase is held.</summary>
    public int Step { get; private set; }

    public double Hertz => Step * Ticks.PerSecond / Turn;

    public static int StepFor(double hertz) => (int)Math.Round(hertz / Ticks.PerSecond * Turn);

    public void Set(long tick, int step, bool held = false) => (_phase, _since, Step) = held ? (0, tick, 0) : (PhaseAt(tick), tick, step);

    /// <summary>The angle by which this is ahead of another.</summary>
    public double Lead(Oscillator other, long tick) => Math.Tau * (PhaseAt(tick) - other.PhaseAt(tick) & Turn - 1) / Turn;

    private long PhaseAt(long tick) => unchecked(_phase + Step * (tick - _since)) & Turn - 1;
}
