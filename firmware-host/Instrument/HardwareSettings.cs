using System.Globalization;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Formats;
using Nmr.Edge.Signals;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.Faults;
using Nmr.Edge.Station.Alarms;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary>The instrument that a command drives: the configured board or, without one, the simulator.</summary>
internal sealed class HardwareSettings
{
    public static readonly Setting SimSocket = new(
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

    public HardwareSettings(SettingValues values)
    {
        Board = new BoardSettings(values.Configuration?.Root);
        TruthFile = values.Path(SimTruth);
        Socket = values.Path(SimSocket);
        var feed = values.Text(SimFeed)?.Trim().ToLowerInvariant();
        Simulator = new SimulatorOptions
        {
            Speed = values.Value(SimSpeed, ParseSpeed, "a number from 0.1 up, or max") ?? 1,
            Seed = values.Count(SimSeed, least: int.MinValue) ?? Random.Shared.Next(),
            Feed =
                feed is null || SimulatorOptions.Feeds.Contains(feed)
                    ? feed
                    : throw values.Wrong(SimFeed, $"cannot be \"{feed}\". {Spelling.Suggest(feed, SimulatorOptions.Feeds)}"),
            Faults = [.. values.List(SimFault).Select(text => ParseFault(text, values))],
        };
        if (!Simulated && (Simulator.Faults.Count > 0 || Socket is not null))
        {
            throw values.Wrong(Socket is null ? SimFault : SimSocket, "is for the simulator, and the configuration has a [board].");
        }
    }

    public static Setting[] All => [SimSpeed, SimSeed, SimFeed, SimFault, SimTruth, SimSocket];

    public BoardSettings Board { get; }

    public bool Simulated => Board.Simulated;

    public SimulatorOptions Simulator { get; private set; }

    public string? TruthFile { get; }

    public string? Socket { get; }

    /// <summary>Fills the simulated hopper with what this method is for, unless a feed was asked for.</summary>
    public void FeedFor(Method method) => Simulator = Simulator with { Feed = Simulator.Feed ?? (method.MakesSpectra ? "fuels" : null) };

    /// <summary>The line on this instrument. It checks the method, and asks nothing of the core yet.</summary>
    public InstrumentSource Line(Method method, CoreLink core, string dataFolder, AlarmPanel alarms) =>
        BoardSettings.BlameProbe(() =>
            new InstrumentSource(method, core, Board.Probe, new TuningFile(dataFolder, Board.Probe, Simulated), Board.Tuning, alarms)
            {
                Simulated = Simulated,
            }
        );

    /// <summary>The same for a mass spectrometer.</summary>
    public MassSource Line(Method method, SpectrometerSettings spectrometer, CoreLink core, string dataFolder, AlarmPanel alarms) =>
        new(method, core, spectrometer, new MassStore(dataFolder, spectrometer, Simulated), Board.Tuning, alarms);

    private static double? ParseSpeed(string text) =>
        text == "max" ? double.PositiveInfinity
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var speed) && speed >= 0.1 ? speed
        : null;

    private static SimulatorFault ParseFault(string text, SettingValues values) =>
        text.ToLowerInvariant().Split(':', 2, StringSplitOptions.TrimEntries) switch
        {
            [var name, ..] when !SimulatorFault.Names.Contains(name) => throw values.Wrong(
                SimFault,
                $"cannot be \"{name}\". {Spelling.Suggest(name, SimulatorFault.Names)}"
            ),
            [var name] => new SimulatorFault(name),
            [var name, var length] when Duration.TryParse(length, out var seconds) && seconds is > 0 and < 1e9 => new SimulatorFault(
                name,
                seconds
            ),
            _ => throw values.Wrong(SimFault, $"needs a duration above zero after the colon, such as dead-hall:30s; not \"{text}\"."),
        };
}
