using Nmr.Edge.Hardware.PrawnDo;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Checks a sequence against the board and the probe, and lays it out tick by tick.</summary>
public static class SequenceCompiler
{
    private const long Microsecond = Timeline.TicksPerMicrosecond;

    /// <summary>Time for the answer to the start command to arrive before the first sample does.</summary>
    private const long ShortestRecovery = 10_000 * Microsecond;

    /// <summary>The last sample's ready level is held this long for the host to see it.</summary>
    private const long Tail = 5_000 * Microsecond;

    private const int MostScans = 65_536,
        MostDelays = 256;

    /// <exception cref="SequenceException">The board cannot run it.</exception>
    public static PulseProgram Compile(PulseSequence sequence, ProbeSettings probe)
    {
        // Pulses are placed by their middles, so their lengths must halve to whole ticks.
        var pulse90 = ShotLayout.Ticks("pulse_90", probe.Pulse90, raster: 2, least: Microsecond / 10, most: 1000 * Microsecond);
        var deadTime = ShotLayout.Ticks(
            "dead_time",
            probe.DeadTime,
            raster: 1,
            least: PulseInstruction.MinTicks,
            most: 10_000 * Microsecond
        );
        var recovery = ShotLayout.Ticks(
            "recovery_delay",
            sequence.RecoveryDelay,
            raster: 1,
            ShortestRecovery,
            most: 600_000_000 * Microsecond
        );
        ProgramSize.Check(sequence.Steps);
        var cycles = PhaseCycles(sequence);
        CheckCounts(sequence, cycles);

        var layouts = sequence
            .Delays.DefaultIfEmpty()
            .Select(variable =>
            {
                var layout = new ShotLayout(sequence.Steps, pulse90, variable);
                ShotRules.Check(layout.Events, deadTime, trial => new ShotLayout(sequence.Steps, pulse90, variable, trial).Events);
                return layout;
            })
            .ToList();
        var origin = layouts[0].Origin ?? 0;
        return new PulseProgram
        {
            Probe = probe,
            Rows = [.. layouts.Select(layout => Assemble(layout.Events, recovery, cycles))],
            Shots =
            [
                .. Enumerable
                    .Range(0, sequence.Scans)
                    .Select(scan => new ShotPhases(
                        Phase(cycles.ElementAtOrDefault(0), scan),
                        Phase(cycles.ElementAtOrDefault(1), scan),
                        Phase(sequence.ReceiverPhases, scan)
                    )),
            ],
            DummyScans = sequence.DummyScans,
            HoldsField = sequence.HoldsField,
            Delays = [.. sequence.Delays],
            SampleTimes =
            [
                .. layouts[0].Events.Where(sample => !sample.IsPulse).Select(sample => (sample.Tick - origin) / Timeline.TicksPerSecond),
            ],
            FirstShot = layouts[0].Events,
        };

        static double Phase(IReadOnlyList<double>? cycle, int scan) => cycle?[scan % cycle.Count] ?? 0;
    }

    /// <summary>The synthesiser holds two phases, between which a pin switches. They can be rewritten only between shots.</summary>
    private static List<IReadOnlyList<double>> PhaseCycles(PulseSequence sequence)
    {
        List<IReadOnlyList<double>> cycles = [];
        foreach (
            var pulse in ProgramSize.All(sequence.Steps).OfType<PulseStep>().Where(pulse => !cycles.Any(cycle => Same(cycle, pulse.Phases)))
        )
        {
            cycles.Add(
                cycles.Count < 2
                    ? pulse.Phases
                    : throw new SequenceException(
                        pulse.Setting,
                        $"has a third phase, and the synthesiser holds two in a shot. Use [{string.Join(", ", cycles[0])}] or [{string.Join(", ", cycles[1])}]."
                    )
            );
        }

        return cycles;
    }

    private static bool Same(IReadOnlyList<double> first, IReadOnlyList<double> second) =>
        Enumerable.Range(0, first.Count * second.Count).All(scan => (first[scan % first.Count] - second[scan % second.Count]) % 360 == 0);

    private static void CheckCounts(PulseSequence sequence, List<IReadOnlyList<double>> cycles)
    {
        var whole = sequence.ShortestCycle
            ?? Enumerable
                .Range(1, MostScans)
                .FirstOrDefault(scans => cycles.Append(sequence.ReceiverPhases).All(cycle => scans % cycle.Count == 0), MostScans);
        if (sequence.Scans < whole || sequence.Scans > MostScans || sequence.Scans % whole != 0)
        {
            var nearest = Math.Clamp((sequence.Scans + whole / 2L) / whole, 1, MostScans / whole) * whole;
            throw new SequenceException(
                "scans",
                $"must be a multiple of {whole}, up to {MostScans}, to complete the phase cycle. The nearest is {nearest}."
            );
        }

        if (sequence.DummyScans is < 0 or > MostScans)
        {
            throw new SequenceException("dummy_scans", $"must be from 0 to {MostScans}.");
        }

        var steps = ProgramSize.All(sequence.Steps).ToList();
        var variable = steps.Find(step => step is DelayStep { Seconds: null });
        if (variable is null ? sequence.Delays.Count > 0 : sequence.Delays.Count is 0 or > MostDelays)
        {
            throw new SequenceException(
                variable?.Setting ?? "delays",
                variable is null ? "are used by no step. Give one delay as \"variable\"." : $"needs a list of 1 to {MostDelays} delays."
            );
        }

        if (!steps.Any(step => step is AcquireStep or AsideStep))
        {
            throw new SequenceException("steps", "must acquire at least one point.");
        }
    }

    private static ProgramRow Assemble(List<ShotEvent> events, long recovery, List<IReadOnlyList<double>> cycles)
    {
        var start = recovery + events[0].Length / 2;
        var end = start + events[^1].Tick + events[^1].Length / 2 + Tail;
        if (events.Sum(pulse => pulse.Length) * ShotRules.DutyDivisor - end is > 0 and var missing)
        {
            throw new SequenceException(
                "recovery_delay",
                $"of {ShotLayout.Format(recovery)} is too short: the transmitter would be on for more than {100 / ShotRules.DutyDivisor} % of the time. The shortest is {ShotLayout.Format(recovery + missing)}."
            );
        }

        var timeline = new Timeline();
        Dictionary<SequenceStep, bool> isSecond = new(ReferenceEqualityComparer.Instance);
        foreach (var (tick, length, step, _) in events)
        {
            if (step is PulseStep pulse)
            {
                timeline.Pulse(
                    start + tick - length / 2,
                    length,
                    isSecond.TryGetValue(step, out var second) ? second : isSecond[step] = !Same(cycles[0], pulse.Phases)
                );
            }
            else
            {
                timeline.Sample(start + tick);
            }
        }

        timeline.IdleUntil(end);
        return timeline.Instructions is { Length: <= PulseProgrammer.Capacity } instructions
            ? new ProgramRow(instructions, timeline.ReadyTicks, QuietTick: recovery, EndTick: end)
            : throw new SequenceException(
                "steps",
                $"need more than the {PulseProgrammer.Capacity} instructions that the pulse programmer holds. Use fewer, or shorter delays."
            );
    }
}
