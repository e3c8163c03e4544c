using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats.Pulseq;

namespace Nmr.Edge.Station.Methods.Pulseq;

/// <summary>A pulse or a window of a Pulseq file, from its first instant to its last. Times are seconds from the file's start.</summary>
/// <param name="Degrees">The phase that may change from scan to scan.</param>
internal abstract record PulseqEvent(int Block, int Line, decimal Start, decimal End, double Degrees)
{
    /// <summary>Where a sequence's step places it.</summary>
    public abstract decimal Anchor { get; }

    /// <summary>Whether it is the same in all but its time and its phase.</summary>
    public abstract bool Repeats(PulseqEvent other);

    /// <summary>A file's times are whole nanoseconds or their halves, so this takes out only binary rounding.</summary>
    protected static decimal Exact(double seconds) => Math.Round((decimal)seconds, 12);

    /// <summary>A file gives radians to six figures, and a hundredth of a degree is finer than any console.</summary>
    protected static double DegreesOf(double radians) => (Math.Round(double.RadiansToDegrees(radians % Math.Tau), 2) + 360) % 360;

    protected static Turn TurnOf(double radians, double perMegahertz, double hertz, double ppm, double seconds) =>
        new(double.RadiansToDegrees(radians) + 360 * hertz * seconds, double.RadiansToDegrees(perMegahertz) + 360 * ppm * seconds);
}

/// <param name="FlipDegrees">On its own resonance.</param>
internal sealed record RfEvent(PulseqPulse Pulse, PulseShape Shape, double FlipDegrees)
    : PulseqEvent(
        Pulse.Block,
        Pulse.Line,
        Exact(Pulse.Start),
        Exact(Pulse.Start) + (decimal)Shape.Seconds,
        DegreesOf(Pulse.PhaseRadians + Pulse.Segments[0].PhaseRadians)
    )
{
    /// <summary>A frequency offset is played as a phase that moves in steps of this many turns, or of <see cref="ShortestStep"/>.</summary>
    private const double StepTurns = 0.01,
        ShortestStep = 0.5e-6;

    /// <summary>An offset in ppm is stepped finely enough for a spectrometer of this many megahertz.</summary>
    private const double MostMegahertz = 62;

    private const int MostSteps = 1 << 14;

    public override decimal Anchor => (Start + End) / 2;

    /// <summary>By its stated use or, where it has none, by its angle.</summary>
    public bool Refocuses => Pulse.Use == 'r' || (Pulse.Use is 'u' or 'o' && FlipDegrees >= 135);

    public static RfEvent Of(PulseqPulse pulse)
    {
        var turnsPerSecond = Math.Abs(pulse.FrequencyHz) + Math.Abs(pulse.FrequencyPpm) * MostMegahertz;
        List<ShapeSegment> segments = [];
        var (time, area) = (0.0, System.Numerics.Complex.Zero);
        foreach (var (seconds, hertz, radians) in pulse.Segments)
        {
            var steps = (int)
                Math.Clamp(Math.Ceiling(seconds * Math.Min(turnsPerSecond / StepTurns, 1 / ShortestStep) - 1e-6), 1, MostSteps);
            for (var step = 0; step < steps; step++)
            {
                var middle = time + (step + 0.5) * seconds / steps;
                var phase = TurnOf(
                    radians - pulse.Segments[0].PhaseRadians,
                    pulse.PhaseRadiansPerMHz,
                    pulse.FrequencyHz,
                    pulse.FrequencyPpm,
                    middle
                );
                segments.Add(new ShapeSegment((double)Exact(seconds) / steps, hertz, phase));
            }

            (time, area) = (time + seconds, area + System.Numerics.Complex.FromPolarCoordinates(hertz * seconds, radians));
        }

        var shape = new PulseShape([.. segments], (double)Exact(pulse.Centre - pulse.Start - time / 2));
        return new RfEvent(pulse, shape, Math.Round(360 * area.Magnitude, 3));
    }

    public override bool Repeats(PulseqEvent other) => other is RfEvent rf && Shape.Segments.AsSpan().SequenceEqual(rf.Shape.Segments);
}

internal sealed record AdcEvent(PulseqWindow Window)
    : PulseqEvent(
        Window.Block,
        Window.Line,
        Exact(Window.Start + Window.Dwell / 2),
        Exact(Window.Start + Window.Dwell / 2) + (Window.Samples - 1) * Exact(Window.Dwell),
        DegreesOf(Window.PhaseRadians)
    )
{
    public override decimal Anchor => Start;

    public double Dwell => (double)Exact(Window.Dwell);

    /// <summary>The receiver's phase at each sample, less the shot's own.</summary>
    public IEnumerable<Turn> Phases(double shotDegrees) =>
        Enumerable
            .Range(0, Window.Samples)
            .Select(n =>
                TurnOf(
                    double.DegreesToRadians(Degrees - shotDegrees) + (Window.SamplePhases.Count > 0 ? Window.SamplePhases[n] : 0),
                    Window.PhaseRadiansPerMHz,
                    Window.FrequencyHz,
                    Window.FrequencyPpm,
                    (n + 0.5) * Dwell
                )
            );

    public override bool Repeats(PulseqEvent other) =>
        other is AdcEvent adc && Dwell == adc.Dwell && Phases(Degrees).SequenceEqual(adc.Phases(adc.Degrees));
}
