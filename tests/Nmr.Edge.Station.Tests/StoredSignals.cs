using Nmr.Edge.Signals;
using Nmr.Edge.Station.History;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

/// <summary>A result's raw signal, read as the product reads it.</summary>
internal static class StoredSignals
{
    public static EchoTrain? ReadSignal(this Journal journal, long seq) => journal.ReadAnySignal(seq) as EchoTrain;

    public static Signal? ReadAnySignal(this Journal journal, long seq)
    {
        using var archive = new ResultArchive(journal.Folder);
        return archive.SignalOf(seq);
    }
}
