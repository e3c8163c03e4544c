using Nmr.Edge.Signals;
using Nmr.Edge.Station.Results;
using Nmr.Edge.Station.Samples;
using Nmr.Edge.Station.Storage;

namespace Nmr.Edge.Station.Tests;

/// <summary>Fills a journal faster than the simulator can.</summary>
internal static class Filling
{
    private static readonly double[] Points = [.. Enumerable.Range(1, 200).Select(i => i * 1e-3)];

    public static void Add(this Journal journal, int count)
    {
        journal.Database.Execute("PRAGMA synchronous = OFF");
        for (var i = 0; i < count; i++)
        {
            var result = new Result
            {
                Id = Guid.NewGuid(),
                Instrument = "line-3",
                Seq = journal.LastSeq + 1,
                Time = DateTimeOffset.UnixEpoch,
                Method = "oilseed",
                Sample = "seed",
                Simulated = true,
                Verdict = Verdict.Pass,
                Flags = [],
                Values = new Dictionary<string, Quantity>(),
                Notes = [new string('n', 1000)],
            };
            journal.Append(result, new Sample("seed", new EchoTrain(Points, Points, Points)));
        }
    }

    public static List<long> Seqs(string folder) => [.. Journal.Read(folder).Select(json => Result.FromJson(json)?.Seq ?? -1)];

    public static IEnumerable<long> From(long first, long last) =>
        Enumerable.Range((int)first, (int)(last - first + 1)).Select(seq => (long)seq);
}
