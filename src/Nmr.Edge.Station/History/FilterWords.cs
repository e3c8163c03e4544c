using System.Globalization;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.History;

/// <param name="Name">As an option spells it.</param>
internal sealed record FilterWord(string Name, string Placeholder, string Help)
{
    /// <summary>As a URL's query spells it.</summary>
    public string Key => Name.Replace('-', '_');
}

/// <summary>The words that choose results, which are the same as options and in a URL's query.</summary>
internal static class FilterWords
{
    private const string Day = "yyyy-MM-dd";

    private static readonly FilterWord From = new(
        "from",
        "TIME",
        "From this day or time on, such as 2026-12-21T06:00. UTC unless it has a zone."
    );
    private static readonly FilterWord To = new("to", "TIME", "Up to and including this day or time.");
    private static readonly FilterWord FromSeq = new("from-seq", "N", "From this seq on.");
    private static readonly FilterWord ToSeq = new("to-seq", "N", "Up to and including this seq.");
    private static readonly FilterWord VerdictWord = new("verdict", "pass|fail|invalid", "Only results with this verdict.");
    private static readonly FilterWord Sample = new(
        "sample",
        "TEXT",
        "Only samples whose name holds this text, or fits it if it has * or ?."
    );

    private static readonly string[] Times =
    [
        .. new[] { "'T'", " " }.SelectMany(between => (string[])[$"{Day}{between}HH:mmK", $"{Day}{between}HH:mm:ss.FFFFFFFK"]),
    ];

    public static FilterWord Method { get; } = new("method", "NAME", "Only results of this method.");

    public static FilterWord[] All => [Method, From, To, FromSeq, ToSeq, VerdictWord, Sample];

    /// <param name="wrong">Makes the error, from a sentence without its subject.</param>
    public static ResultFilter Read(Func<FilterWord, string?> text, Func<FilterWord, string, Exception> wrong)
    {
        var filter = new ResultFilter
        {
            From = Time(From, isEnd: false),
            Before = Time(To, isEnd: true),
            FromSeq = Seq(FromSeq) ?? 1,
            ToSeq = Seq(ToSeq) ?? long.MaxValue,
            Method = text(Method),
            Sample = text(Sample) switch
            {
                { Length: > 200 } => throw wrong(Sample, "must have at most 200 characters."),
                { } part when !part.AsSpan().ContainsAny('*', '?') => $"*{part}*",
                var pattern => pattern,
            },
            Verdict = text(VerdictWord)?.ToLowerInvariant() switch
            {
                null => null,
                "pass" => Verdict.Pass,
                "fail" => Verdict.Fail,
                "invalid" => Verdict.Invalid,
                _ => throw wrong(VerdictWord, "must be pass, fail or invalid."),
            },
        };
        return filter.From >= filter.Before ? throw wrong(To, "is before the start.") : filter;

        long? Seq(FilterWord word) =>
            text(word) is not { } given ? null
            : long.TryParse(given, NumberStyles.None, CultureInfo.InvariantCulture, out var seq) ? seq
            : throw wrong(word, "must be a whole number.");

        DateTimeOffset? Time(FilterWord word, bool isEnd) =>
            text(word) is not { } given ? null
            : Parse(given, Day) is { } day ? day.AddDays(isEnd ? 1 : 0)
            : Parse(given, Times)?.AddMilliseconds(isEnd ? 1 : 0)
                ?? throw wrong(word, "must be a day or a time, such as 2026-12-21 or 2026-12-21T06:00:00-03:00.");
    }

    private static DateTimeOffset? Parse(string text, params string[] formats) =>
        DateTimeOffset.TryParseExact(text.Trim(), formats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
        && time.Year < 9999
            ? time
            : null;
}
