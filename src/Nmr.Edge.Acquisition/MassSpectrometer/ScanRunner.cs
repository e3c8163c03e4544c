using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Converters;
using Nmr.Edge.Hardware.Timing;

namespace Nmr.Edge.Acquisition.MassSpectrometer;

/// <summary>Moves the analyser and reads the detector in turn. Its buffers are made before a scan starts.</summary>
internal sealed class ScanRunner(Supervisor supervisor, SpectrometerSettings settings)
{
    /// <summary>A quadrupole's wait after a jump, and after a step of a few mass units or less.</summary>
    public const double JumpSeconds = 2e-3,
        StepSeconds = 0.3e-3;

    /// <summary>A sweep's time for each point, beyond that of its conversions.</summary>
    private const double PointSeconds = 170e-6;

    public const double ConversionSeconds = 40e-6;

    private const double JumpMass = 5;
    private const long HallPeriod = 1300 * BoardClock.Microsecond;

    /// <summary>The Hall converter averages over one of its periods, and its result is on average half of one old when it is read.</summary>
    private const double HallAge = 1.0 / 860;

    /// <summary>An exponential ramp cannot start from zero, so it starts at this share of the magnet's limit at least.</summary>
    private const double LowestShare = 0.06;

    private const int MostPoints = 2_000_000;

    private const string Railed = "The Hall pair is at the end of its converter's range. Check its current supply and its wires.";

    private readonly PiController _loop = new(
        settings.Field.Proportional,
        settings.Field.IntegralPerSecond,
        settings.Field.CoilLimitVolts,
        settings.Field.SlewVoltsPerSecond
    );
    private int _clipped;

    public double? Tesla { get; private set; }

    private Ads1115Converter Hall =>
        supervisor.Hall ?? throw InterlockException.Misuse("A sector needs its Hall pair. Set hall_i2c in [board].");

    public static double SweepDwell(int conversions) => PointSeconds + conversions * ConversionSeconds;

    public RawScan Visit(VisitRequest request, CancellationToken cancellation)
    {
        var (controls, volts) = (request.Controls, new double[request.Controls.Length]);
        if (!supervisor.IsSector && controls.Any(control => !(Math.Abs(control) <= 10)))
        {
            throw InterlockException.Misuse("The scan leaves the DAC's range of ±10 V.");
        }

        return Timed(
            request,
            () =>
            {
                for (var i = 0; i < controls.Length; i++)
                {
                    if (supervisor.IsSector)
                    {
                        Park(controls[i], tolerance: 3e-5 * controls[i], i > 0 && controls[i] == controls[i - 1], cancellation);
                    }
                    else
                    {
                        var moved = Math.Abs((controls[i] - supervisor.Scan.Volts) * settings.MassPerVolt);
                        supervisor.Scan.Towards(controls[i], 1);
                        Wait(
                            moved > JumpMass ? JumpSeconds
                                : moved > 0 ? StepSeconds
                                : 0,
                            cancellation
                        );
                    }

                    volts[i] = Detect(request.Conversions);
                }

                return volts;
            },
            cancellation
        );
    }

    /// <remarks>The iron makes the current a poor guide, so the ramp ends when the Hall pair says so.</remarks>
    public RawScan Sweep(SweepRequest request, CancellationToken cancellation)
    {
        // A magnet may be stronger than its Hall pair can read.
        var readable = settings.Field.HallRangeTesla;
        request = request with
        {
            FromTesla = Math.Min(request.FromTesla, 0.97 * readable),
            ToTesla = Math.Min(request.ToTesla, 0.99 * readable),
        };
        var (limit, sign) = (settings.Field.CoilLimitVolts, Math.Sign(settings.TeslaPerVolt));
        var (dwell, up) = (SweepDwell(request.Conversions), request.ToTesla > request.FromTesla);

        // Mass goes with the square of the field.
        var rate = (up ? 1 : -1) * Math.Log(10) / 2 / request.SecondsPerDecade;
        var (lowest, highest) = (
            Math.Max(LowestShare * limit, 0.7 * Volts(Math.Min(request.FromTesla, request.ToTesla))),
            Math.Min(limit, 1.3 * Volts(Math.Max(request.FromTesla, request.ToTesla)))
        );
        var room = (int)Math.Clamp((Math.Log(highest / lowest) / Math.Abs(rate) + 1) / dwell, 1, MostPoints);
        double[] times = new double[room],
            volts = new double[room],
            fieldTimes = new double[room],
            tesla = new double[room];
        var (points, readings) = (0, 0);
        supervisor.RequireIons();
        var first = Math.Clamp(
            request.FromTesla,
            Math.Abs(LowestShare * limit * settings.TeslaPerVolt),
            Math.Abs(0.97 * limit * settings.TeslaPerVolt)
        );
        Park(first, tolerance: 5e-3 * first, parked: false, cancellation);
        var scan = Timed(
            request,
            () =>
            {
                var (start, from) = (supervisor.Now, Math.Abs(supervisor.Scan.Volts));
                for (long due = start, hallDue = start; points < room; points++)
                {
                    supervisor.WaitUntil(due, cancellation);
                    var before = Since(start);
                    supervisor.Scan.Towards(
                        sign * from * Math.Exp(rate * before),
                        Math.Max(dwell, before - times[Math.Max(0, points - 1)])
                    );
                    before = Since(start);
                    volts[points] = Detect(request.Conversions);
                    times[points] = (before + Since(start)) / 2;
                    if (supervisor.Now >= hallDue)
                    {
                        hallDue = supervisor.Now + HallPeriod;
                        var field = tesla[readings] = ReadField() ?? throw HallFault(Railed);
                        fieldTimes[readings++] = Since(start) - HallAge;
                        var drive = Math.Abs(supervisor.Scan.Volts);
                        if (up ? field >= request.ToTesla || drive >= limit : field <= request.ToTesla || drive <= LowestShare * limit)
                        {
                            break;
                        }
                    }

                    due = Math.Max(due + (long)(dwell * BoardClock.Second), supervisor.Now);
                }

                return volts[..points];
            },
            cancellation
        );
        VerifyHall();
        return Math.Abs(tesla[Math.Max(0, readings - 1)]) < 0.3 * Math.Abs(supervisor.Scan.Volts * settings.TeslaPerVolt)
            ? throw FieldAstray()
            : scan with
            {
                Times = times[..points],
                FieldTimes = fieldTimes[..readings],
                Tesla = tesla[..readings],
            };

        double Volts(double field) => Math.Abs(field / settings.TeslaPerVolt);
    }

