using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Analysis.MassSpectrometry;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>Keeps the mass axis right with nobody beside it: it calibrates when there is none, on a schedule, and when a check finds drift.</summary>
internal sealed class MassTuner
{
    /// <summary>The share by which the calibrant's signal may change over one sample.</summary>
    private const double MostChange = 0.1;

    private readonly MassInstrument _instrument;
    private readonly CoreLink _core;
    private readonly MassStore _store;
    private readonly TuningPolicy _policy;
    private readonly AlarmPanel _alarms;
    private double? _tunedAt;
    private volatile bool _requested;

    public MassTuner(MassInstrument instrument, CoreLink core, MassStore store, TuningPolicy policy, AlarmPanel alarms)
    {
        (_instrument, _core, _store, _policy, _alarms) = (instrument, core, store, policy, alarms);
        try
        {
            instrument.Axis = store.ReadAxis();
        }
        catch (InputException error)
        {
            Report("tuning-failed", $"The mass calibration starts afresh. {error.Message}");
        }
    }

    public event Action<MassTune>? Tuned;

    /// <summary>In u: beyond the first the axis is calibrated again, and beyond the second a peak's height or whole mass may be wrong.</summary>
    private (double Drifted, double Wrong) Limits => _instrument.Program.Analyser == Analyser.Sector ? (0.15, 0.25) : (0.08, 0.18);

    public void Request() => _requested = true;

    /// <summary>A stored axis that the checks will watch over is kept at the start, since the operator may have edited it.</summary>
    public void TuneIfDue(CancellationToken cancellation)
    {
        _tunedAt ??= _instrument.Program.MassCheck ? _core.Health.Time : null;
        var recent = _core.Health.Time - _tunedAt is >= 0 and var since && since < _policy.Every;
        if (_requested || (_policy.Automatic && (_instrument.Axis is null || !recent)))
        {
            Tune(cancellation);
        }
    }

    /// <summary>Before a sample. It mends an axis that has drifted.</summary>
    /// <exception cref="InterlockException">The axis is wrong, and cannot or may not be mended.</exception>
    public MassCheck? Prove(List<Flag> flags, CancellationToken cancellation)
    {
        if (!_instrument.Program.MassCheck)
        {
            return null;
        }

        var check = _instrument.CheckMasses(cancellation);
        if (check.Error > Limits.Drifted && _policy.Automatic)
        {
            Tune(cancellation);
            flags.Add(Flag.Warning("mass-drift-corrected", $"{Describe(check)}, so it was calibrated again."));
            check = _instrument.CheckMasses(cancellation);
        }

        return check.Error <= Limits.Wrong ? check : throw new InterlockException(Drift(check));
    }

    /// <summary>After a sample, which must have been measured with the axis and the sensitivity that were proved before it.</summary>
    public Flag? Confirm(MassCheck? before, CancellationToken cancellation) =>
        before is not { } first ? null
        : _instrument.CheckMasses(cancellation) is var after && after.Error > Limits.Wrong ? Drift(after)
        : Math.Abs(after.Intensity / first.Intensity - 1) > MostChange
            ? Flag.Invalid(
                "sensitivity-changed",
                $"The calibrant's signal changed by {100 * (after.Intensity / first.Intensity - 1):F0} % over the sample. Check the source and the multiplier."
            )
        : null;

    private static string Describe(MassCheck check) =>
        double.IsFinite(check.Error) ? $"The mass axis was {check.Error:F2} u off" : "The calibrant was not where the mass axis puts it";

    private static Flag Drift(MassCheck check) =>
        Flag.Invalid("mass-drift", $"{Describe(check)}. Check the analyser's supply and the calibrant, and run `nmr-edge tune`.");

    private void Tune(CancellationToken cancellation)
    {
        _requested = false;
        var tune = _instrument.ScanCalibrant(cancellation).Fit(new MassCalibrationOptions { Previous = _instrument.Axis });
        if (tune.Objection is { } objection)
        {
            // An old axis stays in force only where each sample's checks vouch for it.
            Report("tuning-failed", objection.Message);
            _tunedAt = _instrument is { Axis: not null, Program.MassCheck: true }
                ? _core.Health.Time
                : throw new InterlockException(objection);
            return;
        }

        (_instrument.Axis, _tunedAt) = (tune.Calibration.Axis, _core.Health.Time);
        var failed = tune.Report.Checks.Where(check => check.Passes == false).Select(check => $"{check.Name} at m/z {check.Mz}").ToList();
        Report(
            "poor-tune",
            failed.Count == 0 ? null : $"The tune is outside its limits for {string.Join(", ", failed)}. See {_store.ReportPath}."
        );
        try
        {
            _store.WriteAxis(tune.Calibration.Axis!);
            Tuned?.Invoke(tune);
        }
        catch (InputException error)
        {
            Report("tuning-failed", $"The mass calibration is in force but not stored. {error.Message}");
        }
    }

    private void Report(string name, string? trouble) => _alarms.Report("tuning", trouble is null ? [] : [Flag.Warning(name, trouble)]);
}
