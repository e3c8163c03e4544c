using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Ramps;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A mass spectrometer on one opening of its buses, and what it does for each request.</summary>
internal sealed class OpenMassBoard(Supervisor supervisor, SpectrometerSettings settings) : OpenHardware
{
    private const long SamplerPulse = 50 * BoardClock.Millisecond;

    private readonly ScanRunner _scans = new(supervisor, settings);

    public override BoardClock Loop => supervisor;

    public static Connection On(MassWires wires, SpectrometerSettings settings) =>
        new(wires.Clock, () => new OpenMassBoard(new Supervisor(wires, settings), settings));

    public override bool Idle(bool first, CancellationToken cancellation)
    {
        supervisor.WaitUntil(supervisor.Now + BoardClock.Millisecond, cancellation);
        return true;
    }

    public override Health Report(Flag? fault) =>
        new()
        {
            Celsius = supervisor.Celsius,
            Tesla = _scans.Tesla,
            CoilVolts = supervisor.Scan.Volts,
            Gauges = supervisor.Gauges,
            Faults = supervisor.Fault is { } trip ? [trip] : [],
        };

    public override CoreReply Perform(CoreRequest request, CancellationToken cancellation)
    {
        switch (request)
        {
            case SetRequest set:
                if (set.Continues)
                {
                    supervisor.RequireIons();
                }

                supervisor.Set(set.State);
                return new CoreReply();
            case InjectRequest inject:
                supervisor.Inject(inject.Schedule);
                return new CoreReply();
            default:
                return request switch
                {
                    VisitRequest visit => new ScanReply(_scans.Visit(visit, cancellation)),
                    SweepRequest sweep => new ScanReply(_scans.Sweep(sweep, cancellation)),
                    LoadRequest => new CoreReply { Sample = NextSample(cancellation) },
                    ReadRequest read => new CoreReply { Points = [new RampPoint(0, 0, Reader(read.Input)())] },
                    RampRequest ramp => new CoreReply { Points = Run(ramp, cancellation) },
                    _ => throw InterlockException.Misuse("This instrument is a mass spectrometer."),
                };
        }
    }

    public override void Dispose() => supervisor.Dispose();

    private Func<Reading> Reader(AnalogueInput input) =>
        input.ReaderOn(
            input.Converter switch
            {
                "detector" => supervisor.Board,
                "hall" => supervisor.Hall,
                "temperature" => supervisor.Thermometer,
                _ => throw InterlockException.Misuse("A mass spectrometer has the converters detector, hall and temperature."),
            }
        );

    private FedSample NextSample(CancellationToken cancellation)
    {
        supervisor.RequireFit();
        supervisor.Board.Set(MassOutput.NextSample, true);
        supervisor.Pause(SamplerPulse);
        supervisor.Board.Set(MassOutput.NextSample, false);
        supervisor.WaitUntil(supervisor.Now + BoardClock.Second, cancellation);

        // A silent reader outlasts the watchdog.
        var code = supervisor.Board.CodeReader?.Read(meanwhile: () => supervisor.Pause(0));
        return new FedSample(code, null, code is null && supervisor.Board.CodeReader is not null ? [MassFaults.NoCode] : []);
    }

    private RampPoint[] Run(RampRequest request, CancellationToken cancellation)
    {
        var limit = supervisor.IsSector ? settings.Field.CoilLimitVolts : 10;
        if (!request.Ramp.Volts.All(volts => Math.Abs(volts) <= limit))
        {
            throw InterlockException.Misuse($"The ramp leaves the scan DAC's range of ±{limit} V.");
        }

        supervisor.Ramping = true;
        try
        {
            return RampRunner.Run(request.Ramp, Move, Reader(request.Input), supervisor, cancellation);
        }
        catch (InterlockException)
        {
            supervisor.Ramping = false;
            throw;
        }

        double Move(double volts)
        {
            supervisor.Scan.MoveTo(volts, supervisor, supervisor.RequireFit, cancellation);
            supervisor.RequireFit();
            return volts;
        }
    }
}
