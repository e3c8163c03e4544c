namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Checks a sequence against a console's limits and the probe, and turns it into a timeline for each delay.</summary>
internal static class ProgramBuilder
{
    /// <summary>Time for the answer to the start command to arrive before the first sample does.</summary>
    public const decimal ShortestRecovery = 0.01m;

    /// <summary>A shot goes on this long after its last event, for the host to fetch the last sample.</summary>
    public const decimal Tail = 0.005m;

    private const int MostScans = 65_536,
        MostDelays = 256;

    /// <exception cref="SequenceException">The console cannot run it.</exception>
    public static PulseProgram Build(PulseSequence sequence, ProbeSettings probe, NmrConsole console)
    {
        var limits = console.Limits;

        // Pulses are placed by their middles, so their lengths must halve to the raster.
        ShotLayout.Checked("pulse_90", probe.Pulse90, 2 * limits.Raster, least: ShotLayout.ShortestPulse, most: 1e-3m);
        var deadTime = ShotLayout.Checked("dead_time", probe.DeadTime, limits.Raster, least: 50e-9m, most: 0.01m);
        var raster = sequence.RoundsTimes ? 0 : limits.Raster;
        var recovery = ShotLayout.Checked("recovery_delay", sequence.RecoveryDelay, raster, ShortestRecovery, ShotLayout.LongestDelay);
        ShotLayout.Checked("echo_window", sequence.EchoWindow, raster: 0, least: 1e-6m, most: 0.1m);
        ProgramSize.Check(sequence, limits);
        var cycles = new PhaseCycles(sequence.Steps, limits);
        CheckCounts(sequence, cycles.All);

        var layouts = sequence
            .Delays.DefaultIfEmpty()
            .Select(variable =>
            {
                var layout = new ShotLayout(sequence, probe, limits, variable);
                new ShotRules(limits, deadTime).Check(layout.Events, trial =>
                    new ShotLayout(sequence, probe, limits, variable, trial).Events
                );
                return layout;
            })
            .ToList();
        var (events, origin) = (layouts[0].Events, layouts[0].Origin ?? 0);
        var program = new PulseProgram
        {
            Probe = probe,
            Rows = [.. layouts.Select(layout => Assemble(layout.Events, recovery, cycles, probe))],
            Cycles = [.. cycles.All.Select(cycle => cycle.ToArray())],
            ReceiverPhases = [.. sequence.ReceiverPhases],
            Scans = sequence.Scans,
            DummyScans = sequence.DummyScans,
            Recovery = (double)recovery,
            EchoWindow = sequence.EchoWindow,
            HoldsField = sequence.HoldsField,
            Points = events.Count(next => !next.IsPulse),
            Sequence = sequence,
            SampleTimes = [.. events.Where(sample => !sample.IsPulse).Select(sample => (double)(sample.Time - origin))],
            FirstShot = events,
        };
        program.Instructions = program.Rows.Max(row => console.CountInstructions(program, row));
        return program;
    }

    private static void CheckCounts(PulseSequence sequence, IReadOnlyList<IReadOnlyList<double>> cycles)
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

    private static Timeline Assemble(List<ShotEvent> events, decimal recovery, PhaseCycles cycles, ProbeSettings probe)
    {
        var start = events[0].Length / 2;
        var end = start + events[^1].Time + events[^1].Length / 2 + Tail;
        if (events.Sum(pulse => pulse.Length) * ShotRules.DutyDivisor - (recovery + end) is > 0 and var missing)
        {
            throw new SequenceException(
                "recovery_delay",
                $"of {ShotLayout.Format(recovery)} is too short: the transmitter would be on for more than {100 / ShotRules.DutyDivisor} % of the time. The shortest is {ShotLayout.Format(recovery + missing)}."
            );
        }

        List<Pulse> pulses = [];
        List<Window> windows = [];
        foreach (var next in events)
        {
            var time = (double)(start + next.Time - next.Length / 2);
            if (next.Step is PulseStep step)
            {
                var whole = new Pulse(time, (double)next.Length, cycles.IndexOf(step));
                pulses.AddRange(next.Shape?.Play(whole, probe) ?? [whole]);
            }
            else if (next.Point == 0)
            {
                windows.Add(next.Step is AcquireStep { Points: > 1 } many ? new(time, many.Points, many.Dwell) : new(time, 1, 0));
            }
        }

        return new Timeline([.. pulses], [.. windows], (double)end);
    }
}
