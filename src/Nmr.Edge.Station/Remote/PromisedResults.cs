using System.Globalization;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Remote;

/// <summary>The seq that each accepted order was told, kept in the journal. After a stop, no other sample may get that seq.</summary>
internal sealed class PromisedResults(CommandLog log, Journal journal)
{
    private const string Choice = "orders";

    /// <summary>Those that have no result yet, in order, each with its sample's name if it has one.</summary>
    public IEnumerable<(long Seq, string? Name)> Open() =>
        (log.Choice(Choice) ?? "")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split(' ', 2))
            .Select(words => (Seq: long.Parse(words[0], CultureInfo.InvariantCulture), Name: words is [_, [_, ..] name] ? name : null))
            .Where(order => order.Seq > journal.LastSeq);

    /// <param name="name">One line of text.</param>
    public void Add(long seq, string? name) =>
        log.Choose(Choice, string.Join('\n', Open().Append((Seq: seq, Name: name)).Select(order => $"{order.Seq} {order.Name}")));
}
