using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Keeps apart the events that a run takes in turn, such as full scans and selected ions, which are on different scales.</summary>
internal static class ScanSeries
{
    /// <summary>More masses than this are a scan's, however steadily they repeat.</summary>
    private const int MostSelectedIons = 60;

    private const int LongestCycle = 12;

    /// <summary>
    /// Each series is in order of time, and may pass from one event to another. The first has the full scans, if there are any.
    /// </summary>
    public static List<List<MassSpectrum>> Of(List<MassSpectrum> ordered)
    {
        var scans = WithEvents(ordered);
        if (scans.TrueForAll(scan => scan.Event == scans[0].Event))
        {
            return [scans];
        }

        List<List<int>> series = [];
        var events = Enumerable
            .Range(0, scans.Count)
            .GroupBy(i => scans[i].Event)
            .OrderBy(same => same.Key.IsSelectedIons)
            .ThenByDescending(same => same.Key.IsSelectedIons ? same.Key.Windows.Length : 0);
        foreach (var same in events)
        {
            List<int> own = [.. same];
            if (series.Find(other => !Alternate(own, other)) is { } follows)
            {
                follows.AddRange(own);
                follows.Sort();
            }
            else
            {
                series.Add(own);
            }
        }

        return series.ConvertAll(places => places.ConvertAll(i => scans[i]));
    }

    /// <summary>Few files say which ions they selected, and some say it wrongly. A list of masses that repeats exactly shows it.</summary>
    public static List<MassSpectrum> WithEvents(IReadOnlyList<MassSpectrum> ordered)
    {
        List<MassSpectrum> scans = [.. ordered];
        var lists = scans.ConvertAll(ListOf);
        var places = Enumerable.Range(0, scans.Count).Where(i => lists[i] is not null).ToLookup(i => lists[i]);
        foreach (var same in places.Where(same => TakesTurns([.. same])))
        {
            List([.. same]);
        }

        // What is left is selected ions if it is in steady groups throughout. The scans of a quiet baseline are alike too, but then a peak
        // only adds masses.
        foreach (var rest in Enumerable.Range(0, scans.Count).Where(i => !IsListed(scans[i])).ToLookup(i => scans[i].Event.IsSelectedIons))
        {
            var groups = Groups([.. rest.Where(i => scans[i].Count > 0)], lists);
            var steady = groups.TrueForAll(group => lists[group[0]] is not null && (group.Count >= 3 || rest.Key));
            if (
                steady
                && (groups.Count == 1 || rest.Count() >= 5 * groups.Count)
                && (rest.Key || groups.Zip(groups.Skip(1)).All(pair => !AreNested(scans[pair.First[0]], scans[pair.Second[0]])))
            )
            {
                groups.ForEach(List);
            }
        }

        return scans;

        void List(List<int> same)
        {
            var listing = ScanEvent.Listing(scans[same[0]].Masses.ToArray()) with { IsNegative = scans[same[0]].Event.IsNegative };
            same.ForEach(i => scans[i] = scans[i] with { Event = listing });
        }
    }

    private static bool IsListed(MassSpectrum scan) => scan.Event is { IsSelectedIons: true, Windows.Length: > 0 };

    /// <summary>
    /// Its whole masses, or null if it cannot be an unlabelled list of ions. A file may give a list's ends as the scan's range.
    /// </summary>
    private static string? ListOf(MassSpectrum scan) =>
        scan is { IsProfile: false, Count: > 0 and <= MostSelectedIons }
        && !IsListed(scan)
        && scan.Event.Windows.All(window => scan.Masses.Span[0] - window.From < 0.3 && window.To - scan.Masses.Span[^1] < 0.3)
            ? string.Join(scan.Event.IsNegative ? '-' : '+', WholeMasses(scan).Prepend(0))
            : null;

    private static int[] WholeMasses(MassSpectrum scan) => Array.ConvertAll(scan.Masses.ToArray(), MassSpectrum.Nominal);

    private static bool AreNested(MassSpectrum one, MassSpectrum other) =>
        !WholeMasses(one).Except(WholeMasses(other)).Any() || !WholeMasses(other).Except(WholeMasses(one)).Any();

    private static List<List<int>> Groups(List<int> places, List<string?> lists)
    {
        List<List<int>> groups = [];
        foreach (var i in places)
        {
            if (groups.Count == 0 || lists[groups[^1][0]] != lists[i])
            {
                groups.Add([]);
            }

            groups[^1].Add(i);
        }

        return groups;
    }

    /// <summary>Whether a list comes back at a fixed count of scans, with others between.</summary>
    private static bool TakesTurns(List<int> places) =>
        places.Count >= 10
        && places.Zip(places.Skip(1), (one, next) => next - one).CountBy(step => step).MaxBy(step => step.Value)
            is { Key: > 1 and <= LongestCycle } usual
        && usual.Value >= 0.8 * (places.Count - 1);

    private static bool Alternate(List<int> own, List<int> other)
    {
        var turns = own.Zip(own.Skip(1)).Count(pair => other.BinarySearch(pair.First) != other.BinarySearch(pair.Second));
        return turns >= Math.Max(2, own.Count / LongestCycle);
    }
}
