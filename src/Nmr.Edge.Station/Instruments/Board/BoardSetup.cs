using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Consoles.Board;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Station.Instruments.Pulsed;

namespace Nmr.Edge.Station.Instruments.Board;

/// <summary>NMR on the reference board.</summary>
internal sealed record BoardSetup(SharedSettings Shared, bool Simulated) : NmrSetup(Shared, Simulated)
{
    public static InstrumentKind Kind { get; } =
        new(
            ["board"],
            root => root.Section("board") is not null,
            (root, shared, twin) => new BoardSetup(shared, twin) { Devices = twin ? null : BoardSection.Read(root!.Section("board")!) },
            BoardSetupJson.Default.BoardSetup
        );

    /// <summary>Opens the simulator's buses. A configured board that fails never falls back to them.</summary>
    internal Func<BoardWires>? Twin { get; init; }

    internal override NmrConsole Console => BoardConsole.Instance;

    internal override string Description => "the board";

    internal override string SafeState => "The transmitter is off.";

    internal override CoreLink OpenCore() =>
        BoardDriver.Core(() => DevicesInUse is { } devices ? LinuxWires.Open(devices) : Twin!() with { HasFeeder = Feeds }, Shared.Core);

    internal override IEnumerable<Finding> Check()
    {
        List<Finding> findings = [];
        var wires = DevicesInUse is { } devices ? LinuxWires.TryOpen(devices, findings) : Twin!();
        return [.. findings, .. wires is null ? [] : ChipCheck.Run(wires, Shared.HallProblem)];
    }

    internal override IEnumerable<Finding> MakeSafe()
    {
        List<Finding> findings = [];
        var wires = DevicesInUse is { } devices ? LinuxWires.OpenOutputs(devices, withConsole: true, findings) : OutputWires.Of(Twin!());
        findings.SwitchOff(wires, Shared.Core.Field);
        return findings;
    }
}

[JsonSerializable(typeof(BoardSetup))]
internal sealed partial class BoardSetupJson : JsonSerializerContext;
