using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>A mass spectrometer with nobody beside it: it calibrates, waits until it is ready, measures, and rides out what it can.</summary>
internal sealed class MassBoardInstrument : Instrument
{
    /// <summary>In the board's seconds, after a sample that could not be measured.</summary>
    private const double FailureRest = 5;

    private const int MostTries = 4;

    private static readonly Flag CutShort = Flag.Invalid(
        "run-cut-short",
        "The run was stopped before its end. The scans that it had are kept."
    );

    private readonly CoreLink _core;
    private readonly SpectrometerSettings _settings;
    private readonly MassStore _store;
    private readonly MassTuner _tuner;
    private readonly RunSpool _spool;
    private readonly Interlocks _interlocks;
    private readonly Readiness _readiness = new();
    private string _method;
    private bool _spoolRead;
    private volatile Progress? _progress;

    /// <exception cref="InputException">The method cannot run on this instrument.</exception>
    public MassBoardInstrument(InstrumentContext context, SpectrometerSettings settings, MassStore store, TuningPolicy policy)
    {
        (_method, _core, _settings, _store, Journal) = (context.Method.Name, context.Core, settings, store, context.Journal);
        Instrument = new MassInstrument(_core, settings, context.Method.Compile(settings));
        Simulated = store.Simulated;
        _tuner = new MassTuner(Instrument, _core, store, policy, context.Alarms);
        (_interlocks, _spool, Feeder) = (new Interlocks(_core, context.Alarms), new RunSpool(store.DataFolder), new VialFeeder(_core));
    }

    /// <summary>Raised after each calibration that was accepted, on the cycle's thread.</summary>
    public event Action<MassTune>? Tuned
    {
        add => _tuner.Tuned += value;
        remove => _tuner.Tuned -= value;
    }

    public MassInstrument Instrument { get; }

    public override Sampler Feeder { get; }

    public MassStore Store => _store;

    /// <summary>With the journal that its results go to, a run's scans are put on disk as they arrive.</summary>
    public Journal? Journal { get; set; }

    public override MassRun? RunSoFar => _progress is { } progress ? progress.Head with { Scans = [.. progress.Scans] } : null;

    public override Health Health => _core.Health;

    public override bool RequestTune()
    {
        _tuner.Request();
        return true;
    }

    /// <summary>Calibrates if there is no axis, or if it is time to.</summary>
    /// <exception cref="InterlockException">It could not.</exception>
    public void Calibrate(CancellationToken cancellation) => _tuner.TuneIfDue(cancellation);

    /// <summary>Measures one sample for a command. Nothing is stored but the mass axis.</summary>
    /// <returns>Null where there is no signal, with the cause in the flags.</returns>
    public (MassRun? Run, IReadOnlyList<Flag> Flags) MeasureOne(Sampler sampler, CancellationToken cancellation)
    {
        Sample? sample;
        while ((sample = Recover() ?? TryMeasure(sampler.TryBring, cancellation)) is null) { }

        return (sample.Signal as MassRun, sample.Flags);
    }

    public override void Use(Method method)
    {
        var program = method.Compile(_settings);
        if (program.Run?.Zones != Instrument.Program.Run?.Zones)
        {
            _readiness.Reset();
        }

        (_method, Instrument.Program) = (method.Name, program);
    }

    /// <summary>The filament is spared, and a chromatograph is kept warm.</summary>
    public override void Rest(TimeSpan longest, CancellationToken cancellation)
    {
        _readiness.Reset();
        StandBy();
        _interlocks.Wait(longest.TotalSeconds, cancellation);
    }

