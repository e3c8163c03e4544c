using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Consoles.Board;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Acquisition.Tuning;
using Nmr.Edge.Formats;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Instruments.Pulsed;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The reference board with its feeder, for programs that use this library. The service puts its own line together.</summary>
/// <exception cref="InputException">The method's sequence is missing, or cannot run on this probe.</exception>
/// <exception cref="SequenceException">The probe's settings are out of range.</exception>
public sealed class InstrumentSource(
    Method method,
    CoreLink core,
    ProbeSettings probe,
    TuningFile file,
    TuningPolicy policy,
    AlarmPanel alarms
) : SampleSource(new NmrInstrument(new(method, core, method.DataFolder, alarms), BoardConsole.Instance, probe, file, policy))
{
    /// <inheritdoc cref="NmrInstrument.Tuned"/>
    public event Action<TuneResult>? Tuned
    {
        add => Inner.Tuned += value;
        remove => Inner.Tuned -= value;
    }

    /// <inheritdoc cref="Instrument.Simulated"/>
    public required bool Simulated
    {
        get => Inner.Simulated;
        init => Inner.Simulated = value;
    }

    public override Health Health => Inner.Health;

    private NmrInstrument Inner => (NmrInstrument)Measurer;

    public override bool RequestTune() => Inner.RequestTune();

    /// <inheritdoc cref="NmrInstrument.TuneOnce"/>
    public TuneResult TuneOnce(ProbeSettings? fresh, CancellationToken cancellation) => Inner.TuneOnce(Sampler, fresh, cancellation);
}
