using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Consoles.Marcos;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.Field;
using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Hardware.Marcos;
using Nmr.Edge.Hardware.Timing;
using Nmr.Edge.Station.Instruments.Pulsed;

namespace Nmr.Edge.Station.Instruments.Marcos;

/// <summary>NMR on a Red Pitaya with MaRCoS. A <c>[board]</c> beside it may bring a feeder, a Hall pair and a coil.</summary>
internal sealed record MarcosSetup(SharedSettings Shared, bool Simulated, MarcosSettings Settings) : NmrSetup(Shared, Simulated)
{
    private const string Section = "marcos";

    public static InstrumentKind Kind { get; } =
        new([Section, "board"], root => root.Section(Section) is not null, Read, MarcosSetupJson.Default.MarcosSetup);

    /// <summary>Opens the simulated buses beside the twin.</summary>
    internal Func<LineWires>? Twin { get; init; }

    internal override NmrConsole Console => new MarcosConsole(Settings);

    internal override string Description => $"the MaRCoS console at {Settings.Host}:{Settings.Port}";

    internal override string SafeState => "The console's outputs are low, or will be when its last shot ends.";

    /// <summary>The console times each shot itself, and the field loop does not mind a late period.</summary>
    internal override bool NeedsRealTime => false;

    internal override string TuningOrigin => FormattableString.Invariant($"{Section} {Settings.Amplitude} {Settings.NegatesQ}");

    internal override CoreLink OpenCore() => MarcosDriver.Core(Settings, () => LinuxWires.Insist(TryOpenLine), Shared.Core);

    internal override IEnumerable<Finding> Check()
    {
        List<Finding> findings = [];
        using var client = Settings.Client();
        findings.Try("console", () =>
        {
            client.Connect();
            var what = client.Identity == MarcosClient.Simulation ? "a simulation" : "a Red Pitaya";
            return $"MaRCoS answers at {client.Address}, as {what}. Its outputs are low.";
        });
        if (TryOpenLine(findings) is { } line)
        {
            findings.AddRange(ChipCheck.Run(line, Shared.HallProblem));
        }

        return findings;
    }

    internal override IEnumerable<Finding> MakeSafe()
    {
        List<Finding> findings = [];
        var wires =
            Twin is not null ? OutputWires.Of(Twin())
            : DevicesInUse is { } devices ? LinuxWires.OpenOutputs(devices, withConsole: false, findings)
            : new OutputWires(new MonotonicClock());
        using var client = Settings.Client();
        findings.Try(MarcosClient.Unreachable, () =>
        {
            client.Connect();
            return "The console's outputs are low.";
        });
        if (Settings.Coil is { } board && findings[^1].Passed)
        {
            findings.Park(() => new GradientDac(client, board, Settings.CoilChannel), Shared.Core.Field, wires.Clock);
        }

        findings.SwitchOff(wires, Shared.Core.Field);
        return findings;
    }

    private static MarcosSetup Read(TomlSection? root, SharedSettings shared, bool twin)
    {
        if (twin || root?.Section(Section) is not { } section)
        {
            return new MarcosSetup(shared, Simulated: true, new MarcosSettings("127.0.0.1", MarcosSection.UsualPort));
        }

        var (settings, devices) = (
            MarcosSection.Read(section),
            root.Section("board") is { } board ? BoardSection.Read(board, Section) : null
        );
        return settings.Coil is not null && devices?.CoilSpi is not null
            ? throw section.Error("coil", "coil and coil_spi in [board] both name the coil's DAC. Keep one.")
            : new MarcosSetup(shared, Simulated: false, settings) { Devices = devices };
    }

    private LineWires? TryOpenLine(List<Finding> findings) =>
        Twin is not null ? Twin() with { HasFeeder = Feeds }
        : DevicesInUse is { } devices ? LinuxWires.TryOpenLine(devices, findings)
        : new LineWires(new MonotonicClock());
}

[JsonSerializable(typeof(MarcosSetup))]
internal sealed partial class MarcosSetupJson : JsonSerializerContext;
