using System.Globalization;
using System.Text.Json.Serialization;

namespace Nmr.Edge.Signals;

/// <summary>A value with its doubt. An uncertainty that could not be found is NaN.</summary>
/// <param name="U">The standard uncertainty.</param>
/// <param name="U95">The half-width of the 95 % interval.</param>
[JsonConverter(typeof(QuantityJsonConverter))]
public readonly record struct Quantity(double Value, double U, double U95, string Unit)
{
    /// <summary>The unit of an amplitude that is on its instrument's own scale.</summary>
    public const string ArbitraryUnit = "a.u.";

    /// <summary>What has widened it beyond the noise, largest first. They are shares, so they stay true when it is scaled.</summary>
    internal IReadOnlyList<Widening> WidenedBy
    {
        get => field ?? [];
        init;
    }

    public bool Equals(Quantity other) => (Value, U, U95, Unit).Equals((other.Value, other.U, other.U95, other.Unit));

    public override int GetHashCode() => HashCode.Combine(Value, U, U95, Unit);

    /// <summary>The value and its 95 % interval for people, rounded to two digits of the interval: <c>97.83 ± 0.41 ms</c>.</summary>
    public override string ToString()
    {
        var (factor, unit) = Unit == "s" && Math.Abs(Value) < 1 ? (1e3, " ms") : (1, Unit == ArbitraryUnit ? "" : " " + Unit);
        double value = Value * factor,
            doubt = U95 * factor;
        if (!(double.IsFinite(doubt) && doubt > 1e-7 * Math.Abs(value) && doubt is > 1e-9 and < 1e9))
        {
            var interval = double.IsFinite(doubt) ? doubt.ToString("G2", CultureInfo.InvariantCulture) : "?";
            return string.Create(CultureInfo.InvariantCulture, $"{value:G7} ± {interval}{unit}");
        }

        var format = "F" + Math.Max(0, 1 - (int)Math.Floor(Math.Log10(doubt))).ToString(CultureInfo.InvariantCulture);
        return $"{value.ToString(format, CultureInfo.InvariantCulture)} ± {doubt.ToString(format, CultureInfo.InvariantCulture)}{unit}";
    }
}

/// <summary>One cause of a wider interval.</summary>
/// <param name="Name">Words that a person understands, such as "baseline" or "choice of phase".</param>
/// <param name="Share">Of the variance, from 0 to 1.</param>
internal readonly record struct Widening(string Name, double Share);
