using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Ramps;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>A mass spectrometer's core, on the caller's thread. When a chip fails it makes everything safe, and tries again at each wait.</summary>
/// <param name="connect">Opens the buses: at the first request, and again after a failure.</param>
public sealed class MassCore(Func<MassWires> connect, SpectrometerSettings settings) : CoreLink
{
    private const long SamplerPulse = 50 * BoardClock.Millisecond;

    private BoardClock _clock = new MonotonicClock();
    private (Supervisor Supervisor, ScanRunner Scans)? _open;
    private Flag? _fault;

    internal override CoreReply Exchange(CoreRequest request, CancellationToken cancellation)
    {
        var reply = new CoreReply();
        try
        {
            if (request is WaitRequest wait)
            {
                (_open?.Supervisor ?? _clock).WaitUntil(_clock.Now + (long)(wait.Seconds * BoardClock.Second), cancellation);
                _open ??= Open();
            }
            else
            {
                var (supervisor, scans) = _open ??= _fault is null ? Open() : throw new InterlockException(_fault);
                reply = Perform(request, supervisor, scans, cancellation);
            }
        }
        catch (InterlockException error)
        {
            reply = new CoreReply { Refusal = error.Cause };
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            reply = new CoreReply { Refusal = Fail(error) };
        }

        return reply with
        {
            Health = Report(),
        };
    }

    internal override bool Idle(CancellationToken cancellation)
    {
        if (_open is not var (supervisor, _) || !_clock.RunsByItself)
        {
            return false;
        }

        try
        {
            supervisor.WaitUntil(_clock.Now + BoardClock.Millisecond, cancellation);
        }
        catch (Exception error) when (error is BoardException or IOException)
        {
            Fail(error);
        }

        return true;
    }

    internal override bool IsBetweenSamples(CoreRequest request) => request is LoadRequest;

    private protected override void Close()
    {
        _open?.Supervisor.Dispose();
        _open = null;
    }

    private static Func<Reading> Reader(AnalogueInput input, Supervisor supervisor) =>
        input.ReaderOn(
            input.Converter switch
            {
                "detector" => supervisor.Board,
                "hall" => supervisor.Hall,
                "temperature" => supervisor.Thermometer,
                _ => throw InterlockException.Misuse("A mass spectrometer has the converters detector, hall and temperature."),
            }
        );

    private static FedSample NextSample(Supervisor supervisor, CancellationToken cancellation)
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

    private CoreReply Perform(CoreRequest request, Supervisor supervisor, ScanRunner scans, CancellationToken cancellation)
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
                    VisitRequest visit => new CoreReply { Scan = scans.Visit(visit, cancellation) },
                    SweepRequest sweep => new CoreReply { Scan = scans.Sweep(sweep, cancellation) },
                    LoadRequest => new CoreReply { Sample = NextSample(supervisor, cancellation) },
                    ReadRequest read => new CoreReply { Points = [new RampPoint(0, 0, Reader(read.Input, supervisor)())] },
                    RampRequest ramp => new CoreReply { Points = Run(ramp, supervisor, cancellation) },
                    _ => throw InterlockException.Misuse("This instrument is a mass spectrometer."),
                };
        }
    }

    private RampPoint[] Run(RampRequest request, Supervisor supervisor, CancellationToken cancellation)
    {
        var limit = supervisor.IsSector ? settings.Field.CoilLimitVolts : 10;
        if (!request.Ramp.Volts.All(volts => Math.Abs(volts) <= limit))
        {
            throw InterlockException.Misuse($"The ramp leaves the scan DAC's range of ±{limit} V.");
        }

        supervisor.Ramping = true;
        try
        {
            return RampRunner.Run(request.Ramp, Move, Reader(request.Input, supervisor), supervisor, cancellation);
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

    private (Supervisor, ScanRunner) Open()
    {
        var wires = connect();
        _clock = wires.Clock;
        var supervisor = new Supervisor(wires, settings);
        _fault = null;
        OnOpened();
        return (supervisor, new ScanRunner(supervisor, settings));
    }

    private Flag Fail(Exception error)
    {
        Close();
        return _fault = InstrumentCore.FlagOf(error);
    }

    private Health Report() =>
        new()
        {
            Time = (double)_clock.Now / BoardClock.Second,
            Celsius = _open?.Supervisor.Celsius,
            Tesla = _open?.Scans.Tesla,
            CoilVolts = _open?.Supervisor.Scan.Volts,
            Gauges = _open?.Supervisor.Gauges,
            Faults = (_fault ?? _open?.Supervisor.Fault) is { } fault ? [fault] : [],
        };
}
