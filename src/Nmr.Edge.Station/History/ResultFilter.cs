using System.Text;
using Nmr.Edge.Station.Results;

namespace Nmr.Edge.Station.History;

/// <summary>Which results are wanted. What is null lets all through.</summary>
public sealed record ResultFilter
{
    public DateTimeOffset? From { get; init; }

    /// <summary>Results at this time or later are left out.</summary>
    public DateTimeOffset? Before { get; init; }

    public long FromSeq { get; init; } = 1;

    public long ToSeq { get; init; } = long.MaxValue;

    public string? Method { get; init; }

    public Verdict? Verdict { get; init; }

    /// <summary>A whole name, in which <c>*</c> and <c>?</c> are wildcards. A to Z match in either case.</summary>
    public string? Sample { get; init; }

    /// <summary>Leaves out the names that fit this, as for <see cref="Sample"/>.</summary>
    public string? ExceptSample { get; init; }

    /// <summary>The condition, in which the user's text is only ever a bound value.</summary>
    internal (string Sql, object[] Values) Where()
    {
        (string Test, object? Value)[] tests =
        [
            ("seq >= $", FromSeq),
            ("seq <= $", ToSeq < long.MaxValue ? ToSeq : null),
            ("time >= $", From is { } from ? TimestampConverter.Format(from) : null),
            ("time < $", Before is { } before ? TimestampConverter.Format(before) : null),
            ("method = $", Method),
            ("verdict = $", Verdict?.ToString().ToLowerInvariant()),
            (@"sample LIKE $ ESCAPE '\'", Like(Sample)),
            (@"sample NOT LIKE $ ESCAPE '\'", Like(ExceptSample)),
        ];
        var used = tests.Where(test => test.Value is not null).ToList();
        return (string.Join(" AND ", used.Select((test, i) => test.Test.Replace("$", $"${i + 1}"))), [.. used.Select(test => test.Value!)]);
    }

    private static string? Like(string? pattern) =>
        pattern is null
            ? null
            : new StringBuilder(pattern)
                .Replace(@"\", @"\\")
                .Replace("%", @"\%")
                .Replace("_", @"\_")
                .Replace('*', '%')
                .Replace('?', '_')
                .ToString();
}
