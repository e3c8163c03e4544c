using System.Globalization;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Station.Methods;

/// <summary>The range, ends included, in which a named value must lie.</summary>
internal sealed record Limit(string Name, double Min, double Max)
{
    public static Limit Read(TomlSection owner, string name, bool isTime)
    {
        var section = owner.Section(name) ?? throw owner.Missing(name);
        section.Allow("min", "max");
        var limit = new Limit(name, Bound("min") ?? double.NegativeInfinity, Bound("max") ?? double.PositiveInfinity);
        return section.Keys.Count == 0 ? throw owner.Error(name, $"{name} needs a min, a max or both.")
            : limit.Min > limit.Max ? throw owner.Error(name, $"the min of {name} is above its max.")
            : limit;

        double? Bound(string key) => isTime ? section.Seconds(key) : section.Number(key);
    }

    public bool Holds(Quantity value) => value.Value >= Min && value.Value <= Max;

    /// <summary>Whether an end lies within the value's 95 % interval, so that the verdict could have gone either way.</summary>
    public bool IsNear(Quantity value) => Math.Min(Math.Abs(value.Value - Min), Math.Abs(value.Value - Max)) < value.U95;

    /// <summary>Whether the value's 95 % interval is wider than the whole range, so that it could never lie within it.</summary>
    /// <remarks>A positive max alone is taken to start at zero, but only for a value that is near it: a clear breach still fails.</remarks>
    public bool IsNarrowerThan(Quantity value) =>
        double.IsFinite(Min) ? 2 * value.U95 > Max - Min : Max > 0 && 2 * value.U95 > Max && IsNear(value);

    public string Breach(Quantity value)
    {
        var (side, bound) = value.Value < Min ? ("below", Min) : ("above", Max);
        return $"{Name} is {side} its limit of {(value.Unit == "s" ? Duration.Format(bound) : string.Create(CultureInfo.InvariantCulture, $"{bound} {value.Unit}"))}.";
    }
}

/// <summary>A bin for samples whose values all lie within its limits.</summary>
internal sealed record SampleClass(string Name, IReadOnlyList<Limit> Limits);
