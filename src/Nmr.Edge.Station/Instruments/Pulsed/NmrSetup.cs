using Nmr.Edge.Acquisition.Sequences;
using Nmr.Edge.Hardware.Boards;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;

namespace Nmr.Edge.Station.Instruments.Pulsed;

/// <summary>What is the same for an NMR instrument on any console.</summary>
internal abstract record NmrSetup(SharedSettings Shared, bool Simulated) : InstrumentSetup(Shared, Simulated)
{
    /// <summary>Null with no <c>[board]</c>.</summary>
    public BoardDevices? Devices { get; init; }

    internal abstract NmrConsole Console { get; }

    internal override bool HasFeeder => Simulated || Devices is { LacksFeeder: false };

    /// <summary>What a tuning depends on beside <c>[probe]</c>. Null is the reference board.</summary>
    internal virtual string? TuningOrigin => null;

    /// <summary>The board without its feeder, balance and code reader, if those are not the sampler.</summary>
    private protected BoardDevices? DevicesInUse =>
        Feeds || Devices is null ? Devices : Devices with { LacksFeeder = true, Balance = "", CodeReader = "" };

    internal TuningFile TuningFile(string dataFolder) => new(dataFolder, Shared.Probe, Simulated) { Console = TuningOrigin };

    internal override void Accept(Method method) => method.Compile(Shared.Probe, Console);

    internal override NmrInstrument Open(InstrumentContext context) =>
        new(context, Console, Shared.Probe, TuningFile(context.DataFolder), Shared.Tuning) { Simulated = Simulated };
}
