using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Line;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Acquisition.Tuning;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The NMR line with nobody beside it: it feeds samples, keeps them on resonance, measures them, and rides out what it can.</summary>
public sealed class InstrumentSource : SampleSource
{
    /// <summary>An empty probe must not set off a search for every sample. In the board's seconds.</summary>
    private const double SearchPause = 60;

    private const string Restarted = "core-restarted";

    private readonly CoreLink _core;
    private readonly TuningFile _file;
    private readonly TuningPolicy _policy;
    private readonly Interlocks _interlocks;
    private readonly AlarmPanel _alarms;
    private readonly ResonanceLock _lock;
    private Method _method;
    private double? _tunedAt;
    private double? _searchedAt;
    private volatile bool _tuneRequested;

    /// <exception cref="InputException">The method's sequence is missing, or cannot run on this probe.</exception>
    /// <exception cref="SequenceException">The probe's settings are out of range.</exception>
    public InstrumentSource(Method method, CoreLink core, ProbeSettings probe, TuningFile file, TuningPolicy policy, AlarmPanel alarms)
    {
        (_method, _core, _file, _policy, _alarms) = (method, core, file, policy, alarms);
        _interlocks = new Interlocks(core, alarms);
        method.Compile(probe);
        TuneResult? stored = null;
        try
        {
            stored = file.Read();
        }
        catch (InputException error)
        {
            ReportTuning($"Tuning starts afresh. {error.Message}");
        }

        _lock = new ResonanceLock(core, TunerFor(method), stored ?? new TuneResult(probe, null)) { IsTuned = stored is not null };
    }

    /// <summary>Raised after each tuning, on the cycle's thread.</summary>
    public event Action<TuneResult>? Tuned;

    /// <summary>Marks every result as simulated.</summary>
    public required bool Simulated { get; init; }

    public override Health Health => _core.Health;

    private bool TuneIsDue =>
        _tuneRequested || (_policy.Automatic && !Within(_tunedAt, _policy.Every) && (!_lock.IsTuned || !Within(_searchedAt, SearchPause)));

    public override bool RequestTune() => _tuneRequested = true;

    /// <summary>Tunes on the next sample, stores the outcome, and sends that sample to the reject bin.</summary>
    /// <param name="fresh">Starts from these settings, and lets the frequency go wherever the field is.</param>
    /// <exception cref="InterlockException">It could not.</exception>
    public TuneResult TuneOnce(ProbeSettings? fresh, CancellationToken cancellation)
    {
        if (fresh is not null)
        {
            _lock.Forget(fresh);
        }

        _lock.HoldField(cancellation);
        while (!_interlocks.Permit(cancellation)) { }

        _ = _core.Load(cancellation)
            ?? throw new InterlockException(Flag.Invalid("no-feed", "No sample reaches the balance. Put one in the hopper."));
        Tune(cancellation);
        _core.Release(accept: false);
        return _lock.Tuning;
    }

    internal override void Use(Method method)
    {
        method.Compile(_lock.Tuning.Probe);
        (_method, _lock.Tuner) = (method, TunerFor(method));
    }

    internal override void Rest(TimeSpan longest, CancellationToken cancellation)
    {
        try
        {
            _lock.HoldField(cancellation);
        }
        catch (InterlockException)
        {
            // The cause is in the core's health, which the wait shows.
        }

        _interlocks.Wait(longest.TotalSeconds, cancellation);
    }

    internal override Sample? TryNext(CancellationToken cancellation)
    {
        FedSample? fed;
        try
        {
            _lock.HoldField(cancellation);
            if (!_interlocks.Permit(cancellation))
            {
                return null;
            }

            fed = _core.Load(cancellation);
        }
        catch (InterlockException)
        {
            _interlocks.Wait(1, cancellation);
            return null;
        }

        _interlocks.ReportFeed(starved: fed is null);
        if (fed is null)
        {
            return null;
        }

        _lock.BeginSample();
        List<Flag> flags = [.. fed.Flags];
        var signal = flags.Exists(flag => flag.Invalidates) ? null : Measure(flags, cancellation);

        // The signal keeps its own flags for the analysis, but a step that cannot use it must not lose them.
        flags.AddRange([.. signal?.Flags ?? [], .. _core.Health.Faults.Where(fault => !fault.Invalidates)]);
        _interlocks.Review(flags);
        return new Sample(fed.Code, signal)
        {
            Mass = fed.Mass,
            Simulated = Simulated,
            Acquisition = Settings(),
            Flags = flags,
        };
    }

