using Nmr.Edge.Hardware.PrawnDo;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>What the probe, the amplifier and the host need between the events of a shot.</summary>
internal static class ShotRules
{
    /// <summary>The ADC has no FIFO, so the host must fetch each sample before the next.</summary>
    public const long ShortestSampleInterval = 200 * Timeline.TicksPerMicrosecond;

    /// <summary>The transmitter may be on for one part in this many, of any run of pulses and of the whole shot.</summary>
    public const int DutyDivisor = 10;

    private const int PulsesInRun = 8;
    private const long LongestTried = 1L << 32;

    /// <param name="layOut">Lays the shot out again with one setting changed.</param>
    /// <exception cref="SequenceException">It names the setting and the shortest value of it that keeps every rule.</exception>
    public static void Check(List<ShotEvent> events, long deadTime, Func<Wait, List<ShotEvent>> layOut)
    {
        if (Breaches(events, deadTime).Cast<Breach?>().FirstOrDefault() is not var (step, culprit, missing, reason))
        {
            return;
        }

        if (culprit is not { } wait)
        {
            throw new SequenceException(step.Setting, $"needs a delay of at least {ShotLayout.Format(missing)} before it, or {reason}.");
        }

        // More of a wait never breaks a rule for which it is blamed, so the shortest is found by halving.
        var (low, high) = (wait.Ticks / wait.Raster, LongestTried);
        while (high - low > 1)
        {
            var middle = (low + high) / 2;
            var still = Breaches(layOut(wait with { Ticks = middle * wait.Raster }), deadTime)
                .FirstOrDefault(breach => breach.Culprit?.Setting == wait.Setting);
            (low, high, reason) = still.Reason is { } binding ? (middle, high, binding) : (low, middle, reason);
        }

        throw new SequenceException(
            wait.Setting,
            $"of {ShotLayout.Format(wait.Ticks)} is too short: {reason}. The shortest is {ShotLayout.Format(high * wait.Raster)}."
        );
    }

    private static IEnumerable<Breach> Breaches(List<ShotEvent> events, long deadTime)
    {
        List<int> pulses = [];
        int? lastSample = null;
        for (var i = 0; i < events.Count; i++)
        {
            var next = events[i];
            if (i > 0)
            {
                var (gap, reason) = Gap(events[i - 1], next, deadTime);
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
                if (
                    lastSample is { } last
                    && Between(last, i, ShortestSampleInterval, "the host cannot fetch samples that fast") is { } tooFast
                )
                {
                    yield return tooFast;
                }

                lastSample = i;
            }
        }

        Breach? Between(int from, int to, long least, string reason) =>
            least - (events[to].Tick - events[from].Tick) is > 0 and var missing
                ? new Breach(
                    events[to].Step,
                    events[(from + 1)..(to + 1)].MaxBy(later => later.Wait?.Ticks / later.Wait?.Raster).Wait,
                    missing,
                    reason
                )
                : null;
    }

    /// <summary>Of the latest run of pulses, less its last.</summary>
    private static long OnTime(List<ShotEvent> events, List<int> pulses)
    {
        long ticks = 0;
        for (var back = 2; back <= PulsesInRun; back++)
        {
            ticks += events[pulses[^back]].Length;
        }

        return ticks;
    }

    private static (long Ticks, string Reason) Gap(ShotEvent first, ShotEvent second, long deadTime) =>
        (first.IsPulse, second.IsPulse) switch
        {
            (true, true) => (
                (first.Length + second.Length) / 2 + Timeline.PulseLead + PulseInstruction.MinTicks,
                "the pulses would overlap"
            ),
            (true, false) => (first.Length / 2 + deadTime + Timeline.SampleLead, "the receiver would open while the probe still rings"),
            (false, true) => (
                Timeline.ConversionTime + PulseInstruction.MinTicks + Timeline.PulseLead + second.Length / 2,
                "the pulse would start before the conversion ends"
            ),
            _ => (0, ""),
        };

    private readonly record struct Breach(SequenceStep Step, Wait? Culprit, long Missing, string? Reason);
}
