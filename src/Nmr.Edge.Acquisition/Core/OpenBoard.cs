using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Ramps;
using Nmr.Edge.Acquisition.Readout;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Ad7606;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>Everything that the core runs on one opening of the buses, and what it does for each request.</summary>
internal sealed class OpenBoard : IDisposable
{
    private readonly Spectrometer _spectrometer;
    private readonly Feeder _feeder;
    private readonly ReceiverConverter _receiver;
    private readonly BoardWires _wires;
    private readonly CoreSettings _settings;

    public OpenBoard(BoardWires wires, CoreSettings settings, LatenessHistogram lateness)
    {
        (_settings, _wires) = (settings, wires);

        // The loop comes first, so that the coil can be switched off if the rest of the board does not start.
        Field = new FieldLoop(wires, settings.Field);
        try
        {
            Board = new ReferenceBoard(wires with { CoilDac = null }, Ad7606C.Ranges[0]);
        }
        catch (Hardware.BoardException)
        {
            Field.Park();
            wires.CoilDac?.Dispose();
            throw;
        }

        Loop = new LoopClock(wires.Clock, Field, lateness);
        _spectrometer = new Spectrometer(Board, Loop);
        _feeder = new Feeder(Board, Loop, settings.WeighingUncertainty);
        _receiver = new ReceiverConverter(Board);
        Field.Tick();
    }

    public ReferenceBoard Board { get; }

    public FieldLoop Field { get; }

    public LoopClock Loop { get; }

    public CoreReply Perform(CoreRequest request, CancellationToken cancellation)
    {
        switch (request)
        {
            case HoldRequest hold:
                Field.Sensors.PlausibleTesla = (0.9 * hold.NominalTesla, 1.1 * hold.NominalTesla);

                // The field that is taken for the set point must be a smoothed one.
                Loop.WaitUntil(Loop.Now + (Field.Engaged ? 0 : 200 * BoardClock.Millisecond), cancellation);
                Field.Hold(hold.SetPointTesla, hold.ToleranceTesla);
                break;
            case TrimRequest trim:
                Field.Trim(trim.Tesla);
                break;
            case LoadRequest:
                return new CoreReply { Sample = _feeder.Load(cancellation) };
            case MeasureRequest measure:
                return new CoreReply { Averages = Measure(measure.Program, cancellation) };
            case ReleaseRequest release:
                _feeder.Release(release.Accept);
                break;
            case ReadRequest read:
                return new CoreReply { Points = [new RampPoint(0, 0, Reader(read.Input)())] };
            case RampRequest ramp:
                return new CoreReply { Points = Run(ramp.Ramp, Reader(ramp.Input), cancellation) };
            default:
                throw InterlockException.Misuse("This instrument is an NMR.");
        }

        return new CoreReply();
    }

    /// <summary>The transmitter is off already, since every measurement ends by stopping it.</summary>
    public void Dispose()
    {
        Field.Park();
        _wires.CoilDac?.Dispose();
        try
        {
            Board.Dispose();
        }
        catch (IOException)
        {
            // The lines are gone, and the reject gate's pull-up takes over.
        }
    }

    private Averages Measure(PulseProgram program, CancellationToken cancellation)
    {
        Loop.RequireFit();
        Field.Frozen = program.HoldsField;
        try
        {
            var averages = _spectrometer.Run(program, cancellation);
            return averages with { Flags = _feeder.Confirm(averages.Flags) };
        }
        finally
        {
            Field.Frozen = false;
        }
    }

    private RampPoint[] Run(Ramp ramp, Func<Reading> read, CancellationToken cancellation)
    {
        var limit = _settings.Field.CoilLimitVolts;
        if (!ramp.Volts.All(volts => Math.Abs(volts) <= limit))
        {
            throw InterlockException.Misuse($"The ramp leaves the coil's range of ±{limit} V.");
        }

        Field.Release();
        return RampRunner.Run(ramp, Move, ReadIfFit, Loop, cancellation);

        double Move(double volts)
        {
            Loop.RequireFit();
            var coil = Field.Coil ?? throw InterlockException.Misuse("This board has no coil. Set coil_spi in [board].");
            coil.MoveTo(volts, _wires.Clock, check: null, cancellation);
            Field.Release();
            return coil.Volts;
        }

        Reading ReadIfFit()
        {
            Loop.RequireFit();
            return read();
        }
    }

    private Func<Reading> Reader(AnalogueInput input)
    {
        var converter = input.Converter switch
        {
            "receiver" => _receiver,
            "hall" => Field.Sensors.Hall,
            "temperature" => Field.Sensors.Thermometer,
            "discrete" => (Converter?)Board.Discrete,
            var name => AuxiliaryChip.All.FirstOrDefault(chip => chip.Name == name)?.On(_wires),
        };
        return input.ReaderOn(converter);
    }
}
