using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Readout;

/// <summary>Runs the loaded program once, and fetches its conversions. From the start to the last of them it allocates nothing.</summary>
/// <remarks>
/// The programmer times every edge and sample. This thread only has to fetch each conversion before the next replaces it.
/// Linux does not promise even that, so each frame carries its own number.
/// </remarks>
internal sealed class Shot(ReferenceBoard board, LoopClock loop, int samples)
{
    private const long PollInterval = 20 * BoardClock.Microsecond;

    /// <summary>How late a sample may be, counted from when the start command was sent, before the shot is given up.</summary>
    private const long Patience = 250 * BoardClock.Millisecond;

    /// <summary>The field loop stops this long before the recovery delay ends, so that none of its periods can run into the shot.</summary>
    private const long Hush = 2 * BoardClock.Millisecond;

    public Conversion[] Conversions { get; } = new Conversion[samples];

    /// <returns>False if a conversion was lost, repeated or corrupt.</returns>
    public bool TryRun(PulseProgram program, ProgramRow row, ShotPhases phases, CancellationToken cancellation)
    {
        var start = Start(program, row, phases, cancellation);
        var complete = true;
        for (var i = 0; i < samples && complete; i++)
        {
            var conversion = AwaitLevel(high: i % 2 == 0, Due(i), cancellation) ? board.ReadConversion() : null;

            // The counter cannot show a delay of one whole turn, but the clock can.
            var beforeWrap = i + Conversion.CounterPeriod >= samples || board.Clock.Now < Due(i + Conversion.CounterPeriod - 1);
            complete = conversion?.Counter == i % Conversion.CounterPeriod && beforeWrap;
            Conversions[i] = conversion.GetValueOrDefault();
        }

        Finish(complete ? start + row.EndTick * PulseInstruction.NanosecondsPerTick : 0, cancellation);
        return complete;

        long Due(int sample) => start + row.ReadyTicks[sample] * PulseInstruction.NanosecondsPerTick;
    }

    public void RunUnread(PulseProgram program, ProgramRow row, ShotPhases phases, CancellationToken cancellation) =>
        Finish(Start(program, row, phases, cancellation) + row.EndTick * PulseInstruction.NanosecondsPerTick, cancellation);

    /// <returns>An instant just before the program started, so that no sample can be ready before its time counted from there.</returns>
    private long Start(PulseProgram program, ProgramRow row, ShotPhases phases, CancellationToken cancellation)
    {
        board.ConvertNow();
        board.Synthesiser.Prepare(program.Probe.FrequencyHz, phases.First, phases.Second);
        var start = board.Clock.Now;
        board.Programmer.Start();
        loop.WaitUntil(start + row.QuietTick * PulseInstruction.NanosecondsPerTick - Hush, cancellation);
        loop.RequireFit();
        return start;
    }

    /// <summary>Pulses may follow the last sample, so a good shot runs to its end.</summary>
    private void Finish(long end, CancellationToken cancellation)
    {
        board.Clock.WaitUntil(end, cancellation);
        board.StopTransmitter();
        loop.Review(cancellation);
    }

    private bool AwaitLevel(bool high, long due, CancellationToken cancellation)
    {
        board.Clock.WaitUntil(due, cancellation);
        while (board.ReadyLevel != high)
        {
            if (board.Clock.Now > due + Patience)
            {
                return false;
            }

            board.Clock.WaitUntil(board.Clock.Now + PollInterval, cancellation);
        }

        return true;
    }
}
