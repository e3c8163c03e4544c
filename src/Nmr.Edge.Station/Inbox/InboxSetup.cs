using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Instruments;

namespace Nmr.Edge.Station.Inbox;

/// <summary>Another maker's instrument, which saves files that we only analyse.</summary>
internal sealed record InboxSetup(SharedSettings Shared, InboxOptions Options) : InstrumentSetup(Shared, Simulated: false)
{
    internal override string Description => $"the files in {Options.Folder}";

    internal override bool HasCore => false;

    internal override Instrument Open(InstrumentContext context) =>
        new InboxInstrument(Options, context.Journal!, TimeProvider.System, context.Logger!) { Method = context.Method };
}
