using System.Globalization;
using Nmr.Edge.Cli.Engineer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Samplers;

namespace Nmr.Edge.Host.Instruments;

/// <summary>The instrument that a command drives: the configured one or, without one, a twin.</summary>
internal sealed class HardwareSettings
{
    public static readonly Setting SimInstrument = new(
        "sim-instrument",
        string.Join('|', TwinNames),
        $"Which twin runs while no instrument is configured. Default: {Twin.Usual}, of the kind that the method is for."
    );

    private static readonly Setting SimSocket = new(
        "sim-socket",
        "PATH",
        "The socket of a simulator that `nmr-edge simulate` runs in a process of its own."
    );

    private static readonly Setting SimSpeed = new("sim-speed", "X|max", "Simulated seconds for each real one. Default: 1.");
    private static readonly Setting SimSeed = new("sim-seed", "N", "Makes the simulator repeat itself. Default: random.");
    private static readonly Setting SimFeed = new(
        "sim-feed",
        "NAME",
        $"What the simulated hopper holds: {string.Join(", ", SimulatorOptions.Feeds)}. Default: what suits the method."
    );
    private static readonly Setting SimTruth = new(
        "sim-truth",
        "FILE",
        "The simulator adds a JSON line to it with the truth about each sample."
    );
    private static readonly Setting SimFault = Setting.Repeatable(
        "sim-fault",
        "NAME[:DURATION]",
        $"Start a fault after the fifth sample. Repeatable: {string.Join(", ", SimulatorFault.Names)}."
    );

    private readonly SettingValues _values;
    private readonly InstrumentSetup? _configured;

    /// <summary>Of the twins that have the name which was asked for.</summary>
    private readonly List<InstrumentSetup> _twins;

    /// <param name="twinOnly">Leaves a configured instrument aside.</param>
    public HardwareSettings(SettingValues values, bool twinOnly = false)
    {
        var root = (_values = values).Configuration?.Root;
        Shared = SharedSettings.Read(root);
        var configured = root is null || twinOnly ? null : Kinds.All.FirstOrDefault(kind => kind.Instrument.IsIn(root));
        _configured = configured?.Instrument.Read(root, Shared, false);
        var name = values.Word(SimInstrument, TwinNames) ?? Twin.Usual;
        _twins = [.. Kinds.All.Select(kind => kind.Instrument.Read(root, Shared, true)).Where(twin => Kinds.Of(twin).Twin.Name == name)];

        var simulator = new SimulatorOptions
        {
            Speed = values.Value(SimSpeed, ParseSpeed, "a number from 0.1 up, or max") ?? 1,
            Seed = values.Count(SimSeed, least: int.MinValue) ?? Random.Shared.Next(),
            Feed = values.Word(SimFeed, SimulatorOptions.Feeds),
            Faults = [.. values.List(SimFault).Select(text => ParseFault(text, values))],
        };
        Twins = new TwinOptions(simulator, values.Path(SimSocket), values.Path(SimTruth));
        if (!Simulated && (simulator.Faults.Count > 0 || Twins.Socket is not null))
        {
            throw values.Wrong(
                Twins.Socket is null ? SimFault : SimSocket,
                $"is for the simulator, and the configuration has a [{configured!.Instrument.Sections[0]}]."
            );
        }
    }

    public static Setting[] All => [.. SamplerOptions.All, SimInstrument, SimSpeed, SimSeed, SimFeed, SimFault, SimTruth, SimSocket];

    public static IEnumerable<string> Sections => SharedSettings.Sections.Union(Kinds.All.SelectMany(kind => kind.Instrument.Sections));

    public SharedSettings Shared { get; }

    public bool Simulated => _configured is null;

    public TwinOptions Twins { get; }

    private static string[] TwinNames => [.. Kinds.All.Select(kind => kind.Twin.Name).Distinct().Order()];

    /// <summary>The simulated hopper holds what this method is for, unless a feed was asked for.</summary>
    public TwinOptions TwinFor(Method? method) =>
        Twins with
        {
            Simulator = Twins.Simulator with { Feed = Twins.Simulator.Feed ?? (method is { MakesSpectra: true } ? "fuels" : null) },
        };

    /// <param name="method">With nothing configured, it decides which instrument is simulated.</param>
    public Rig RigFor(Method? method)
    {
        var setup = _configured ?? _twins.Select(twin => twin.TwinFor(method)).FirstOrDefault(twin => twin is not null) ?? _twins[^1];
        var (kind, sampler, twin) = (Kinds.Of(setup), SamplerOptions.Read(_values, setup.HasFeeder), TwinFor(method));
        if (twin.Socket is not null && !kind.Twin.HasSocket)
        {
            throw new UsageException("Only the NMR board's twin runs behind a socket. Run this without --sim-socket.");
        }

        // There is no line of samples to count, so faults start at once.
        twin = twin with { Simulator = twin.Simulator with { SamplesBeforeFaults = 0 } };
        setup = setup with { Feeds = sampler.Name == SamplerSettings.Feeder };
        var quick = twin with { TruthFile = null, Simulator = twin.Simulator with { Speed = double.PositiveInfinity } };
        return new Rig(
            setup,
            sampler,
            kind.Bench,
            () => CoreCommand.Link(setup, twin),
            () => CoreSetup.Of(setup, quick, false).Open().Check()
        )
        {
            MakeSafe = () => CoreSetup.Of(setup, quick, false).Open().MakeSafe(),
        };
    }

    private static double? ParseSpeed(string text) =>
        text == "max" ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed) && speed >= 0.1 ? speed
        : null;

    private static SimulatorFault ParseFault(string text, SettingValues values)
    {
        var parts = text.ToLowerInvariant().Split(':', 2, StringSplitOptions.TrimEntries);
        var name = values.Among(SimFault, parts[0], SimulatorFault.Names);
        return parts.Length == 1 ? new(name)
            : Duration.TryParse(parts[1], out var seconds) && seconds is > 0 and < 1e9 ? new(name, seconds)
            : throw values.Wrong(SimFault, $"needs a duration above zero after the colon, such as dead-hall:30s; not \"{text}\".");
    }
}
