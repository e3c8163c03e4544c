using System.Globalization;
using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Cli.Operator;

/// <summary>A result as one line for people, the same from <c>run</c>, <c>results</c> and <c>watch</c>.</summary>
internal static class ResultLine
{
    private const int ValuesShown = 2;

    public static string Format(Result result, bool withInstrument = false)
    {
        var invalid = result.Verdict == Verdict.Invalid;
        var causes = result
            .Values.Values.Take(ValuesShown)
            .SelectMany(value => value.WidenedBy, (_, cause) => cause.Name)
            .Distinct()
            .ToList();
        string?[] parts =
        [
            withInstrument ? result.Instrument : null,
            $"{result.Seq, 5}",
            result.Time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss'Z'", CultureInfo.InvariantCulture),
            result.Sample.PadRight(20),
            result.Verdict.ToString().ToUpperInvariant().PadRight(4),
            // The numbers of an invalid result are not to be trusted, so its cause stands in their place.
            .. invalid
                ? result.Notes?.Take(1) ?? []
                : result.Values.Take(ValuesShown).Select(value => $"{value.Key} {value.Value}".PadRight(20)),
            result.Class?.PadRight(10),
            result.Flags.Count > 0 ? $"[{string.Join(", ", result.Flags)}]" : null,
            !invalid && causes.Count > 0 ? $"widened by {string.Join(", ", causes)}" : null,
            result.Simulated ? "(simulated)" : null,
        ];
        return Terminal.Plain(string.Join("  ", parts.OfType<string>()).TrimEnd());
    }
}
