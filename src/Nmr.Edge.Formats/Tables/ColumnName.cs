using System.Globalization;
using System.Text.RegularExpressions;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats.Tables;

internal enum ColumnRole
{
    Unknown,
    Time,
    Real,
    Imaginary,
    Signal,
    Magnitude,

    /// <summary>A count of rows or echoes.</summary>
    Counter,

    /// <summary>Derived from the signal: its error, a fit, a baseline.</summary>
    Derived,
}

/// <summary>What a header's English or Portuguese words say about a column.</summary>
internal sealed partial record ColumnName(ColumnRole Role, double? UnitsPerSecond)
{
    /// <summary>The first match wins, so "sigma amplitude" is derived and "echo amplitude" is the signal.</summary>
    private static readonly (ColumnRole Role, string[] Words)[] Vocabulary =
    [
        (
            ColumnRole.Derived,
            [
                "sigma",
                "error",
                "err",
                "erro",
                "sd",
                "std",
                "uncertainty",
                "baseline",
                "phase",
                "fase",
                "fit",
                "fitted",
                "ajuste",
                "residual",
            ]
        ),
        (ColumnRole.Imaginary, ["imag", "imaginary", "im", "imaginario", "imaginário", "imaginaria", "imaginária", "q", "quadrature"]),
        (ColumnRole.Real, ["real", "re", "i"]),
        (ColumnRole.Magnitude, ["magnitude", "mag", "magn", "abs", "modulus", "modulo", "módulo"]),
        (
            ColumnRole.Signal,
            [
                "signal",
                "sinal",
                "amplitude",
                "amp",
                "ampl",
                "intensity",
                "intensidade",
                "magnetization",
                "magnetisation",
                "voltage",
                "volts",
            ]
        ),
        (ColumnRole.Time, ["time", "times", "tempo", "t", "tau", "τ", "delay", "delays", "atraso", "te", "ti"]),
        (ColumnRole.Counter, ["index", "idx", "indice", "índice", "echo", "eco", "n", "no", "nr", "number", "row", "point", "id"]),
    ];

    /// <summary>Only its unit makes it a time, as with "usec".</summary>
    public bool IsBareUnit { get; private init; }

    public static ColumnName Parse(string header)
    {
        var words = Words().Matches(Symbol().Replace(header, "")).Select(word => word.Value.ToLowerInvariant()).ToList();
        var role = Vocabulary.FirstOrDefault(entry => words.Any(entry.Words.Contains)).Role;
        var mayBeTime = role is ColumnRole.Unknown or ColumnRole.Counter && !CompoundUnit().IsMatch(header);
        var unit =
            role == ColumnRole.Time || mayBeTime ? words.Select(Duration.UnitsPerSecond).LastOrDefault(found => found is not null) : null;
        var isBareUnit = mayBeTime && unit is not null && !header.Any(char.IsDigit);
        return new ColumnName(isBareUnit ? ColumnRole.Time : role, unit / FactorOf(header)) { IsBareUnit = isBareUnit };
    }

    private static double FactorOf(string header)
    {
        var plain = string.Concat(header.Select(letter => "⁰¹²³⁴⁵⁶⁷⁸⁹".IndexOf(letter) is >= 0 and var digit ? $"{digit}" : $"{letter}"));
        var groups = Factor().Match(plain.Replace('⁻', '-').Replace('−', '-')).Groups;
        var factor =
            groups["power"].Success ? Math.Pow(10, int.Parse(groups["power"].ValueSpan, CultureInfo.InvariantCulture))
            : groups["times"].Success ? double.Parse(groups["times"].ValueSpan, CultureInfo.InvariantCulture)
            : 1;
        return factor > 0 ? factor : 1;
    }

    /// <summary>A factor that belongs to the unit, as in "(10^-3 s)", "/ 1e-3 s" or "[x10 us]".</summary>
    [GeneratedRegex(
        @"[(\[/]\s*(?:(?:[x×*]\s*)?(?:10\^|1e|10(?=-))(?<power>-?[0-9]{1,2})|[x×*]\s*(?<times>[0-9]{1,6}(?:\.[0-9]{1,6})?))\s*\p{L}+\s*[)\]]?\s*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Factor();

    /// <summary>A leading S or H is a quantity, not seconds or hours, and M(t) is a function of time, not a time.</summary>
    [GeneratedRegex(@"^[SH]\b|(?<=[\p{L}0-9])\(t\)")]
    private static partial Regex Symbol();

    /// <summary>Such as "counts/s" or "(mV*s)". Outside brackets a slash may only part a name from its unit, as in "RT/min".</summary>
    [GeneratedRegex(
        @"[(\[][^)\]]*[/*·]|(?<!\p{L})(?:counts?|cts|ions|per)[\s/_]+(?:s|sec|second|ms|min)\b|s\^?(?:-1|⁻¹)",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex CompoundUnit();

    /// <summary>Runs of letters, also split where a capital starts a word, as in "TimeMs" but not "mS". "T2" is not "T".</summary>
    [GeneratedRegex(@"\p{L}(?:(?!(?<=\p{Ll})\p{Lu}\p{Ll})\p{L})*[0-9]*")]
    private static partial Regex Words();
}
