using System.Globalization;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.History;

/// <summary>Results as lines of text, one at a time and without their line ends.</summary>
public static class ResultExport
{
    private static readonly string[] Fixed = ["seq", "time", "instrument", "method", "sample", "verdict", "class", "flags", "simulated"];

    public static IEnumerable<string> JsonLines(ResultArchive archive, ResultFilter filter) => archive.All(filter).Select(row => row.Json);

    /// <summary>Reads the results twice, because the header must name every value that any of them has.</summary>
    public static IEnumerable<string> Csv(ResultArchive archive, ResultFilter filter, CancellationToken cancellation = default)
    {
        var results = archive.All(filter with { ToSeq = Math.Min(filter.ToSeq, archive.LastSeq) }).Select(ResultArchive.Parse);
        return Csv(results, [.. results.SelectMany(Names).Distinct()]);

        IEnumerable<string> Names(Result result)
        {
            cancellation.ThrowIfCancellationRequested();
            return result.Values.Keys;
        }
    }

    /// <param name="names">The values that get columns.</param>
    public static IEnumerable<string> Csv(IEnumerable<Result> results, IReadOnlyList<string> names)
    {
        using var line = new StringWriter(CultureInfo.InvariantCulture) { NewLine = "" };
        var csv = new CsvWriter(
            line,
            [.. Fixed, .. names.SelectMany(name => (string[])[name, $"{name}_u", $"{name}_u95", $"{name}_unit"]), "id"]
        );
        yield return line.ToString();
        foreach (var result in results)
        {
            line.GetStringBuilder().Clear();
            csv.Number(result.Seq)
                .Text(TimestampConverter.Format(result.Time))
                .Text(result.Instrument)
                .Text(result.Method)
                .Text(result.Sample);
            csv.Text(result.Verdict.ToString().ToLowerInvariant()).Text(result.Class).Text(string.Join(' ', result.Flags));
            csv.Text(result.Simulated ? "true" : "false");
            foreach (var name in names)
            {
                Quantity? value = result.Values.TryGetValue(name, out var found) ? found : null;
                csv.Number(value?.Value).Number(value?.U).Number(value?.U95).Text(value?.Unit);
            }

            csv.Text(result.Id.ToString()).EndRow();
            yield return line.ToString();
        }
    }
}
