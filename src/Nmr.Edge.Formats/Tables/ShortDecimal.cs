using System.Runtime.CompilerServices;

namespace Nmr.Edge.Formats.Tables;

/// <summary>Reads the plain numbers that fill most files, several times faster than the general parser and to the same bits.</summary>
/// <remarks>Clinger's fast path: 15 digits and a power of ten up to 22 are exact doubles, so their product or quotient is rounded once.</remarks>
internal static class ShortDecimal
{
    private const int MostDigits = 15;

    private static ReadOnlySpan<double> Powers =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22];

    /// <returns>False for any other text, which may still be a number.</returns>
    public static bool TryParse(ReadOnlySpan<char> text, char decimalMark, out double value)
    {
        var negative = text is ['-', ..];
        var (start, mantissa) = (negative ? 1 : 0, 0L);
        var at = Digits(text, start, ref mantissa);
        var (digits, decimals) = (at - start, 0);
        if ((uint)at < (uint)text.Length && text[at] == decimalMark)
        {
            start = at + 1;
            at = Digits(text, start, ref mantissa);
            decimals = at - start;
            digits += decimals;
        }

        var power = (at == text.Length ? 0 : Exponent(text[at..])) - decimals;
        var exact = digits is > 0 and <= MostDigits && Math.Abs(power) < Powers.Length;
        var size =
            !exact ? 0
            : power < 0 ? mantissa / Powers[-power]
            : mantissa * Powers[power];
        value = negative ? -size : size;
        return exact;
    }

    /// <returns>Where the digits end. Too many of them overflow the mantissa, which is then not used.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Digits(ReadOnlySpan<char> text, int at, ref long mantissa)
    {
        for (; (uint)at < (uint)text.Length && (uint)(text[at] - '0') is <= 9 and var digit; at++)
        {
            mantissa = 10 * mantissa + digit;
        }

        return at;
    }

    /// <returns>Far out of range, unless it is an exponent of two digits as C and .NET write one.</returns>
    private static int Exponent(ReadOnlySpan<char> text) =>
        text is ['e' or 'E', var sign and ('+' or '-'), var tens and >= '0' and <= '9', var units and >= '0' and <= '9']
            ? (sign == '-' ? -1 : 1) * (10 * (tens - '0') + (units - '0'))
            : 1000;
}
