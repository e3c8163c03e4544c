using System.Globalization;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;
using static Nmr.Edge.Station.Results.JsonNumber;

namespace Nmr.Edge.Station.Remote;

/// <summary>The one view of the running station that MQTT, Sparkplug and the web page share. No reader can hold up the cycle.</summary>
public sealed class StationMonitor : IDisposable
{
    private const string ProcessorSensor = "/sys/class/thermal/thermal_zone0/temp";

    /// <summary>However many ask, the disk is asked no more often.</summary>
    private static readonly TimeSpan Freshness = TimeSpan.FromMilliseconds(900);

    private readonly Lock _gate = new();
    private readonly MeasuringCycle _cycle;
    private readonly bool _simulated;
    private readonly TimeProvider _time;
    private readonly long _start;
    private readonly long[] _counts = new long[Enum.GetValues<Verdict>().Length];
    private (long At, Telemetry Value)? _telemetry;
    private volatile Result? _latest;

    /// <summary>Make it before the cycle runs.</summary>
    public StationMonitor(string instrument, bool simulated, MeasuringCycle cycle, string dataFolder, TimeProvider time)
    {
        (Instrument, _simulated, _cycle, _time, _start) = (instrument, simulated, cycle, time, time.GetTimestamp());
        Archive = new ResultArchive(dataFolder);
        _latest = Archive.JsonOf(Archive.LastSeq) is { } json ? Result.FromJson(json) : null;
        cycle.Stored += result =>
        {
            Interlocked.Increment(ref _counts[(int)result.Verdict]);
            _latest = result;
            Stored?.Invoke(result);
        };
    }

    /// <summary>Raised on the cycle's thread. A handler must not block.</summary>
    public event Action<Result>? Stored;

    public string Instrument { get; }

    public Result? Latest => _latest;

    public Status Status
    {
        get
        {
            var holds = _cycle.Control.Holds;
            return new Status
            {
                State = holds switch
                {
                    [] => Status.Running,
                    [LineControl.Paused] => Status.Paused,
                    _ => Status.Held,
                },
                Schema = 1,
                Instrument = Instrument,
                Method = _cycle.Method.Name,
                Sampler = _cycle.Source.Sampler.Name,
                Simulated = _simulated,
                Software = MeasuringCycle.Software,
                Holds = holds,
                Alarms = _cycle.Alarms.Active,
            };
        }
    }

    public Telemetry Telemetry
    {
        get
        {
            lock (_gate)
            {
                if (_telemetry is not var (at, _) || _time.GetElapsedTime(at) > Freshness)
                {
                    _telemetry = (_time.GetTimestamp(), Measure());
                }

                return _telemetry.Value.Value;
            }
        }
    }

    private ResultArchive Archive { get; }

    /// <summary>Since the service started.</summary>
    public long CountOf(Verdict verdict) => Interlocked.Read(ref _counts[(int)verdict]);

    public void Dispose() => Archive.Dispose();

    /// <summary>Telemetry matters most when something is broken, so a part that cannot be read is only left out.</summary>
    private static T? Try<T>(Func<T?> read)
        where T : struct
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is JournalException or IOException or UnauthorizedAccessException or FormatException)
        {
            return null;
        }
    }

    private Telemetry Measure()
    {
        var health = _cycle.Source.Health;
        return new Telemetry
        {
            Instrument = Instrument,
            Time = _time.GetUtcNow(),
            Uptime = Math.Round(_time.GetElapsedTime(_start).TotalSeconds, 3),
            FieldTesla = Finite(health?.Tesla),
            SetPointTesla = Finite(health?.SetPointTesla),
            CoilVolts = Finite(health?.CoilVolts),
            MagnetCelsius = Finite(health?.Celsius),
            PressureMillibar = Finite(health?.Gauges?.Millibar),
            FilamentOn = health?.Gauges?.Emitting,
            OvenCelsius = Finite(health?.Gauges?.Zones?.Oven),
            ProcessorCelsius = File.Exists(ProcessorSensor)
                ? Try<double>(() => double.Parse(File.ReadAllText(ProcessorSensor), CultureInfo.InvariantCulture) / 1000)
                : null,
            Lateness = health?.Lateness is { Count: > 0 } late
                ? new LoopLateness(late.Count, late.P50 / 1e6, late.P99 / 1e6, late.Maximum / 1e6)
                : null,
            LastSeq = Try<long>(() => Archive.LastSeq),
            Outbox = Try<long>(() => Archive.Waiting),
            DiskFreeBytes = FreeSpace.Of(Archive.Folder),
            JournalBytes = Try<long>(() =>
                new DirectoryInfo(Archive.Folder).EnumerateFiles(Database.FileName + "*").Sum(file => file.Length)
            ),
            MemoryBytes = Environment.WorkingSet,
        };
    }
}
