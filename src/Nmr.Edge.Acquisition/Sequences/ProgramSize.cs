using Nmr.Edge.Hardware.PrawnDo;

namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Whether a shot fits the pulse programmer, which has no loops. It is worked out before anything is unrolled.</summary>
internal static class ProgramSize
{
    /// <summary>Some instructions are kept for the tail, and for delays that are too long for one.</summary>
    private const int MostEvents = (PulseProgrammer.Capacity - 60) / Timeline.InstructionsPerEvent;

    /// <exception cref="SequenceException">It names the count that matters most, and the largest that fits.</exception>
    public static void Check(IReadOnlyList<SequenceStep> steps)
    {
        var counted = All(steps).Where(step => step is LoopStep or AcquireStep).ToList();
        var culprit = counted.FirstOrDefault(step => CountOf(step) < 1);
        if (culprit is null && Events(steps, null, 0) <= MostEvents)
        {
            return;
        }

        // A tie goes to the larger count.
        culprit ??= counted.OrderBy(step => Events(steps, step, 1)).ThenByDescending(CountOf).FirstOrDefault() ?? steps[^1];
        double without = Events(steps, culprit, 0),
            each = Events(steps, culprit, 1) - without;
        var most = Math.Floor((MostEvents - without) / each);
        throw new SequenceException(
            culprit.Setting,
            most >= 1
                ? $"must be from 1 to {most}, which is all that the pulse programmer holds."
                : $"makes too long a program: the pulse programmer holds {MostEvents} pulses and samples in all."
        );
    }

    /// <summary>Every step, with those inside loops.</summary>
    public static IEnumerable<SequenceStep> All(IReadOnlyList<SequenceStep> steps) =>
        steps.SelectMany(step => step is LoopStep loop ? All(loop.Steps).Prepend(step) : [step]);

    private static int CountOf(SequenceStep step) =>
        step switch
        {
            LoopStep loop => loop.Count,
            AcquireStep acquire => acquire.Points,
            _ => 1,
        };

    private static double Events(IReadOnlyList<SequenceStep> steps, SequenceStep? changed, int count) =>
        steps.Sum(step =>
            (ReferenceEquals(step, changed) ? count : CountOf(step))
            * step switch
            {
                // A turn counts for something even if it only waits, so that unrolling is bounded.
                LoopStep loop => Math.Max(1, Events(loop.Steps, changed, count)),
                DelayStep => 0,
                _ => 1,
            }
        );
}
