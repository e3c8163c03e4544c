namespace Nmr.Edge.Hardware.Marcos;

/// <summary>The sequencer's output buffers, each of 16 bits.</summary>
internal enum MarcosBuffer : byte
{
    DacLink = 0,
    DacLow = 1,
    DacHigh = 2,
    Decimation = 3,
    InPhase = 5,
    Quadrature = 6,
    SecondInPhase = 7,
    SecondQuadrature = 8,
    StepLow = 9,
    StepHigh = 10,
    Gates = 15,
    Receiver = 16,
}

/// <summary>An output that must change at this tick of a shot.</summary>
internal readonly record struct MarcosEdge(long Tick, MarcosBuffer Buffer, ushort Value);

/// <summary>Turns edges at absolute ticks into the sequencer's words, so that rounding cannot build up along a train.</summary>
/// <remarks>
/// The sequencer issues one word a tick. A word issued at tick t takes effect at max(t, p + 1) + delay, where p is when the same buffer's
/// previous word did. So words for one instant are issued just before it, each with the delay that it still needs.
/// </remarks>
internal static class MarcosWords
{
    public const double TicksPerSecond = 122.88e6;

    /// <summary>A longer program is refilled while it runs, and must be sparse enough for that.</summary>
    public const int Memory = 65_536;

    private const uint Nothing = 0, Finish = 0x0100_0000, Wait = 0x0200_0000, Queue = 0x8000_0000;
    private const int WaitOverhead = 3, LongestWait = (1 << 24) - 1, LongestDelay = 127;

    /// <summary>Ticks before the finish, in which the buffers and the receiver's filter empty.</summary>
    private const int Drain = 200;

    /// <param name="edges">In any order. Of two for one buffer at one tick, the later in the list wins.</param>
    /// <exception cref="ArgumentException">The edges come faster than words can be issued.</exception>
    public static uint[] Of(IEnumerable<MarcosEdge> edges)
    {
        // The transmitter's buffers show one tick after they take effect.
        var due = edges
            .Select(edge =>
                edge.Buffer is >= MarcosBuffer.InPhase and <= MarcosBuffer.SecondQuadrature ? edge with { Tick = edge.Tick - 1 } : edge
            )
            .OrderBy(edge => (edge.Tick << 5) + (int)edge.Buffer)
            .ToList();
        var changes = Changes(due);
        var issued = new long[changes.Count];
        for (var i = changes.Count - 1; i >= 0; i--)
        {
            issued[i] = i == changes.Count - 1 ? changes[i].Tick : Math.Min(changes[i].Tick, issued[i + 1] - 1);
        }

        List<uint> words = new(2 * changes.Count);
        var (now, previous) = (0L, new (long Last, long Earlier)[32]);
        foreach (var ((tick, buffer, value), issue) in changes.Zip(issued))
        {
            var (last, earlier) = previous[(int)buffer];
            var delay = tick - Math.Max(issue, last + 1);
            if (issue < now || delay is < 0 or > LongestDelay || issue < earlier)
            {
                throw new ArgumentException($"The outputs change too fast for the sequencer near tick {tick}.", nameof(edges));
            }

            Idle(words, issue - now);
            words.Add(Queue | (uint)buffer << 24 | (uint)delay << 16 | value);
            (now, previous[(int)buffer]) = (issue + 1, (tick, last));
        }

        Idle(words, Drain);
        words.Add(Finish);
        return [.. words];
    }

    /// <summary>Leaves out what is overwritten within its tick, and what a buffer holds already.</summary>
    private static List<MarcosEdge> Changes(List<MarcosEdge> sorted)
    {
        var held = new ushort?[32];
        List<MarcosEdge> changes = new(sorted.Count);
        for (var i = 0; i < sorted.Count; i++)
        {
            var (tick, buffer, value) = sorted[i];
            var overwritten = i + 1 < sorted.Count && sorted[i + 1].Tick == tick && sorted[i + 1].Buffer == buffer;
            if (!overwritten && held[(int)buffer] != value)
            {
                held[(int)buffer] = value;
                changes.Add(sorted[i]);
            }
        }

        return changes;
    }

    private static void Idle(List<uint> words, long ticks)
    {
        while (ticks > 0)
        {
            var count = Math.Min(ticks - WaitOverhead, LongestWait);
            words.Add(count < 0 ? Nothing : Wait + (uint)count);
            ticks -= count < 0 ? 1 : count + WaitOverhead;
        }
    }
}