    public override Sample? TryMeasure(Func<CancellationToken, Label?> bring, CancellationToken cancellation)
    {
        if (!_interlocks.Permit(cancellation))
        {
            _readiness.Reset();
            return null;
        }

        List<Flag> flags = [];
        string? code = null;
        MassRun? run = null;
        try
        {
            Calibrate(cancellation);
            if (!IsReady(cancellation))
            {
                return null;
            }

            Instrument.RestoreGain();
            var before = _tuner.Prove(flags, cancellation);

            // The sampler cannot go back, so it moves only once the axis is proved, and a stop waits for the vial's name.
            cancellation.ThrowIfCancellationRequested();
            var fed = bring(CancellationToken.None);
            code = fed?.Name;
            flags.AddRange(fed?.Flags ?? []);
            run = Instrument.Program.Run is { } plan
                ? Chromatograph(plan, code, flags, cancellation)
                : ScanGas(code, flags, ref before, cancellation);
            flags.AddRange(Instrument.Flags);
            if (Instrument.GainIsLowered)
            {
                flags.Add(
                    Flag.Warning(
                        MassFaults.GainLowered,
                        $"The multiplier was lowered to {Instrument.MultiplierVolts} V to keep the signal in range."
                    )
                );
            }

            var clipped = Instrument.Flags.Contains(MassFaults.Clipped);
            flags.AddRange(_tuner.Confirm(before, cancellation) is { } doubt ? [doubt] : []);
            _ = clipped && Instrument.LowerGain();
        }
        catch (InterlockException error)
        {
            run ??= RunSoFar;
            flags.AddRange([error.Cause, .. _progress is null ? [] : (Flag[])[CutShort]]);
            StandBy();
            _interlocks.Wait(FailureRest, CancellationToken.None);
        }
        catch (OperationCanceledException) when (Instrument.Program.Run is not null && (run ?? RunSoFar) is { } kept)
        {
            // A vial cannot be had again, so it gets its result before the service stops.
            flags.Add(run is null ? CutShort : CutShort with { Message = "The service stopped before the run's last check." });
            run = kept;
        }
        finally
        {
            _progress = null;
        }

        _readiness.Reset();
        _interlocks.Review(flags.Where(flag => flag.Name != CutShort.Name));
        return new Sample(code ?? Unnamed(run), run) { Simulated = _store.Simulated, Flags = flags };
    }

    public override Sample? Recover()
    {
        var left = _spoolRead || Journal is null ? null : _spool.Read();
        _spoolRead = true;
        return left is var (label, run) && label.Seq > Journal!.LastSeq
            ? new Sample(label.Sample, run) { Simulated = label.Simulated, Flags = [CutShort] }
            : null;
    }

    public override void Finish() => _spool.Clear();

    private string? Unnamed(MassRun? run) => run is null || Journal is null ? null : $"{_method}-{Journal.LastSeq + 1}";

    private void StandBy()
    {
        try
        {
            Instrument.StandBy(filament: false);
        }
        catch (InterlockException)
        {
            // A core that cannot be asked has switched everything off, and the cause is in its health.
        }
    }

    /// <summary>Whether a chromatograph is ready to inject. If not, a second has passed.</summary>
    private bool IsReady(CancellationToken cancellation)
    {
        if (Instrument.Program.Run is not { } run)
        {
            return true;
        }

        Instrument.StandBy(filament: false);
        if (_readiness.IsReached(run, _core.Health))
        {
            return true;
        }

        _interlocks.Wait(1, cancellation);
        return false;
    }

    /// <summary>A gas is still there, so a signal that clipped is measured again with less gain.</summary>
    private MassRun ScanGas(string? code, List<Flag> flags, ref MassCheck? before, CancellationToken cancellation)
    {
        var scans = Instrument.ScanGas(cancellation);
        for (var attempt = 1; attempt < MostTries && Instrument.Flags.Contains(MassFaults.Clipped) && Instrument.LowerGain(); attempt++)
        {
            before = _tuner.Prove(flags, cancellation);
            scans = Instrument.ScanGas(cancellation);
        }

        return Head(code) with
        {
            Scans = scans,
        };
    }

    private MassRun Chromatograph(RunPlan plan, string? code, List<Flag> flags, CancellationToken cancellation)
    {
        var progress = _progress = new Progress(Head(code));
        var spooling = Journal is not null;
        Spool(() =>
            _spool.Begin(
                new SpoolLabel(
                    RunSpool.Format,
                    Journal!.LastSeq + 1,
                    code,
                    _store.Simulated,
                    plan.Segments.All(segment => segment.Scan.Mode == ScanMode.Profile),
                    progress.Head.Conditions
                )
            )
        );
        Instrument.Chromatograph(plan, Keep, cancellation);
        _progress = null;
        return progress.Head with { Scans = [.. progress.Scans] };

        void Keep(MassSpectrum scan)
        {
            progress.Scans.Enqueue(scan);
            Spool(() => _spool.Append(scan));
        }

        // A full disk must not end the run, since the journal can wait for room.
        void Spool(Action write)
        {
            try
            {
                (spooling ? write : null)?.Invoke();
            }
            catch (Exception error) when (error is IOException or InputException or UnauthorizedAccessException)
            {
                spooling = false;
                flags.Add(Flag.Warning("scans-not-spooled", $"The scans could not be put on disk as they came. {error.Message}"));
            }
        }
    }

    private MassRun Head(string? code) =>
        new([])
        {
            Name = code,
            Unit = "V",
            Conditions = RunDescription.Of(_method, code, Instrument, _core.Health, _store.Simulated),
        };

    private sealed record Progress(MassRun Head)
    {
        public System.Collections.Concurrent.ConcurrentQueue<MassSpectrum> Scans { get; } = [];
    }
}
