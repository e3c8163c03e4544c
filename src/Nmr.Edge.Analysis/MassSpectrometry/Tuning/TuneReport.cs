namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>What a tune must meet. The defaults are customary and follow no standard.</summary>
public sealed record TuneLimits
{
    /// <summary>In u, after calibration.</summary>
    public double MassError { get; init; } = 0.25;

    /// <summary>At half height, in u.</summary>
    public (double Least, double Most) Width { get; init; } = (0.1, 1);

    /// <summary>How far an isotope ratio may be from the calculated one, as a share of it.</summary>
    public double IsotopeRatio { get; init; } = 0.5;

    /// <summary>The least for each tune ion, in percent of the first.</summary>
    public double Abundance { get; init; } = 1;

    /// <summary>The most for each of m/z 18, 28 and 32, in percent of the first tune ion.</summary>
    public double AirAndWater { get; init; } = 20;
}

/// <param name="Value">Null where the scan does not show it.</param>
/// <param name="Passes">Null where it could not be judged.</param>
public sealed record TuneCheck(string Name, int Mz, double? Value, string Unit, double? Least, double? Most, bool? Passes);

/// <summary>How the calibrant's main ions, and air and water, came out.</summary>
public sealed record TuneReport(IReadOnlyList<TuneCheck> Checks)
{
    private static readonly (string Name, int Mz)[] Leaks = [("water", 18), ("nitrogen", 28), ("oxygen", 32)];

    public bool Passes => Checks.Any(check => check.Passes == true) && Checks.All(check => check.Passes != false);

    /// <param name="peaks">With no background taken away, or air and water will not show.</param>
    /// <param name="scanned">The first and last control of the scan. What lies outside is not judged.</param>
    public static TuneReport Of(
        MassCalibration calibration,
        IReadOnlyList<ScanPeak> peaks,
        (double From, double To) scanned,
        TuneLimits limits
    )
    {
        if (calibration.Axis is not { } axis)
        {
            return new TuneReport([]);
        }

        var (lowest, highest) = (
            Math.Min(axis.MassAt(scanned.From), axis.MassAt(scanned.To)),
            Math.Max(axis.MassAt(scanned.From), axis.MassAt(scanned.To))
        );
        var ions = calibration
            .Matches.Select(match => match.Ion)
            .Concat(calibration.Missing)
            .Where(ion => ion.IsotopeRatio is not null)
            .OrderBy(ion => ion.Mass)
            .ToList();
        var reference = ions.Count > 0 && Intensity(ions[0].Mass) is > 0 and var first ? first : (double?)null;
        List<TuneCheck> checks = [];
        foreach (var ion in ions)
        {
            var match = calibration.Matches.FirstOrDefault(each => each.Ion == ion);
            var width = match?.Peak is { Width: { } span, Position: var place }
                ? Math.Abs(axis.MassAt(place + span / 2) - axis.MassAt(place - span / 2))
                : (double?)null;
            var ratio = match is null
                ? null
                : 100 * Intensity(ion.Mass + match.Error + 1) / (Intensity(ion.Mass + match.Error) ?? match.Peak.Intensity);
            Add("mass error", ion.Nominal, match?.Error, "u", -limits.MassError, limits.MassError);
            Add("width", ion.Nominal, width, "u", limits.Width.Least, limits.Width.Most);
            Add(
                "abundance",
                ion.Nominal,
                100 * Intensity(ion.Mass) / (reference ?? calibration.Matches.Max(each => each.Peak.Intensity)),
                "%",
                limits.Abundance,
                null
            );
            Add(
                "isotope ratio",
                ion.Nominal + 1,
                ratio,
                "%",
                ion.IsotopeRatio * (1 - limits.IsotopeRatio),
                ion.IsotopeRatio * (1 + limits.IsotopeRatio)
            );
        }

        foreach (var (name, mass) in Leaks)
        {
            Add(name, mass, 100 * Intensity(mass) / reference, "%", null, limits.AirAndWater);
        }

        return new TuneReport(checks);

        double? Intensity(double mass) =>
            mass < lowest - 0.4 || mass > highest + 0.4
                ? null
                : peaks.Where(peak => Math.Abs(axis.MassAt(peak.Position) - mass) < 0.5).Sum(peak => peak.Intensity);

        void Add(string name, int mz, double? value, string unit, double? least, double? most) =>
            checks.Add(
                value is { } known && double.IsFinite(known)
                    ? new(name, mz, known, unit, least, most, !(known < least || known > most))
                    : new(name, mz, null, unit, least, most, null)
            );
    }
}
