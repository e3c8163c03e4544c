using System.Device.Gpio;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Readout;

/// <summary>Runs a program on the board and collects its echoes.</summary>
/// <remarks>
/// The programmer times every edge and sample. This thread only has to fetch each conversion before the next replaces it.
/// Linux does not promise even that, so each frame carries its own number, and a shot that lost one is run again.
/// </remarks>
public sealed class Spectrometer(ReferenceBoard board)
{
    private const int Attempts = 4;
    private const long PollInterval = 20 * BoardClock.Microsecond;

    /// <summary>How late a sample may be, counted from when the start command was sent, before the shot is given up.</summary>
    private const long Patience = 250 * BoardClock.Millisecond;

    private static readonly Flag ShotRepeated = Flag.Warning("shot-repeated", "A conversion was lost, so its shot was run again.");

    private static readonly Flag SamplesLost = Flag.Invalid(
        "samples-lost",
        $"One shot lost conversions {Attempts} times running. Check the ADC and its wiring, or lengthen echo_time."
    );

    private static readonly Flag Clipped = Flag.Invalid(
        "adc-clip",
        "The signal reached the end of the ADC's range. Raise adc_range in [probe]."
    );

    private PulseProgram? _loaded;

    /// <summary>The mean of the shots, in volts. However this ends, it stops the transmitter first.</summary>
    /// <exception cref="BoardException">A chip stopped answering.</exception>
    public EchoTrain Measure(PulseProgram program, CancellationToken cancellation)
    {
        try
        {
            if (_loaded != program)
            {
                _loaded = null;
                board.Programmer.Load(program.Instructions);
                _loaded = program;
            }

            return Average(program, cancellation);
        }
        finally
        {
            board.StopTransmitter();
        }
    }

    private EchoTrain Average(PulseProgram program, CancellationToken cancellation)
    {
        var shot = new Conversion[program.SampleTimes.Length];
        double[] real = new double[shot.Length],
            imaginary = new double[shot.Length];
        bool repeated = false,
            clipped = false;
        foreach (var phases in program.Shots)
        {
            for (var attempt = 1; !TryShot(program, phases, shot, cancellation); attempt++)
            {
                repeated = true;
                if (attempt == Attempts)
                {
                    return new EchoTrain(default, default) { Flags = [SamplesLost] };
                }
            }

            var (sin, cos) = double.SinCosPi(phases.Receiver / 180);
            for (var i = 0; i < shot.Length; i++)
            {
                real[i] += (shot[i].InPhase * cos + shot[i].Quadrature * sin) / program.Shots.Length;
                imaginary[i] += (shot[i].Quadrature * cos - shot[i].InPhase * sin) / program.Shots.Length;
                clipped |= shot[i].Clipped;
            }
        }

        return new EchoTrain(program.SampleTimes, real, imaginary)
        {
            Unit = "V",
            Flags = [.. repeated ? [ShotRepeated] : Array.Empty<Flag>(), .. clipped ? [Clipped] : Array.Empty<Flag>()],
        };
    }

    private bool TryShot(PulseProgram program, ShotPhases phases, Conversion[] shot, CancellationToken cancellation)
    {
        board.Synthesiser.Prepare(program.FrequencyHz, phases.Excitation, phases.Refocusing);

        // The program starts after this instant, so no sample can be ready before its time counted from here.
        var start = board.Clock.Now;
        board.Programmer.Start();
        var complete = true;
        for (var i = 0; i < shot.Length && complete; i++)
        {
            var level = i % 2 == 0 ? PinValue.High : PinValue.Low;
            var conversion = AwaitLevel(level, Due(i), cancellation) ? board.ReadConversion() : null;

            // The counter cannot show a delay of one whole turn, but the clock can.
            var beforeWrap = i + Conversion.CounterPeriod >= shot.Length || board.Clock.Now < Due(i + Conversion.CounterPeriod - 1);
            complete = conversion?.Counter == i % Conversion.CounterPeriod && beforeWrap;
            shot[i] = conversion.GetValueOrDefault();
        }

        board.Programmer.Halt();
        return complete;

        long Due(int sample) => start + program.ReadyTicks[sample] * PulseInstruction.NanosecondsPerTick;
    }

    private bool AwaitLevel(PinValue level, long due, CancellationToken cancellation)
    {
        board.Clock.WaitUntil(due, cancellation);
        while (board.SampleReady.Read() != level)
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
