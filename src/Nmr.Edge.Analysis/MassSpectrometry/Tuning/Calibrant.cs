namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>An ion of known mass.</summary>
/// <param name="Abundance">Typical, in percent of the base peak. It only helps to recognise the spectrum, and may be far off.</param>
/// <param name="IsotopeRatio">The peak one unit higher, in percent of this one, for an ion that a tune is judged by.</param>
public sealed record CalibrantIon(double Mass, string Formula, double Abundance, double? IsotopeRatio = null)
{
    public int Nominal => (int)Math.Round(Mass);
}

/// <summary>The compounds that a mass axis is calibrated on.</summary>
public static class Calibrant
{
    /// <summary>Perfluorotributylamine. The abundances are one quadrupole's; those of 31, 576 and 614 are only taken to be weak.</summary>
    public static IReadOnlyList<CalibrantIon> Fc43 { get; } =
    [
        new(30.99785, "CF+", 1.0),
        new(49.99626, "CF2+", 2.0),
        new(68.99466, "CF3+", 100.0, IsotopeRatio: 1.08),
        new(92.99466, "C3F3+", 1.5),
        new(99.99306, "C2F4+", 18.1),
        new(113.99614, "C2F4N+", 5.8),
        new(118.99147, "C2F5+", 12.0),
        new(130.99147, "C3F5+", 49.7),
        new(149.98987, "C3F6+", 2.4),
        new(163.99294, "C3F6N+", 1.4),
        new(168.98827, "C3F7+", 5.6),
        new(175.99294, "C4F6N+", 1.5),
        new(180.98827, "C4F7+", 2.6),
        new(213.98975, "C4F8N+", 1.3),
        new(218.98508, "C4F9+", 55.5, IsotopeRatio: 4.33),
        new(263.98656, "C5F10N+", 14.0),
        new(313.98336, "C6F12N+", 0.6),
        new(375.98017, "C8F14N+", 1.0),
        new(413.97698, "C8F16N+", 6.0),
        new(425.97698, "C9F16N+", 2.5),
        new(463.97378, "C9F18N+", 4.0),
        new(501.97059, "C9F20N+", 9.9, IsotopeRatio: 10.10),
        new(575.96740, "C12F22N+", 1.0),
        new(613.96420, "C12F24N+", 1.0),
    ];
}
