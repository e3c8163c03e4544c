namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>What the probe, the amplifier and the console need between the events of a shot.</summary>
internal sealed class ShotRules(ConsoleLimits limits, decimal deadTime)
{
    /// <summary>The transmitter may be on for one part in this many, of any run of pulses and of the whole shot.</summary>
    public const int DutyDivisor = 10;

    private const int PulsesInRun = 8;

    /// <summary>The values that are tried in place of one that is too short are multiples of this.</summary>
    private const decimal Step = 10e-9m;
    private const long LongestTried = 1L << 32;

    /// <param name="layOut">Lays the shot out again with one setting changed.</param>
    /// <exception cref="SequenceException">It names the setting and the shortest value of it that keeps every rule.</exception>
    public void Check(List<ShotEvent> events, Func<Wait, List<ShotEvent>> layOut)
    {
        if (Breaches(events).Cast<Breach?>().FirstOrDefault() is not var (late, culprit, missing, reason))
        {
            return;
        }

        if (culprit is not { } wait)
        {
            throw new SequenceException(late.Setting, $"needs a delay of at least {ShotLayout.Format(missing)} before it, or {reason}.");
        }

        // More of a wait never breaks a rule for which it is blamed, so the shortest is found by halving.
        var step = wait.Parts * Step;
        var (low, high) = ((long)(wait.Seconds / step), LongestTried);
        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            var still = Breaches(layOut(wait with { Seconds = middle * step }))
                .FirstOrDefault(breach => breach.Culprit?.Setting == wait.Setting);
            (low, high, reason) = still.Reason is { } binding ? (middle, high, binding) : (low, middle, reason);
        }

        throw new SequenceException(
            wait.Setting,
            $"of {ShotLayout.Format(wait.Seconds)} is too short: {reason}. The shortest is {ShotLayout.Format(high * step)}."
        );
    }

    /// <summary>Of the latest run of pulses, less its last.</summary>
    private static decimal OnTime(List<ShotEvent> events, List<int> pulses)
    {
        decimal seconds = 0;
        for (var back = 2; back <= PulsesInRun; back++)
        {
            seconds += events[pulses[^back]].Length;
        }

        return seconds;
    }

    private IEnumerable<Breach> Breaches(List<ShotEvent> events)
    {
        List<int> pulses = [];
        int? lastSample = null;
        for (var i = 0; i < events.Count; i++)
        {
            var next = events[i];
            if (i > 0)
            {
                var (gap, reason) = Gap(events[i - 1], next);
                if (Between(i - 1, i, gap, reason) is { } tooClose)
                {
                    yield return tooClose;
                }
            }

            if (next.IsPulse)
            {
                pulses.Add(i);
                if (
                    pulses.Count >= PulsesInRun
                    && Between(
                        pulses[^PulsesInRun],
                        i,
                        OnTime(events, pulses) * DutyDivisor,
                        $"the transmitter would be on for more than {100 / DutyDivisor} % of the train"
                    )
                        is { } tooHot
                )
                {
                    yield return tooHot;
                }
            }
            else
            {
                if (lastSample is { } last && Between(last, i, limits.ShortestDwell, limits.DwellReason) is { } tooFast)
                {
                    yield return tooFast;
                }

                lastSample = i;
            }
        }

        Breach? Between(int from, int to, decimal least, string reason) =>
            least - (events[to].Time - events[from].Time) is > 0 and var missing
                ? new Breach(
                    events[to].Step,
                    events[(from + 1)..(to + 1)].MaxBy(later => later.Wait?.Seconds / later.Wait?.Parts).Wait,
                    missing,
                    reason
                )
                : null;
    }

    private (decimal Seconds, string Reason) Gap(ShotEvent first, ShotEvent second) =>
        (first.IsPulse, second.IsPulse) switch
        {
            (true, true) => ((first.Length + second.Length) / 2 + limits.PulseGap, "the pulses would overlap"),
            (true, false) => (first.Length / 2 + deadTime + limits.SampleLead, "the receiver would open while the probe still rings"),
            (false, true) => (limits.SampleToPulse + second.Length / 2, "the pulse would start before the conversion ends"),
            _ => (0, ""),
        };

    private readonly record struct Breach(SequenceStep Step, Wait? Culprit, decimal Missing, string? Reason);
}
