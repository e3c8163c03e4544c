using System.Buffers;

namespace Nmr.Edge.Formats.Jcamp;

/// <summary>Decodes the tables of JCAMP-DX to their stored numbers, before any factor.</summary>
internal static class JcampTable
{
    private static readonly SearchValues<char> PlainCharacters = SearchValues.Create("0123456789+-.,; \t\nEe");

    /// <summary>True for <c>(X++(Y..Y))</c> and its like, and false for <c>(XY..XY)</c>.</summary>
    public static bool IsEvenlySpaced(JcampRecord table) => table.Form.Contains("++", StringComparison.Ordinal);

    /// <summary>The y values of an <c>(X++(Y..Y))</c> table. The x that starts each line is often wrong, and is ignored.</summary>
    public static double[] Ordinates(JcampRecord table)
    {
        List<double> values = [];
        var body = Body(table);
        var plain = !body.ContainsAnyExcept(PlainCharacters) && body.Contains('.');
        var (number, startsWithCheck) = (table.Line, false);
        foreach (var range in body.Split('\n'))
        {
            var tokens = new JcampTokens(body[range], table.Source, ++number, plain);
            if (tokens.Next(out _) != JcampToken.EndOfLine)
            {
                startsWithCheck = ReadLine(ref tokens, values, startsWithCheck);
            }
        }

        return [.. values];
    }

    /// <summary>The pairs of an <c>(XY..XY)</c> table. The further column of <c>(XYW..XYW)</c> is dropped.</summary>
    public static (double[] X, double[] Y) Pairs(JcampRecord table)
    {
        List<double> values = [];
        var body = Body(table);
        var number = table.Line;
        foreach (var range in body.Split('\n'))
        {
            var tokens = new JcampTokens(body[range], table.Source, ++number, plain: true);
            while (tokens.Next(out var value) != JcampToken.EndOfLine)
            {
                values.Add(value);
            }
        }

        var width = table.Form.StartsWith("(XYW", StringComparison.Ordinal) ? 3 : 2;
        return values.Count % width == 0
            ? ([.. values.Where((_, i) => i % width == 0)], [.. values.Where((_, i) => i % width == 1)])
            : throw new InputException(table.Source, number, "the table ends with an x that has no y. The file is cut short.");
    }

    private static ReadOnlySpan<char> Body(JcampRecord table) =>
        table.Value.IndexOf('\n') is >= 0 and var end ? table.Value.AsSpan(end + 1) : [];

    /// <returns>Whether the line ended in a difference, so that the next starts by repeating its last value as a check.</returns>
    private static bool ReadLine(ref JcampTokens tokens, List<double> values, bool startsWithCheck)
    {
        double? step = null;
        var first = true;
        for (JcampToken token; (token = tokens.Next(out var number)) != JcampToken.EndOfLine; first = false)
        {
            if (token == JcampToken.Value)
            {
                step = null;
                if (!(first && startsWithCheck))
                {
                    values.Add(number);
                }
                else if (Math.Abs(number - values[^1]) > 1e-9 * Math.Max(1, Math.Abs(number)))
                {
                    throw tokens.Error($"the check value is {number}, but the line before ends at {values[^1]}. The file is damaged.");
                }

                continue;
            }

            if (first)
            {
                throw tokens.Error("the line starts with a difference or a count where a value belongs. The file is damaged.");
            }

            step = token == JcampToken.Difference ? number : step;
            var repeats = token == JcampToken.Count ? number - 1 : 1;
            if (values.Count + repeats > InputLimits.Points)
            {
                throw tokens.Error($"the table is over the limit of {InputLimits.Points:N0} points.");
            }

            for (var i = 0; i < repeats; i++)
            {
                values.Add(values[^1] + (step ?? 0));
            }
        }

        return first ? startsWithCheck : step is not null;
    }
}
