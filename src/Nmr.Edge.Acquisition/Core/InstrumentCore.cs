using Nmr.Edge.Acquisition.Consoles.Board;
using Nmr.Edge.Hardware.Boards;

namespace Nmr.Edge.Acquisition.Core;

/// <summary>The reference board's core, on the caller's thread. A failed chip or bus is a fault in its health, which it mends when it can.</summary>
/// <param name="connect">Opens the buses: at the first request, and again after one of them has failed.</param>
public sealed class InstrumentCore(Func<BoardWires> connect, CoreSettings settings) : CoreLink(BoardDriver.Core(connect, settings));
