using Nmr.Edge.Signals;
using Nmr.Edge.Station.Inbox;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.Cycle;

/// <summary>A measured sample, before analysis. Where there is no signal, an invalidating flag says why.</summary>
/// <param name="Name">Null if its code could not be read.</param>
internal sealed record Sample(string? Name, Signal? Signal)
{
    public Quantity? Mass { get; init; }

    public bool Simulated { get; init; }

    public AcquisitionSettings? Acquisition { get; init; }

    public InboxFile? File { get; init; }

    public IReadOnlyList<Flag> Flags { get; init; } = [];
}
