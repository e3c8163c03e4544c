using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Checks a sequence against the board and the probe, and lays it out tick by tick.</summary>
public static class SequenceCompiler
{
    private const double TicksPerSecond = 1e9 / PulseInstruction.NanosecondsPerTick;
    private const long Microsecond = Timeline.TicksPerMicrosecond;

    /// <summary>The ADC has no FIFO, so the host must fetch each sample before the next.</summary>
    private const long ShortestSampleInterval = 200 * Microsecond;

    /// <summary>Time for the answer to the start command to arrive before the first sample does.</summary>
    private const long ShortestRecovery = 10_000 * Microsecond;

    /// <summary>The last sample's ready level is held this long for the host to see it.</summary>
    private const long Tail = 5_000 * Microsecond;

    /// <summary>The transmitter may be on for one part in this many of a train.</summary>
    private const int DutyDivisor = 10;

    /// <summary>Instructions kept for the excitation, the tail, and a recovery delay that is too long for one.</summary>
    private const int Overhead = 64;

    /// <summary>
    /// The refocusing pulses stay 90° from the excitation (the Meiboom-Gill condition). Reversing the excitation cancels
    /// offsets and the refocusing pulses' own signal; the second pair, a quarter turn on, cancels channel imbalance.
    /// </summary>
    private static readonly ShotPhases[] PhaseCycle = [new(0, 90, 0), new(180, 90, 180), new(90, 180, 90), new(270, 180, 270)];

    /// <exception cref="SequenceException">The board cannot run it.</exception>
    public static PulseProgram Compile(CpmgSequence sequence, ProbeSettings probe)
    {
        // Pulses are placed by their middles, so lengths and the echo time must halve to whole ticks.
        var pulse90 = Ticks("pulse_90", probe.Pulse90, raster: 2, least: Microsecond / 10, most: 1000 * Microsecond);
        var deadTime = Ticks("dead_time", probe.DeadTime, raster: 1, least: PulseInstruction.MinTicks, most: 10_000 * Microsecond);
        var recovery = Ticks("recovery_delay", sequence.RecoveryDelay, raster: 1, ShortestRecovery, most: 600_000_000 * Microsecond);
        var echoTime = Ticks("echo_time", sequence.EchoTime, raster: 2, least: 0, most: 10_000_000 * Microsecond);
        CheckEchoTime(echoTime, pulse90, deadTime);
        CheckCounts(sequence);

        var timeline = new Timeline();
        timeline.Pulse(recovery, pulse90, secondPhase: false);
        var origin = recovery + pulse90 / 2;
        for (var echo = 1; echo <= sequence.Echoes; echo++)
        {
            var top = origin + echo * echoTime;
            timeline.Pulse(top - echoTime / 2 - pulse90, 2 * pulse90, secondPhase: true);
            timeline.Sample(top);
        }

        timeline.IdleUntil(origin + sequence.Echoes * echoTime + Tail);
        return new PulseProgram
        {
            FrequencyHz = probe.FrequencyHz,
            Instructions = timeline.Instructions,
            ReadyTicks = timeline.ReadyTicks,
            SampleTimes = [.. Enumerable.Range(1, sequence.Echoes).Select(echo => echo * echoTime / TicksPerSecond)],
            Shots = [.. Enumerable.Range(0, sequence.Scans).Select(scan => PhaseCycle[scan % PhaseCycle.Length])],
        };
    }

    private static void CheckEchoTime(long echoTime, long pulse90, long deadTime)
    {
        var (least, reason) = new (long Ticks, string Reason)[]
        {
            (ShortestSampleInterval, "the host cannot fetch samples that fast"),
            (2 * (pulse90 + deadTime + Timeline.SampleLead), "the receiver would open while the probe still rings"),
            (2 * pulse90 * DutyDivisor, $"the transmitter would be on for more than {100 / DutyDivisor} % of the train"),
        }.MaxBy(limit => limit.Ticks);
        if (echoTime < least)
        {
            throw new SequenceException("echo_time", $"of {Format(echoTime)} is too short: {reason}. The shortest is {Format(least)}.");
        }
    }

    private static void CheckCounts(CpmgSequence sequence)
    {
        const int mostEchoes = (PulseProgrammer.Capacity - Overhead) / (2 * Timeline.InstructionsPerEvent),
            mostScans = 65_536;
        if (sequence.Echoes is < 1 or > mostEchoes)
        {
            throw new SequenceException("echoes", $"must be from 1 to {mostEchoes}, which is all that the pulse programmer holds.");
        }

        if (sequence.Scans is < 2 or > mostScans || sequence.Scans % 2 != 0)
        {
            var nearest = Math.Clamp(sequence.Scans + 1L & ~1L, 2, mostScans);
            throw new SequenceException(
                "scans",
                $"must be even, from 2 to {mostScans}, to complete the phase cycle. The nearest is {nearest}."
            );
        }
    }

    private static long Ticks(string setting, double seconds, int raster, long least, long most)
    {
        var exact = seconds * TicksPerSecond;
        if (!(exact >= least - 1e-3 && exact <= most))
        {
            throw new SequenceException(setting, $"of {Duration.Format(seconds)} is outside {Format(least)} to {Format(most)}.");
        }

        var ticks = (long)Math.Round(exact / raster) * raster;
        return Math.Abs(ticks - exact) < 1e-3
            ? ticks
            : throw new SequenceException(
                setting,
                $"of {Duration.Format(seconds)} is not a multiple of {raster * PulseInstruction.NanosecondsPerTick} ns. The nearest is {Format(ticks)}."
            );
    }

    private static string Format(long ticks) => Duration.Format(ticks / TicksPerSecond);
}
