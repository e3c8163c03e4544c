using Nmr.Edge.Acquisition.Sequences;

namespace Nmr.Edge.Station.Methods.Pulseq;

/// <summary>The shots of a Pulseq file. The file writes every scan out, and does not say which windows to average.</summary>
/// <remarks>
/// The file is cut into as many shots as it can be, with a long pause before each. They must be equal but for their phases, or for one delay.
/// Shots at the start that lack only their windows are dummy scans. A file that cannot be cut so is one shot, and is played as it stands.
/// </remarks>
/// <param name="Scans">For the first value of the variable delay.</param>
/// <param name="Variable">The events before which the variable delay stands. Two of them each have half of it, and may differ by a constant.</param>
/// <param name="Pauses">Between the shots.</param>
internal sealed record PulseqShots(List<PulseqEvent[]> Scans, int Dummies, int[] Variable, decimal[] Delays, decimal[] Pauses)
{
    /// <summary>A console needs this long between shots.</summary>
    public const decimal ShortestPause = ProgramBuilder.ShortestRecovery + ProgramBuilder.Tail;

    /// <param name="events">In time order, with at least one window.</param>
    public static PulseqShots Of(PulseqEvent[] events)
    {
        int[] starts = [.. Enumerable.Range(1, events.Length - 1).Where(i => events[i].Start - events[i - 1].End >= ShortestPause)];
        var paused = starts.Prepend(0).ToHashSet();
        return starts.Reverse().Select(start => TryCut(events, events.Length - start, paused)).FirstOrDefault(shots => shots is not null)
            ?? new PulseqShots([events], 0, [], [], []);
    }

    /// <summary>The delay that a sequence needs before this event.</summary>
    public static decimal Gap(PulseqEvent[] shot, int i) =>
        shot[i].Anchor - (shot[i - 1] is AdcEvent window ? window.End : shot[i - 1].Anchor);

    private static PulseqShots? TryCut(PulseqEvent[] events, int length, HashSet<int> paused)
    {
        var last = events[^length..];
        List<PulseqEvent[]> shots = [];
        var end = events.Length;
        for (; last.Any(next => next is AdcEvent) && paused.Contains(end - length) && IsLike(last, end - length); end -= length)
        {
            shots.Add(events[(end - length)..end]);
        }

        shots.Reverse();
        PulseqEvent[] pulses = [.. last.OfType<RfEvent>()];
        var dummies = 0;
        for (; pulses.Length > 0 && paused.Contains(end - pulses.Length) && IsDummy(end - pulses.Length); end -= pulses.Length)
        {
            dummies++;
        }

        // One pulse and a pause before a single shot are more often its preparation, as in a stimulated echo, than a dummy scan.
        return end == 0 && shots.Count > 1 && shots.TrueForAll(HasLastsWindowPhases) ? Sorted(shots, dummies) : null;

        bool IsLike(PulseqEvent[] model, int first) => model.Index().All(each => each.Item.Repeats(events[first + each.Index]));

        bool IsDummy(int first) =>
            IsLike(pulses, first)
            && pulses.Index().All(each => each.Item.Start - pulses[0].Start == events[first + each.Index].Start - events[first].Start);

        bool HasLastsWindowPhases(PulseqEvent[] shot) =>
            shot.Zip(last)
                .Where(pair => pair.First is AdcEvent)
                .Select(pair => (pair.First.Degrees - pair.Second.Degrees + 360) % 360)
                .ToList()
                is var turns
            && turns.TrueForAll(turn => Math.Abs(Math.IEEERemainder(turn - turns[0], 360)) < 0.03);
    }

    private static PulseqShots? Sorted(List<PulseqEvent[]> shots, int dummies)
    {
        decimal[] pauses = [.. shots.Zip(shots.Skip(1), (before, after) => after[0].Start - before[^1].End)];
        int[] variable = [.. Enumerable.Range(1, shots[0].Length - 1).Where(i => shots.Exists(shot => Gap(shot, i) != Gap(shots[0], i)))];
        if (variable is [])
        {
            // Shots that wait for different times are a recovery curve, and their mean would be wrong.
            return pauses.Max() <= 1.01m * pauses.Min() ? new PulseqShots(shots, dummies, [], [], pauses) : null;
        }

        var rows = shots.GroupBy(shot => variable.Length * Gap(shot, variable[0])).OrderBy(row => row.Key).ToList();
        var isOneDelay =
            variable is [_]
            || (variable is [var first, var second] && shots.DistinctBy(shot => Gap(shot, second) - Gap(shot, first)).Count() == 1);
        return isOneDelay && rows.TrueForAll(row => Phases(row).SequenceEqual(Phases(rows[0])))
            ? new PulseqShots([.. rows[0]], dummies, variable, [.. rows.Select(row => row.Key)], pauses)
            : null;

        static IEnumerable<double> Phases(IEnumerable<PulseqEvent[]> row) => row.SelectMany(shot => shot).Select(next => next.Degrees);
    }
}
