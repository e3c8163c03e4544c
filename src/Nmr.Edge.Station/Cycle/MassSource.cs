using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Instruments.MassBoard;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Cycle;

/// <summary>The mass board with its own sampler, for programs that use this library. The service puts its own line together.</summary>
/// <exception cref="InputException">The method cannot run on this instrument.</exception>
public sealed class MassSource(
    Method method,
    CoreLink core,
    SpectrometerSettings settings,
    MassStore store,
    TuningPolicy policy,
    AlarmPanel alarms
) : SampleSource(new MassBoardInstrument(new(method, core, store.DataFolder, alarms), settings, store, policy))
{
    /// <inheritdoc cref="MassBoardInstrument.Tuned"/>
    public event Action<MassTune>? Tuned
    {
        add => Inner.Tuned += value;
        remove => Inner.Tuned -= value;
    }

    public MassInstrument Instrument => Inner.Instrument;

    public MassStore Store => Inner.Store;

    /// <inheritdoc cref="MassBoardInstrument.Journal"/>
    public Journal? Journal
    {
        get => Inner.Journal;
        set => Inner.Journal = value;
    }

    /// <inheritdoc cref="MassBoardInstrument.RunSoFar"/>
    public MassRun? RunSoFar => Inner.RunSoFar;

    public override Health Health => Inner.Health;

    private MassBoardInstrument Inner => (MassBoardInstrument)Measurer;

    public override bool RequestTune() => Inner.RequestTune();

    /// <inheritdoc cref="MassBoardInstrument.Calibrate"/>
    public void Calibrate(CancellationToken cancellation) => Inner.Calibrate(cancellation);

    /// <inheritdoc cref="MassBoardInstrument.MeasureOne"/>
    public (MassRun? Run, IReadOnlyList<Flag> Flags) MeasureOne(CancellationToken cancellation) => Inner.MeasureOne(Sampler, cancellation);
}