    private static InterlockException HallFault(string message) => new(MassFaults.Hall with { Message = message });

    /// <summary>The field does not follow the drive. A dead DAC would do that too, so it is ruled out first.</summary>
    private InterlockException FieldAstray()
    {
        supervisor.Verify();
        return new InterlockException(MassFaults.Hall);
    }

    private double Since(long start) => (double)(supervisor.Now - start) / BoardClock.Second;

    private void Wait(double seconds, CancellationToken cancellation) =>
        supervisor.WaitUntil(supervisor.Now + (long)(seconds * BoardClock.Second), cancellation);

    private RawScan Timed(ScanRequest request, Func<double[]> scan, CancellationToken cancellation)
    {
        supervisor.Await(request.At, cancellation);
        supervisor.RequireIons();
        var board = supervisor.Board;
        var (start, began, conversions, repeated) = (supervisor.RunTime, supervisor.Now, board.Conversions, board.Repeated);
        _clipped = 0;
        var volts = scan();
        var seconds = Since(began);
        supervisor.Verify();
        return new RawScan(start, seconds, volts, _clipped, board.Repeated - repeated > 2 + 1e-3 * (board.Conversions - conversions));
    }

    private double Detect(int conversions)
    {
        supervisor.RequireIons();
        var sum = 0.0;
        for (var i = 0; i < conversions; i++)
        {
            _clipped += supervisor.Board.ConvertAll() ? 1 : 0;
            sum += supervisor.Board[MassChannel.Detector];
        }

        return sum / conversions;
    }

    /// <summary>Runs the field loop until the field has settled or, if it is there already, for one period.</summary>
    private void Park(double tesla, double tolerance, bool parked, CancellationToken cancellation)
    {
        const double period = 2e-3;
        const int patience = 3000,
            calm = 25;
        if (!parked)
        {
            _loop.RestartFrom(supervisor.Scan.Volts);
        }

        double? mean = null;
        for (int step = 0, settled = 0; settled < (parked ? 1 : calm); step++)
        {
            supervisor.RequireIons();

            // The field runs on after a sweep, and may be beyond the pair's range until the loop has turned it.
            var error = tesla - (ReadField() ?? (parked || step > 150 ? throw HallFault(Railed) : settings.Field.HallRangeTesla));

            // With no field to see, the loop would drive the magnet to its limit.
            if (step > patience || (step > 150 && Math.Abs(tesla - error) < 0.1 * Math.Abs(supervisor.Scan.Volts * settings.TeslaPerVolt)))
            {
                throw FieldAstray();
            }

            mean = Math.Abs(error) > 1e-4 ? error : mean + 0.05 * (error - mean) ?? error;
            settled = parked || Math.Abs(mean.Value) < Math.Max(tolerance, 4e-6) ? settled + 1 : 0;
            supervisor.Scan.Towards(_loop.Step(error / settings.TeslaPerVolt, period), period);
            Wait(period, cancellation);
        }
    }

    /// <returns>Null at an end of the converter's range.</returns>
    private double? ReadField()
    {
        try
        {
            return Tesla = settings.Field.ReadHall(Hall, supervisor.Celsius);
        }
        catch (BoardException error)
        {
            throw HallFault(error.Message);
        }
    }

    private void VerifyHall()
    {
        try
        {
            Hall.Verify();
        }
        catch (BoardException error)
        {
            throw HallFault(error.Message);
        }
    }
}
