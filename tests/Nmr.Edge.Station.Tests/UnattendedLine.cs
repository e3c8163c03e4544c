using Nmr.Edge.Acquisition;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.Line;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

/// <summary>The station as the service runs it, but with the core in this process and a view of what truly happens.</summary>
internal sealed class UnattendedLine : IDisposable
{
    private readonly InstrumentCore _core;

    public UnattendedLine(
        Scratch data,
        string method = "oilseed",
        SimulatorOptions? options = null,
        ProbeSettings? probe = null,
        TuningPolicy? policy = null
    )
    {
        Rig = new SimulatedInstrument((options ?? new SimulatorOptions { Seed = 4 }) with { Speed = double.PositiveInfinity });
        Rig.Feeder.EnteredMagnet += specimen => Truth[specimen.Code] = specimen;
        Rig.Feeder.Sorted += (specimen, rejected) => Rejected[specimen.Code] = rejected;
        _core = new InstrumentCore(Rig.Connect, new CoreSettings());
        var (recipe, alarms, configured) = (
            Method.Load(method, data.Root),
            new AlarmPanel("line-3", TimeProvider.System),
            probe ?? new ProbeSettings()
        );
        alarms.Changed += alarm => Alarms.Add($"{alarm.Name} {alarm.State}".ToLowerInvariant());
        var source = new InstrumentSource(
            recipe,
            _core,
            configured,
            new TuningFile(data.Root, configured, simulated: true),
            policy ?? new TuningPolicy(),
            alarms
        )
        {
            Simulated = true,
        };
        source.Tuned += _ => Tunings++;
        Journal = new Journal(data.Root);
        Cycle = new MeasuringCycle("line-3", recipe, source, Journal, TimeProvider.System) { Alarms = alarms };
    }

    public SimulatedInstrument Rig { get; }

    public Journal Journal { get; }

    public MeasuringCycle Cycle { get; }

    public Dictionary<string, Specimen> Truth { get; } = [];

    public Dictionary<string, bool> Rejected { get; } = [];

    /// <summary>Each change, such as "adc-fault raised".</summary>
    public List<string> Alarms { get; } = [];

    public int Tunings { get; private set; }

    public static SimulatorOptions With(params SimulatorFault[] faults) => new() { Seed = 4, Faults = faults };

    public Result Next() => Cycle.RunOnce(TestContext.Current.CancellationToken);

    public List<Result> Run(int samples) => [.. Enumerable.Range(0, samples).Select(_ => Next())];

    /// <summary>A usable result is within four and a half standard uncertainties of the truth, and no other is accepted at the gate.</summary>
    public void AssertNoneWrong(IEnumerable<Result> results)
    {
        foreach (var result in results)
        {
            Assert.Equal(result.Verdict != Verdict.Pass, Rejected.GetValueOrDefault(result.Sample, true));
            if (result.Verdict != Verdict.Invalid)
            {
                var (truth, values) = (Truth[result.Sample], result.Values);
                Assert.Equal(truth.OilPercent, values["oil"].Value, 4.5 * values["oil"].U);
                Assert.Equal(truth.LongT2, values["t2_long"].Value, 4.5 * values["t2_long"].U);
            }
        }
    }

    public void Dispose()
    {
        _core.Dispose();
        Journal.Dispose();
    }
}
