using Nmr.Edge.Cli.Engineer;
using Nmr.Edge.Cli.Engineer.MassBoard;
using Nmr.Edge.Cli.Engineer.Pulsed;
using Nmr.Edge.Station.Instruments;
using Nmr.Edge.Station.Instruments.Board;
using Nmr.Edge.Station.Instruments.Marcos;
using Nmr.Edge.Station.Instruments.MassBoard;

namespace Nmr.Edge.Host.Instruments;

/// <summary>A kind of instrument, with its engineer's commands and its twin.</summary>
internal sealed record Kind(InstrumentKind Instrument, Bench Bench, Twin Twin);

/// <summary>Every kind of instrument, a line each. The first that a configuration describes is the one that runs.</summary>
internal static class Kinds
{
    public static IReadOnlyList<Kind> All { get; } =
    [
        new(MarcosSetup.Kind, new NmrBench(), new MarcosTwin()),
        new(MassBoardSetup.Kind, new MassBench(), new MassBoardTwin()),
        new(BoardSetup.Kind, new NmrBench(), new BoardTwin()),
    ];

    public static Kind Of(InstrumentSetup setup) => All.Single(kind => kind.Instrument.Json.Type == setup.GetType());
}
