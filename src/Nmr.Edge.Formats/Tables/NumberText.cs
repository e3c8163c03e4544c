using System.Buffers;
using System.Globalization;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Numbers as people and spreadsheets write them, with either decimal mark.</summary>
internal static class NumberText
{
    private const int LongestNumber = 128;
    private const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,' ’\u00A0\u2009\u202F");

    public static bool IsNumber(ReadOnlySpan<char> text) =>
        TryParse(text, decimalComma: false, out _) || TryParse(text, decimalComma: true, out _);

    /// <summary>Whether a cell is blank, or holds what programs write for a missing value.</summary>
    public static bool IsMissing(ReadOnlySpan<char> text) =>
        text is "" or "NA" or "N/A" or "n/a" or "#N/A" or "#N/D" or "NaN" or "nan" or "NAN" or "null" or "NULL" or "-" or "–" or "—";

    /// <summary>Accepts thousands marks only where they stand between groups of three, so "1.2.3" is no number in any style.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, bool decimalComma, out double value)
    {
        if (ShortDecimal.TryParse(text, decimalComma ? ',' : '.', out value))
        {
            return true;
        }

        if (!decimalComma && double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value))
        {
            return double.IsFinite(value);
        }

        value = 0;
        if (text.IsEmpty || text.Length > LongestNumber)
        {
            return false;
        }

        Span<char> plain = stackalloc char[LongestNumber];
        var length = 0;
        var inWholePart = true;
        for (var i = 0; i < text.Length; i++)
        {
            var c = text[i];
            if (c == (decimalComma ? ',' : '.'))
            {
                (plain[length++], inWholePart) = ('.', false);
            }
            else if (!GroupMarks.Contains(c))
            {
                plain[length++] = c switch
                {
                    '−' or '–' => '-',
                    'd' or 'D' => 'e',
                    _ => c,
                };
                inWholePart &= !char.IsLetter(c);
            }
            else if (!inWholePart || !SeparatesThousands(text, i))
            {
                return false;
            }
        }

        return double.TryParse(plain[..length], Plain, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);
    }

    private static bool SeparatesThousands(ReadOnlySpan<char> text, int at)
    {
        var before = at - 1 - text[..at].LastIndexOfAnyExceptInRange('0', '9');
        var after = text[(at + 1)..].IndexOfAnyExceptInRange('0', '9') is >= 0 and var end ? end : text.Length - at - 1;
        var leads = at == before || !GroupMarks.Contains(text[at - before - 1]);
        return after == 3 && !text.ContainsAny('e', 'E') && (!leads || (before is >= 1 and <= 3 && text[at - before] != '0'));
    }
}
