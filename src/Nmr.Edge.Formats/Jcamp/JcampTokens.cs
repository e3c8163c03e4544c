using System.Globalization;

namespace Nmr.Edge.Formats.Jcamp;

internal enum JcampToken
{
    EndOfLine,

    /// <summary>AFFN, PAC or SQZ.</summary>
    Value,

    /// <summary>DIF: to be added to the value before.</summary>
    Difference,

    /// <summary>DUP: how often the token before occurs in all.</summary>
    Count,
}

/// <summary>Reads the numbers on one line of a table. The forms may be mixed freely, since <c>VAR_FORM</c> cannot be trusted.</summary>
/// <param name="plain">Whether the table has no compressed forms, so that E and e can only mark an exponent.</param>
internal ref struct JcampTokens(ReadOnlySpan<char> line, string source, int lineNumber, bool plain)
{
    private ReadOnlySpan<char> _rest = line;

    public JcampToken Next(out double number)
    {
        number = 0;
        _rest = _rest.TrimStart(" \t,;");
        if (_rest.IsEmpty)
        {
            return JcampToken.EndOfLine;
        }

        var c = _rest[0];
        if (char.IsAsciiDigit(c) || c is '+' or '-' or '.')
        {
            var text = Take(ExponentEnd(DigitsEnd(1)));
            number = Parse(text, text);
            return JcampToken.Value;
        }

        // A letter stands for the sign and the first digit.
        var (token, digit) = c switch
        {
            _ when plain && c != '?' => throw Error($"{InputException.Quote(_rest)} is not a number."),
            >= '@' and <= 'I' => (JcampToken.Value, c - '@'),
            >= 'a' and <= 'i' => (JcampToken.Value, 'a' - 1 - c),
            '%' => (JcampToken.Difference, 0),
            >= 'J' and <= 'R' => (JcampToken.Difference, c - 'J' + 1),
            >= 'j' and <= 'r' => (JcampToken.Difference, 'j' - 1 - c),
            >= 'S' and <= 'Z' => (JcampToken.Count, c - 'S' + 1),
            's' => (JcampToken.Count, 9),
            '?' => throw Error("a value is missing (\"?\"), and I do not invent one. Export the data again without gaps."),
            _ => throw Error($"{InputException.Quote(_rest)} is not a number in any JCAMP-DX form."),
        };
        var written = Take(DigitsEnd(1));
        Span<char> digits = stackalloc char[40];
        if (!written.TryCopyTo(digits))
        {
            throw Error($"{InputException.Quote(written)} is too long for a number.");
        }

        digits[0] = (char)('0' + Math.Abs(digit));
        number = (digit < 0 ? -1 : 1) * Parse(digits[..written.Length], written);
        return token;
    }

    public readonly InputException Error(string problem) => new(source, lineNumber, problem);

    private ReadOnlySpan<char> Take(int length)
    {
        var taken = _rest[..length];
        _rest = _rest[length..];
        return taken;
    }

    private readonly int DigitsEnd(int from)
    {
        while (from < _rest.Length && (char.IsAsciiDigit(_rest[from]) || _rest[from] == '.'))
        {
            from++;
        }

        return from;
    }

    /// <summary>E and e are SQZ digits too, so among compressed forms they mark an exponent only before a sign.</summary>
    private readonly int ExponentEnd(int at) =>
        _rest[at..] switch
        {
            ['E' or 'e', '+' or '-', >= '0' and <= '9', ..] => DigitsEnd(at + 2),
            ['E' or 'e', >= '0' and <= '9', ..] when plain => DigitsEnd(at + 1),
            _ => at,
        };

    private readonly double Parse(ReadOnlySpan<char> text, ReadOnlySpan<char> written) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw Error($"{InputException.Quote(written)} is not a number.");
}
