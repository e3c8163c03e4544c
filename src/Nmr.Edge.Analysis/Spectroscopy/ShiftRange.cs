using System.Globalization;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A stretch of the shift axis, in ppm.</summary>
public readonly record struct ShiftRange
{
    /// <summary>Takes the ends in either order.</summary>
    public ShiftRange(double one, double other) => (High, Low) = (Math.Max(one, other), Math.Min(one, other));

    public double High { get; }

    public double Low { get; }

    /// <summary>Reads <c>A:B</c>. Null unless both are numbers, and differ.</summary>
    public static ShiftRange? Parse(string text) =>
        text.Replace('−', '-').Split(':') is [var first, var second]
        && Number(first) is { } one
        && Number(second) is { } other
        && one != other
            ? new ShiftRange(one, other)
            : null;

    public bool Contains(double ppm) => ppm >= Low && ppm <= High;

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{High:0.#####}:{Low:0.#####}");

    /// <summary>The points of a falling axis that lie inside.</summary>
    public Range PointsOf(ReadOnlySpan<double> ppm)
    {
        var start = 0;
        while (start < ppm.Length && ppm[start] > High)
        {
            start++;
        }

        var end = start;
        while (end < ppm.Length && ppm[end] >= Low)
        {
            end++;
        }

        return start..end;
    }

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && Math.Abs(number) < 1e9 ? number : null;
}
