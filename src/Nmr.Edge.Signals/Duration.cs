using System.Globalization;

namespace Nmr.Edge.Signals;

/// <summary>Durations as people write them. They are held in seconds, since <see cref="TimeSpan"/> is too coarse for pulses.</summary>
public static class Duration
{
    /// <summary>How many of a unit make a second, or null if the word is no unit of time.</summary>
    public static double? UnitsPerSecond(string unit) =>
        unit.Trim().ToLowerInvariant() switch
        {
            "s" or "sec" or "secs" or "second" or "seconds" or "seg" or "segundos" => 1,
            "ms" or "msec" or "msecs" or "millisecond" or "milliseconds" or "mseg" or "milissegundos" => 1e3,
            "us" or "µs" or "μs" or "usec" or "µsec" or "μsec" or "usecs" or "microsecond" or "microseconds" or "microssegundos" => 1e6,
            "ns" or "nsec" or "nanoseconds" => 1e9,
            "min" or "minutes" or "minutos" => 1.0 / 60,
            "h" or "hours" or "horas" => 1.0 / 3600,
            _ => null,
        };

    /// <summary>Reads <c>120us</c>, <c>1.2 ms</c> or a bare count of seconds.</summary>
    public static bool TryParse(string text, out double seconds)
    {
        text = text.Trim();
        var end = text.Length;
        while (end > 0 && char.IsLetter(text[end - 1]))
        {
            end--;
        }

        // Decimal division gives the double nearest to what was written, so "1.2ms" and "1200us" are equal.
        var perSecond = end == text.Length ? 1 : UnitsPerSecond(text[end..]);
        var valid =
            decimal.TryParse(text.AsSpan(0, end), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && perSecond is not null;
        seconds =
            !valid ? 0
            : perSecond >= 1 ? (double)(number / (decimal)perSecond.Value)
            : (double)number / perSecond.GetValueOrDefault();
        return valid;
    }

    /// <summary>Writes seconds in the unit that suits them, in a form that <see cref="TryParse"/> reads.</summary>
    public static string Format(double seconds)
    {
        var (factor, unit) = Math.Abs(seconds) switch
        {
            >= 1 or 0 => (1.0, "s"),
            >= 1e-3 => (1e3, "ms"),
            _ => (1e6, "us"),
        };
        return (seconds * factor).ToString("0.########", CultureInfo.InvariantCulture) + unit;
    }
}
