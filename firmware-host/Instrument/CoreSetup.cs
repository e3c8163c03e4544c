using System.Net.Sockets;
using System.Text.Json.Serialization;
using Nmr.Edge.Acquisition.Core;
using Nmr.Edge.Acquisition.MassSpectrometer;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Hardware;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Sim;
using Nmr.Edge.Sim.MassSpectrometer;
using Nmr.Edge.Sim.Remote;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Host.Instrument;

/// <summary>All that a core's process is told as it starts.</summary>
/// <param name="Devices">Null is the simulator: behind the socket if there is one, and otherwise within the core.</param>
internal sealed record CoreSetup(
    CoreSettings Settings,
    BoardDevices? Devices,
    SimulatorOptions Simulator,
    string? Socket,
    string? TruthFile,
    int? Processor
)
{
    public const string Variable = "NMR_EDGE_CORE_SETUP";

    /// <summary>Whether to say what real-time treatment the core got.</summary>
    public bool Announces { get; init; }

    /// <summary>Null on an NMR instrument.</summary>
    public SpectrometerSettings? Spectrometer { get; init; }

    public MassDevices? MassDevices { get; init; }

    [JsonIgnore]
    public bool Simulated => Devices is null && MassDevices is null;

    /// <summary>A simulator that runs ahead of real time would, at a real-time priority, starve the rest of the machine.</summary>
    [JsonIgnore]
    public bool WantsRealTime => !Simulated || (Socket is null && Simulator.Speed <= 1);

    /// <param name="method">With no board, it decides which instrument is simulated.</param>
    public static CoreSetup Of(HardwareSettings hardware, Method? method = null)
    {
        var (board, spectrometer) = (hardware.Board, hardware.Board.SpectrometerFor(method));
        if (spectrometer is not null && hardware.Socket is not null)
        {
            throw new UsageException("`nmr-edge simulate` has only the NMR instrument. Run this method without --sim-socket.");
        }

        foreach (
            var fault in hardware.Simulator.Faults.Where(fault =>
                !(spectrometer is null ? fault.StrikesNmr : ModelOf(spectrometer).Suffers(fault.Name))
            )
        )
        {
            Terminal.Warning($"The fault {fault.Name} does nothing, because this simulated instrument has no such part.");
        }

        return new(board.Core, board.Devices, hardware.Simulator, hardware.Socket, hardware.TruthFile, board.Processor)
        {
            Spectrometer = spectrometer,
            MassDevices = board.Spectrometer.Devices,
        };
    }

    /// <inheritdoc cref="Connector()"/>
    public Func<MassWires> Connector(SpectrometerSettings spectrometer) =>
        MassDevices is { } devices
            ? () => LinuxWires.Open(devices)
            : new SimulatedSpectrometer(ModelOf(spectrometer), Simulator with { Truth = OpenTruth() }).Connect;

    /// <summary>Opens the buses, as often as it is called. A configured board that fails never falls back to the simulator.</summary>
    public Func<BoardWires> Connector()
    {
        RemoteWires? remote = null;
        return Devices is { } devices ? () => LinuxWires.Open(devices)
            : Socket is { } path ? () => Dial(path)
            : Simulate().Connect;

        BoardWires Dial(string path)
        {
            try
            {
                remote?.Dispose();
                return (remote = new RemoteWires(path)).Connect();
            }
            catch (Exception error) when (error is SocketException or ArgumentException)
            {
                throw new BoardException($"No simulator listens at {path}. Start one with `nmr-edge simulate --sim-socket {path}`.", error);
            }
        }
    }

    public SimulatedInstrument Simulate() => new(Simulator with { Truth = OpenTruth() });

    public FileStream? OpenTruth()
    {
        try
        {
            return TruthFile is null || !Simulated
                ? null
                : new FileStream(TruthFile, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"--sim-truth cannot be written. {error.Message}");
        }
    }

    private static SpectrometerModel ModelOf(SpectrometerSettings spectrometer) =>
        new(spectrometer.Analyser == Analyser.Sector, spectrometer.HasChromatograph);
}

[JsonSourceGenerationOptions(NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(CoreSetup))]
internal sealed partial class CoreSetupJson : JsonSerializerContext;