    /// <summary>If the core cannot move the sample, the gate rests at reject, and the next load sends it there.</summary>
    internal override void Finish(Verdict verdict)
    {
        try
        {
            _core.Release(accept: verdict == Verdict.Pass);
        }
        catch (InterlockException error)
        {
            _interlocks.Review([error.Cause]);
        }
    }

    /// <summary>A lost echo gets a second try after a search. So does a measurement whose field moved, once the loop has it back.</summary>
    private Signal? Measure(List<Flag> flags, CancellationToken cancellation)
    {
        for (var (attempt, search) = (0, false); ; attempt++)
        {
            try
            {
                _lock.HoldField(cancellation);
                TuneIfDue(search, cancellation);
                flags.AddRange(_lock.Correct(cancellation));
                var signal = _core.Measure(_method.Compile(_lock.Tuning.Probe), cancellation);
                _lock.Confirm(cancellation);
                return _method.MakesSpectra ? FreeDecay.Of(signal, _method.Sequence, _lock.Tuning.Probe, _core.Health.Celsius) : signal;
            }
            catch (InterlockException error)
            {
                search = error.Cause.Name is "no-sample" or "off-resonance" && _policy.Automatic && !Within(_searchedAt, SearchPause);
                if (attempt > 0 || !(search || error.Cause.Name == "field-unlocked"))
                {
                    flags.Add(error.Cause);
                    return null;
                }

                flags.Add(Flag.Warning("measured-again", $"The first try was dropped. {error.Message}"));
                _core.Wait(search ? 0 : 2, cancellation);
            }
            catch (Exception error) when (error is InputException or SequenceException)
            {
                flags.Add(Flag.Invalid("not-tuned", $"The method cannot run with the pulse that tuning found. {error.Message}"));
                return null;
            }
        }
    }

    /// <summary>A routine tuning that fails on a poor sample leaves the last one in force, since each echo still checks the resonance.</summary>
    private void TuneIfDue(bool search, CancellationToken cancellation)
    {
        try
        {
            if (search || TuneIsDue)
            {
                Tune(cancellation);
            }
        }
        catch (InterlockException error) when (_lock.IsTuned && !search && error.Cause.Name != Restarted)
        {
            ReportTuning($"The last tuning stays in force. {error.Message}");
        }
    }

    private void Tune(CancellationToken cancellation)
    {
        _tuneRequested = false;
        try
        {
            _lock.Tune(cancellation);
        }
        finally
        {
            _searchedAt = _core.Health.Time;
        }

        _tunedAt = _core.Health.Time;
        try
        {
            _file.Write(_lock.Tuning);
            ReportTuning(null);
        }
        catch (InputException error)
        {
            ReportTuning($"The tuning is in force but not stored. {error.Message}");
        }

        Tuned?.Invoke(_lock.Tuning);
    }

    /// <summary>A new core's clock may start again, which counts as a long time.</summary>
    private bool Within(double? instant, double seconds) => _core.Health.Time - instant is >= 0 and var since && since < seconds;

    private void ReportTuning(string? trouble) => _alarms.Report("tuning", trouble is null ? [] : [Flag.Warning("tuning-failed", trouble)]);

    private Tuner TunerFor(Method method) => new(_core, method.Sequence.RecoveryDelay) { SearchHz = _policy.SearchHz };

    private AcquisitionSettings Settings() =>
        AcquisitionSettings.Of(_method.Sequence, _lock.Tuning.Probe) with
        {
            Tuned = _lock.IsTuned,
            OffsetHz = _lock.OffsetHz is { } offset ? Math.Round(offset, 1) : null,
            MagnetCelsius = _core.Health.Celsius is { } celsius ? Math.Round(celsius, 2) : null,
        };
}
