using System.Globalization;
using System.Text;
using System.Text.Json;
using Nmr.Edge.Formats.Tables;
using Nmr.Edge.Signals;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.History;

/// <summary>Results as lines of text, one at a time and without their line ends.</summary>
public static class ResultExport
{
    internal const string CsvFormat = "csv",
        JsonLinesFormat = "jsonl";

    private static readonly string[] Fixed = ["seq", "time", "instrument", "method", "sample", "verdict", "class", "flags", "simulated"];

    public static IEnumerable<string> JsonLines(ResultArchive archive, ResultFilter filter) => archive.All(filter).Select(row => row.Json);

    /// <summary>Reads the results twice, because the header must name every value that any of them has.</summary>
    public static IEnumerable<string> Csv(ResultArchive archive, ResultFilter filter, CancellationToken cancellation = default)
    {
        var rows = archive.All(filter with { ToSeq = Math.Min(filter.ToSeq, archive.LastSeq) });
        var names = rows.SelectMany(row =>
        {
            cancellation.ThrowIfCancellationRequested();
            return NamesIn(row.Json);
        });
        return Csv(rows.Select(ResultArchive.Parse), [.. names.Distinct()]);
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

    /// <summary>Reads only as far as the values, which is several times as fast as reading the result.</summary>
    private static List<string> NamesIn(string json)
    {
        var reader = new Utf8JsonReader(Encoding.UTF8.GetBytes(json));
        List<string> names = [];
        try
        {
            while (
                reader.Read()
                && !(reader is { CurrentDepth: 1, TokenType: JsonTokenType.PropertyName } && reader.ValueTextEquals("values"u8))
            ) { }

            for (reader.Read(); reader.Read() && reader.TokenType == JsonTokenType.PropertyName; reader.Skip())
            {
                names.Add(reader.GetString()!);
            }
        }
        catch (JsonException)
        {
            // The second reading names the damaged result.
        }

        return names;
    }
}
