using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Station.Instruments.MassBoard;

/// <summary>A quadrupole or a magnetic sector on our own board.</summary>
/// <param name="Devices">Null is the simulator.</param>
internal sealed record MassBoardSetup(SharedSettings Shared, SpectrometerSettings Settings, MassDevices? Devices)
    : InstrumentSetup(Shared, Devices is null)
{
    public static InstrumentKind Kind { get; } =
        new(
            ["board", "spectrometer"],
            root => root.Section("board")?.Keys.Contains("analyser") is true,
            MassBoardSection.Read,
            MassBoardSetupJson.Default.MassBoardSetup
        );

    /// <summary>Opens the simulator's buses.</summary>
    internal Func<MassWires>? Twin { get; init; }

    internal override string Description => "the board";

    internal override string SafeState => "The filament and the heaters are off.";

    internal override InstrumentSetup? TwinFor(Method? method) =>
        method?.MassProgram is { } program
            ? this with { Settings = Settings with { Analyser = program.Analyser, HasChromatograph = program.Run is not null } }
            : null;

    internal override void Accept(Method method) => method.Compile(Settings);

    internal override MassBoardInstrument Open(InstrumentContext context) =>
        new(context, Settings, new MassStore(context.DataFolder, Settings, Simulated), Shared.Tuning);

    internal override CoreLink OpenCore() => new MassCore(() => Devices is { } devices ? LinuxWires.Open(devices) : Twin!(), Settings);

    internal override IEnumerable<Finding> Check()
    {
        List<Finding> findings = [];
        var wires = Devices is { } devices ? LinuxWires.TryOpen(devices, findings) : Twin!();
        return [.. findings, .. wires is null ? [] : MassChipCheck.Run(wires, Settings)];
    }

    internal override IEnumerable<Finding> MakeSafe()
    {
        List<Finding> findings = [];
        findings.SwitchOff(
            Devices is { } devices ? LinuxWires.OpenOutputs(devices, findings) : OutputWires.Of(Twin!()),
            Settings.ScanLimits
        );
        return findings;
    }
}

[JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(MassBoardSetup))]
internal sealed partial class MassBoardSetupJson : JsonSerializerContext;
