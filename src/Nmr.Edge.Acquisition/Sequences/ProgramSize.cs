namespace Nmr.Edge.Acquisition.Sequences;

/// <summary>Whether a shot fits a console, which has no loops. It is worked out before anything is unrolled.</summary>
internal static class ProgramSize
{
    /// <summary>Over all the values of the variable delay. More would not fit the memory of a small computer.</summary>
    private const int MostInAll = 1 << 22;

    /// <exception cref="SequenceException">It names the count that matters most, and the largest that fits.</exception>
    public static void Check(PulseSequence sequence, ConsoleLimits limits)
    {
        var steps = sequence.Steps;
        var room = Math.Min(limits.MostEvents, MostInAll / Math.Clamp(sequence.Delays.Count, 1, 256));
        var counted = All(steps).Where(step => step is LoopStep or AcquireStep).ToList();
        var culprit = counted.FirstOrDefault(step => CountOf(step) < 1);
        if (culprit is null && Events(steps, null, 0) <= room)
        {
            return;
        }

        // A tie goes to the larger count.
        culprit ??= counted.OrderBy(step => Events(steps, step, 1)).ThenByDescending(CountOf).FirstOrDefault() ?? steps[^1];
        double without = Events(steps, culprit, 0),
            each = Events(steps, culprit, 1) - without;
        var most = Math.Floor((room - without) / each);
        throw new SequenceException(
            culprit.Setting,
            most >= 1
                ? $"must be from 1 to {most}, which is all that {limits.Sequencer} holds."
                : $"makes too long a program: {limits.Sequencer} holds {room} pulses and samples in all."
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
                PulseStep { Shape: { } shape } => shape.Segments.Length,
                _ => 1,
            }
        );
}
