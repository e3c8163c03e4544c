using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.PrawnDo;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.Readout;

/// <summary>Runs a program on the board, shot by shot, and averages what comes back. A spoiled shot is run again.</summary>
internal sealed class Spectrometer(ReferenceBoard board, LoopClock loop)
{
    private const int Attempts = 10;

    private static readonly Flag ShotRepeated = Flag.Warning("shot-repeated", "A conversion was lost, so its shot was run again.");

    private static readonly Flag SamplesLost = Flag.Invalid(
        "samples-lost",
        $"One shot lost conversions {Attempts} times running. Run `nmr-edge doctor`, or leave more time between samples."
    );

    private static readonly Flag GainLowered = Flag.Warning("gain-lowered", "The receiver clipped, so it measured on a wider range.");

    private static readonly Flag Clipped = Flag.Invalid(
        "adc-clip",
        "The signal reached the end of the ADC's range. Check the receiver's offset, or use a smaller sample."
    );

    private PulseInstruction[]? _loaded;

    /// <summary>The mean of the shots, in volts. However this ends, it stops the transmitter first.</summary>
    /// <exception cref="BoardException">A chip stopped answering.</exception>
    public Averages Run(PulseProgram program, CancellationToken cancellation)
    {
        try
        {
            if (board.ReceiverRangeVolts != program.Probe.RangeVolts)
            {
                board.SetReceiverRange(program.Probe.RangeVolts);
            }

            return Average(program, cancellation);
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            _loaded = null;
            throw;
        }
        finally
        {
            board.StopTransmitter();
        }
    }

    private Averages Average(PulseProgram program, CancellationToken cancellation)
    {
        var shot = new Shot(board, loop, program.Rows[0].ReadyTicks.Length);
        double[] real = new double[program.Rows.Length * shot.Conversions.Length],
            imaginary = new double[real.Length];
        HashSet<Flag> flags = [];
        var first = 0;
        foreach (var row in program.Rows)
        {
            Load(row.Instructions);
            for (var scan = 0; scan < program.Shots.Length; scan++)
            {
                if (!Insist(shot, program, row, scan, flags, cancellation))
                {
                    return new Averages([], [], [SamplesLost]);
                }

                var (sin, cos) = double.SinCosPi((program.Shots[scan].Receiver + program.Probe.ReceiverPhaseDegrees) / 180);
                for (var i = 0; i < shot.Conversions.Length; i++)
                {
                    var (inPhase, quadrature, _, _) = shot.Conversions[i];
                    real[first + i] += (inPhase * cos + quadrature * sin) / program.Shots.Length;
                    imaginary[first + i] += (quadrature * cos - inPhase * sin) / program.Shots.Length;
                }
            }

            first += shot.Conversions.Length;
        }

        return new Averages(real, imaginary, [.. flags]);
    }

    /// <summary>A shot that was cut off leaves the spins out of their steady state, so the dummy scans come before a repeat too.</summary>
    private bool Insist(Shot shot, PulseProgram program, ProgramRow row, int scan, HashSet<Flag> flags, CancellationToken cancellation)
    {
        for (var attempt = 0; attempt < Attempts; attempt++)
        {
            for (var dummy = scan == 0 || attempt > 0 ? program.DummyScans : 0; dummy > 0; dummy--)
            {
                shot.RunUnread(
                    program,
                    row,
                    program.Shots[(program.Shots.Length - dummy % program.Shots.Length + scan) % program.Shots.Length],
                    cancellation
                );
            }

            if (!shot.TryRun(program, row, program.Shots[scan], cancellation))
            {
                flags.Add(ShotRepeated);
            }
            else if (!Array.Exists(shot.Conversions, conversion => conversion.Clipped))
            {
                return true;
            }
            else if (Ad7606C.Ranges.FirstOrDefault(volts => volts > board.ReceiverRangeVolts) is > 0 and var wider)
            {
                board.SetReceiverRange(wider);
                flags.Add(GainLowered);
            }
            else
            {
                flags.Add(Clipped);
                return true;
            }
        }

        return false;
    }

    private void Load(PulseInstruction[] instructions)
    {
        if (_loaded is null || !instructions.AsSpan().SequenceEqual(_loaded))
        {
            _loaded = null;
            board.Programmer.Load(instructions);
            _loaded = instructions;
        }
    }
}
