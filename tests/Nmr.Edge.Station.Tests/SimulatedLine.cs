using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Line;
using Nmr.Edge.Sim.Physics;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

/// <summary>The whole station on the simulator, untuned so that the probe stays as given, with a view of what truly happens to each sample.</summary>
internal sealed class SimulatedLine : IDisposable
{
    private readonly InstrumentCore _core;
    private readonly MeasuringCycle _cycle;

    public SimulatedLine(
        Scratch data,
        SimulatedInstrument? rig = null,
        string method = "oilseed",
        ProbeSettings? probe = null,
        bool simulated = true
    )
    {
        Rig = rig ?? Instrument(seed: 1);
        Rig.Feeder.EnteredMagnet += specimen => Truth[specimen.Code] = specimen;
        Rig.Feeder.Sorted += (specimen, rejected) => Rejected[specimen.Code] = rejected;
        var recipe = Method.Load(method, data.Root);
        probe ??= new ProbeSettings();
        _core = new InstrumentCore(Rig.Connect, new CoreSettings());
        var source = new InstrumentSource(
            recipe,
            _core,
            probe,
            new TuningFile(data.Root, probe, simulated),
            new TuningPolicy { Automatic = false },
            new AlarmPanel("line-3", TimeProvider.System)
        )
        {
            Simulated = simulated,
        };
        Journal = new Journal(data.Root);
        _cycle = new MeasuringCycle("line-3", recipe, source, Journal, TimeProvider.System);
    }

    public SimulatedInstrument Rig { get; }

    public Journal Journal { get; }

    public Dictionary<string, Specimen> Truth { get; } = [];

    public Dictionary<string, bool> Rejected { get; } = [];

    public static SimulatedInstrument Instrument(int seed, bool standards = false, IEnumerable<Specimen>? specimens = null) =>
        new(
            new SimulatorOptions
            {
                Speed = double.PositiveInfinity,
                Seed = seed,
                FeedStandards = standards,
            },
            new Magnet(),
            specimens
        );

    public static SimulatedInstrument WithOil(params double[] percents) =>
        Instrument(1, specimens: percents.Select((oil, i) => new Specimen($"seed-{i}", 0.8, oil, 0.3, 0.033, 0.119)));

    public Result Next() => NextUntil(TestContext.Current.CancellationToken);

    public Result NextUntil(CancellationToken cancellation) => _cycle.RunOnce(cancellation);

    public List<Result> Run(int samples) => [.. Enumerable.Range(0, samples).Select(_ => Next())];

    public void Dispose()
    {
        _core.Dispose();
        Journal.Dispose();
    }
}
