using System.Globalization;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

public sealed record MassCalibrationOptions
{
    public const int HighestDegree = 6;

    public IReadOnlyList<CalibrantIon> Ions { get; init; } = Calibrant.Fc43;

    /// <summary>The earlier calibration. With none, or one that does not find the calibrant, its pattern is searched for.</summary>
    public MassAxis? Previous { get; init; }

    /// <summary>How far, in u, a peak may be from its ion.</summary>
    public double Tolerance { get; init; } = 0.5;

    /// <summary>Of the polynomial. Null chooses from 1 to 4.</summary>
    public int? Degree { get; init; }

    /// <summary>The operator's own pairs. Each takes the peak nearest to its control or, with no control, to its mass.</summary>
    public IReadOnlyList<(double Mass, double? Control)> Add { get; init; } = [];

    /// <summary>Masses of ions to leave out.</summary>
    public IReadOnlyList<double> Drop { get; init; } = [];
}

/// <param name="ErrorBefore">The peak's m/z under the earlier calibration, less the ion's mass.</param>
/// <param name="Error">The same under the new one.</param>
public sealed record CalibrantMatch(CalibrantIon Ion, ScanPeak Peak, double? ErrorBefore, double Error);

/// <summary>A proposed mass calibration, for the operator to accept or to change through its options.</summary>
/// <param name="Axis">Null if the calibrant was not found.</param>
/// <param name="Missing">The ions that were not found.</param>
public sealed record MassCalibration(
    MassAxis? Axis,
    IReadOnlyList<CalibrantMatch> Matches,
    IReadOnlyList<CalibrantIon> Missing,
    IReadOnlyList<Flag> Flags
)
{
    public bool IsValid => Axis is not null && !Flags.Any(flag => flag.Invalidates);

    /// <param name="peaks">Of a scan of the calibrant less the background, against a control that m/z follows about linearly or quadratically.</param>
    /// <exception cref="MassAnalysisException">A peak to add or drop is not there, or there are too few for the degree.</exception>
    public static MassCalibration Fit(IReadOnlyList<ScanPeak> peaks, MassCalibrationOptions options)
    {
        var search = new CalibrantSearch(peaks, options.Ions, options.Tolerance);
        List<Flag> flags = [];
        var matches = options.Previous is { } previous ? search.Under(previous) : [];
        if (!search.IsConvincing(matches, byPattern: false))
        {
            matches = search.ByPattern();
            flags.AddRange(options.Previous is not null && matches.Count > 0 ? [MassFlags.OldCalibrationRejected] : []);
        }
        else if (
            matches.Count < options.Ions.Count
            && search.ByPattern() is var fuller
            && fuller.Count > matches.Count + 2
            && matches.Count(fuller.Contains) >= 0.7 * matches.Count
        )
        {
            // An axis that has drifted still finds the light ions. Calibrating on those alone would leave the heavy end wrong.
            matches = fuller;
            flags.Add(MassFlags.OldCalibrationRejected);
        }

        CalibrantSearch.DropStrays(matches);
        List<CalibrantIon> missing = [.. options.Ions.Where(ion => !matches.ContainsKey(ion))];
        Edit(matches, peaks, options);
        missing.RemoveAll(matches.ContainsKey);
        if (matches.Count < 2)
        {
            return new MassCalibration(null, [], missing, [MassFlags.CalibrantNotFound]);
        }

        var axis = Polynomial(matches, options.Degree);
        List<CalibrantMatch> table =
        [
            .. matches
                .OrderBy(match => match.Key.Mass)
                .Select(match => new CalibrantMatch(
                    match.Key,
                    match.Value,
                    options.Previous?.MassAt(match.Value.Position) - match.Key.Mass,
                    axis.MassAt(match.Value.Position) - match.Key.Mass
                )),
        ];
        if (table.Max(match => Math.Abs(match.Error)) is var worst && !(worst <= options.Tolerance))
        {
            flags.Add(MassFlags.MassError(worst));
        }

        double[] along = [.. Enumerable.Range(-100, 201).Select(step => axis.MassAt(axis.Centre + axis.HalfRange * step / 100))];
        if (along.Zip(along.Skip(1), (first, second) => second > first).Distinct().Count() > 1)
        {
            flags.Add(MassFlags.AxisFolds);
        }

        return new MassCalibration(axis, table, missing, missing.Count > 0 ? [.. flags, MassFlags.IonsMissing(missing)] : flags);
    }

    private static MassAxis Polynomial(Dictionary<CalibrantIon, ScanPeak> matches, int? degree)
    {
        List<(double, double)> points = [.. matches.Select(match => (match.Value.Position, match.Key.Mass))];
        var highest = Math.Min(MassCalibrationOptions.HighestDegree, points.Count - 1);
        return degree is null || (degree >= 1 && degree <= highest)
            ? AxisFit.Of(points, degree ?? AxisFit.BestDegree(points))
            : throw new MassAnalysisException($"with {points.Count} matched peaks the degree can be from 1 to {highest}, not {degree}.");
    }

    private static void Edit(Dictionary<CalibrantIon, ScanPeak> matches, IReadOnlyList<ScanPeak> peaks, MassCalibrationOptions options)
    {
        foreach (var mass in matches.Count == 0 ? [] : options.Drop)
        {
            matches.Remove(Known(mass) ?? throw Problem($"m/z {mass} is no ion of the calibrant, so it cannot be dropped."));
        }

        foreach (var (mass, given) in options.Add)
        {
            // A whole number that names one of the calibrant's ions stands for its exact mass.
            var ion = Known(mass) is { } known && double.IsInteger(mass) ? known : new CalibrantIon(mass, "", 0);
            var axis = matches.Count >= 2 ? Polynomial(matches, null) : options.Previous;
            var control = given
                ?? axis?.ControlAt(ion.Mass)
                ?? throw Problem($"with no calibration yet, m/z {mass} needs the place of its peak, as in {mass}=1.25.");
            var peak = peaks.DefaultIfEmpty().MinBy(each => Math.Abs(each.Position - control));
            var near =
                given is null || matches.Count > 4
                    ? Math.Abs(axis!.MassAt(peak.Position) - axis.MassAt(control)) <= 1.5 * options.Tolerance
                    : Math.Abs(peak.Position - control)
                        <= 0.01 * (peaks.Max(each => (double?)each.Position) - peaks.Min(each => (double?)each.Position));
            foreach (
                var (other, _) in matches
                    .Where(match => match.Value.Position == peak.Position || Math.Abs(match.Key.Mass - ion.Mass) < 0.3)
                    .ToList()
            )
            {
                matches.Remove(other);
            }

            matches[ion] =
                near && peak.Intensity > 0
                    ? peak
                    : throw Problem($"there is no peak at {control:G6} to add as m/z {mass}. The nearest is at {peak.Position:G6}.");
        }

        CalibrantIon? Known(double mass) => options.Ions.FirstOrDefault(ion => Math.Abs(ion.Mass - mass) < 0.5);

        static MassAnalysisException Problem(FormattableString text) => new(text.ToString(CultureInfo.InvariantCulture));
    }
}
