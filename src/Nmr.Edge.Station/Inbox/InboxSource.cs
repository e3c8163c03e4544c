using Microsoft.Extensions.Logging;
using Nmr.Edge.Station.Cycle;
using Nmr.Edge.Station.Methods;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Inbox;

/// <summary>Makes one sample of each file in a folder and its subfolders, once the file is complete.</summary>
public sealed class InboxSource(InboxOptions options, Journal journal, TimeProvider time, ILogger logger)
    : SampleSource(new InboxInstrument(options, journal, time, logger))
{
    /// <inheritdoc cref="InboxInstrument.Method"/>
    public Method? Method
    {
        get => Inner.Method;
        set => Inner.Method = value;
    }

    internal InboxInstrument Inner => (InboxInstrument)Measurer;
}
