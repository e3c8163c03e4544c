using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Sim.MassSpectrometer;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Documents;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests.MassSpectrometer;

/// <summary>The whole station on a simulated mass spectrometer, with a view of what each sample truly holds.</summary>
internal sealed class MassLine : IDisposable
{
    private readonly Dictionary<string, Mixture> _truth = [];

    /// <param name="fault">It starts with the first sample, after the calibration.</param>
    public MassLine(Scratch data, string method, SimulatorFault? fault = null, int seed = 7, TuningPolicy? policy = null)
    {
        var recipe = Method.Load(method, data.Root);
        var settings = new SpectrometerSettings
        {
            Analyser = recipe.MassProgram!.Analyser,
            HasChromatograph = recipe.MassProgram.Run is not null,
        };
        var options = new SimulatorOptions { Speed = double.PositiveInfinity, Seed = seed };
        Rig = new SimulatedSpectrometer(new(settings.Analyser == Analyser.Sector, settings.HasChromatograph), options);
        Rig.Sampler.Moved += mixture =>
        {
            _truth[mixture.Code] = mixture;
            if (_truth.Count == 1 && fault is not null)
            {
                SpectrometerFaults.Schedule(Rig, options with { Faults = [fault], SamplesBeforeFaults = 0 });
            }
        };
        Core = new MassCore(Rig.Connect, settings);
        Journal = new Journal(data.Root);
        Source = new MassSource(recipe, Core, settings, new MassStore(data.Root, settings, simulated: true), policy ?? new(), Alarms)
        {
            Journal = Journal,
        };
        Source.Tuned += Tunes.Add;
        Cycle = new MeasuringCycle("ms-1", recipe, Source, Journal, TimeProvider.System) { Alarms = Alarms };
    }

    public SimulatedSpectrometer Rig { get; }

    public MassCore Core { get; }

    public MassSource Source { get; }

    public MeasuringCycle Cycle { get; }

    public Journal Journal { get; }

    public AlarmPanel Alarms { get; } = new("ms-1", TimeProvider.System);

    public List<MassTune> Tunes { get; } = [];

    public static string Shipped(string method) => Document.Shipped("methods", method)!.File.Text;

    public Result Next() => Cycle.RunOnce(TestContext.Current.CancellationToken);

    public List<Result> Run(int samples) => [.. Enumerable.Range(0, samples).Select(_ => Next())];

    public MassRun SignalOf(Result result) => Assert.IsType<MassRun>(Journal.ReadAnySignal(result.Seq));

    public IEnumerable<(string Name, Quantity Found, double True)> Amounts(Result result) =>
        _truth[result.Sample].Amounts.Select(amount => (amount.Key.Name, result.Values[amount.Key.Name], amount.Value));

    public void AssertRight(Result result)
    {
        Assert.True(result.Verdict != Verdict.Invalid, string.Join(' ', result.Notes ?? []));
        Assert.All(Amounts(result), amount => Assert.InRange(amount.Found.Value / amount.True, 0.95, 1.05));
    }

    /// <summary>Does something this many seconds after the next injection or opening of the inlet.</summary>
    public void AfterInjection(double seconds, Action action)
    {
        var done = false;
        Rig.Gpio.Listen(SimulatedSpectrometer.SamplePin, _ =>
        {
            if (!done)
            {
                done = true;
                Rig.Clock.After((long)(seconds * 1e9), action);
            }
        });
    }

    public void Dispose()
    {
        Core.Dispose();
        Journal.Dispose();
    }
}
