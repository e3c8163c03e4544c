using System.Globalization;
using Nmr.Edge.Formats.Toml;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>A mass calibration as a TOML file.</summary>
public static class MassAxisFile
{
    private const int Format = 1;
    private static readonly string[] Powers = ["c0", "c1", "c2", "c3", "c4", "c5", "c6"];

    /// <exception cref="InputException">It is not a mass calibration, or is of a newer format.</exception>
    public static MassAxis Read(InputFile file)
    {
        var root = TomlSection.Parse(file, Format);
        root.Allow(["format", "centre", "half_range", .. Powers]);
        var degree = Math.Max(1, Array.FindLastIndex(Powers, root.Keys.Contains));
        var halfRange = Need("half_range");
        return new MassAxis(
            [.. Powers.Take(degree + 1).Select(Need)],
            Need("centre"),
            halfRange > 0 ? halfRange : throw root.Error("half_range", "half_range must be above zero.")
        );

        double Need(string key) => root.Number(key) ?? throw root.Missing(key);
    }

    public static string ToText(MassAxis axis) =>
        string.Join(
            '\n',
            [
                "# m/z = c0 + c1 x + c2 x^2 + ..., where x = (control - centre) / half_range",
                $"format = {Format}",
                Line("centre", axis.Centre),
                Line("half_range", axis.HalfRange),
                .. axis.Coefficients.Select((coefficient, power) => Line(Powers[power], coefficient)),
                "",
            ]
        );

    private static string Line(string key, double value) => string.Create(CultureInfo.InvariantCulture, $"{key} = {value:R}");
}
