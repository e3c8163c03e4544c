using MathNet.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Pairs a scan's peaks with a calibrant's ions.</summary>
internal sealed class CalibrantSearch(IEnumerable<ScanPeak> scan, IReadOnlyList<CalibrantIon> ions, double tolerance)
{
    private const int TallestTried = 14,
        GuessesGrown = 40;

    /// <summary>Hydrogen, helium, water, air and their fragments, which may be far taller than the calibrant.</summary>
    private static readonly int[] Air = [1, 2, 4, 14, 16, 17, 18, 20, 28, 29, 32, 40, 44];

    private readonly ScanPeak[] _peaks = [.. scan.Where(peak => peak.Intensity > 0).OrderBy(peak => peak.Position)];

    private double[] Positions => field ??= [.. _peaks.Select(peak => peak.Position)];

    /// <summary>Each ion's tallest peak within the tolerance, under a calibration.</summary>
    public Dictionary<CalibrantIon, ScanPeak> Under(MassAxis axis)
    {
        Dictionary<CalibrantIon, ScanPeak> matches = [];
        foreach (var ion in ions)
        {
            Take(matches, ion, Tallest(axis.ControlAt(ion.Mass - tolerance), axis.ControlAt(ion.Mass + tolerance)));
        }

        return matches;
    }

    /// <summary>With no calibration. Any two tall peaks may be any two strong ions, with the control following the mass or its root.</summary>
    /// <remarks>So the control may have any scale, sign and offset, and no ion is assumed to be the tallest.</remarks>
    public Dictionary<CalibrantIon, ScanPeak> ByPattern()
    {
        var tallest = _peaks.OrderByDescending(peak => peak.Intensity).Take(TallestTried).ToList();
        var strong = ions.OrderByDescending(ion => ion.Abundance).Take(12).ToList();
        var guesses =
            from power in (double[])[1, 0.5]
            from light in strong
            from heavy in strong
            where heavy.Mass > 1.3 * light.Mass
            from first in tallest
            from second in tallest
            where first.Position != second.Position
            select new Guess(power, light, first, heavy, second);
        var best = guesses
            .OrderByDescending(Promise)
            .Take(GuessesGrown)
            .Select(guess => Polish(Grow(new() { [guess.Light] = guess.First, [guess.Heavy] = guess.Second }, guess.Power)))
            .Where(matches => IsConvincing(matches, byPattern: true))
            .MaxBy(matches => matches.Count * Agreement(matches));
        return best ?? [];
    }

    /// <summary>Drops a peak that lies far off the curve through the others, as a stray peak in a missing ion's window does.</summary>
    public static void DropStrays(Dictionary<CalibrantIon, ScanPeak> matches)
    {
        for (var dropped = 0; dropped < 3 && matches.Count >= 10; dropped++)
        {
            var axis = AxisFit.Of(Points(matches), 4);
            var errors = matches
                .Select(match => (Size: Math.Abs(axis.MassAt(match.Value.Position) - match.Key.Mass), Ion: match.Key))
                .OrderBy(error => error.Size)
                .ToList();
            if (errors[^1].Size > Math.Max(0.15, 6 * errors[errors.Count / 2].Size) && errors[^1].Ion.IsotopeRatio is null)
            {
                matches.Remove(errors[^1].Ion);
            }
        }
    }

    /// <summary>Whether the matches are the calibrant, and not what chance finds among many peaks.</summary>
    public bool IsConvincing(Dictionary<CalibrantIon, ScanPeak> matches, bool byPattern)
    {
        if (matches.Count < (byPattern ? 5 : 3))
        {
            return false;
        }

        // The ions that the scan covered should be there, in about their usual proportions, and be a fair part of it.
        var axis = AxisFit.Of(Points(matches), 2);
        var covered = ions.Where(ion =>
            matches.ContainsKey(ion) || (axis.ControlAt(ion.Mass) is var control && control > Positions[0] && control < Positions[^1])
        );
        var (found, all) = (matches.Values.Sum(peak => peak.Intensity), _peaks.Where(peak => !IsAir(peak)).Sum(peak => peak.Intensity));
        var middling = matches.Values.Select(peak => peak.Intensity).Order().ElementAt(matches.Count / 2);
        var rivals = _peaks.Except(matches.Values).Count(peak => peak.Intensity > middling && !IsAir(peak));
        return Agreement(matches) > (byPattern ? 0.87 : 0.8) * Math.Sqrt(found * covered.Sum(ion => ion.Abundance))
            && found > (byPattern ? 0.55 : 0.2) * all
            && (!byPattern || 2 * rivals < matches.Count);

        bool IsAir(ScanPeak peak) => Air.Contains(MassSpectrum.Nominal(axis.MassAt(peak.Position) + 0.15));
    }

    private static List<(double, double)> Points(Dictionary<CalibrantIon, ScanPeak> matches) =>
        [.. matches.Select(match => (match.Value.Position, match.Key.Mass))];

    private static double Agreement(Dictionary<CalibrantIon, ScanPeak> matches) =>
        matches.Sum(match => Math.Sqrt(match.Key.Abundance * match.Value.Intensity));

    private static double Window(double distance) => 0.5 + 0.02 * distance;

    /// <summary>A quick score for the line through two anchors: the agreement of the ions near it, less for each that should be there and is not.</summary>
    private double Promise(Guess guess)
    {
        var (power, light, first, heavy, second) = guess;
        var slope = (second.Position - first.Position) / (Scaled(heavy.Mass) - Scaled(light.Mass));
        var (agreement, found, covered, last) = (0.0, 0, 0, default(ScanPeak));
        foreach (var ion in ions)
        {
            var window = Window(Math.Min(Math.Abs(ion.Mass - light.Mass), Math.Abs(ion.Mass - heavy.Mass)));
            var (from, to) = (Place(Math.Max(0, ion.Mass - window)), Place(ion.Mass + window));
            covered += Math.Max(from, to) >= Positions[0] && Math.Min(from, to) <= Positions[^1] ? 1 : 0;
            if (Tallest(from, to) is { Intensity: > 0 } peak && peak != last)
            {
                (agreement, found, last) = (agreement + Math.Sqrt(ion.Abundance * peak.Intensity), found + 1, peak);
            }
        }

        return found < 5 ? 0 : agreement * found / covered;

        double Scaled(double mass) => power == 1 ? mass : Math.Sqrt(mass);

        double Place(double mass) => first.Position + slope * (Scaled(mass) - Scaled(light.Mass));
    }

    /// <summary>Finds further ions by a straight line through the nearest found, with a window that widens with the distance from them.</summary>
    private Dictionary<CalibrantIon, ScanPeak> Grow(Dictionary<CalibrantIon, ScanPeak> anchors, double power)
    {
        Dictionary<CalibrantIon, ScanPeak> matches = new(anchors);
        var left = ions.Except(anchors.Keys).ToList();
        var scale = anchors.Values.Sum(peak => peak.Intensity) / anchors.Keys.Sum(ion => ion.Abundance);
        while (left.Count > 0)
        {
            var ion = left.MinBy(each => Distance(each, matches) / Math.Sqrt(each.Abundance))!;
            left.Remove(ion);
            var line = Line(matches.OrderBy(match => Math.Abs(match.Key.Mass - ion.Mass)).Take(5));
            var window = Window(Distance(ion, matches));
            var (centre, reach) = (
                line.A + line.B * Math.Pow(ion.Mass, power),
                Math.Abs(line.B * (Math.Pow(ion.Mass + window, power) - Math.Pow(ion.Mass, power)))
            );

            // Being taller than the ion should be earns nothing, or oxygen would be taken for m/z 31.
            var likeliest = _peaks[Between(centre - reach, centre + reach)]
                .DefaultIfEmpty()
                .MaxBy(peak =>
                    Math.Min(peak.Intensity, scale * ion.Abundance) * Math.Exp(-2 * Math.Pow((peak.Position - centre) / reach, 2))
                );
            Take(matches, ion, likeliest);
        }

        return matches;

        (double A, double B) Line(IEnumerable<KeyValuePair<CalibrantIon, ScanPeak>> known) =>
            Fit.Line([.. known.Select(match => Math.Pow(match.Key.Mass, power))], [.. known.Select(match => match.Value.Position)]);

        static double Distance(CalibrantIon ion, Dictionary<CalibrantIon, ScanPeak> known) =>
            known.Keys.Min(other => Math.Abs(other.Mass - ion.Mass));
    }

    /// <summary>Sheds the matches that no smooth curve passes through, worst first, then matches afresh under that curve.</summary>
    private Dictionary<CalibrantIon, ScanPeak> Polish(Dictionary<CalibrantIon, ScanPeak> matches)
    {
        while (matches.Count >= 4)
        {
            var axis = AxisFit.Of(Points(matches), Math.Clamp(matches.Count / 4, 2, 4));
            var (error, worst) = matches
                .Select(match => (Error: Math.Abs(axis.MassAt(match.Value.Position) - match.Key.Mass), Ion: match.Key))
                .MaxBy(each => each.Error);
            if (error <= 0.6 * tolerance)
            {
                return Under(axis);
            }

            matches.Remove(worst);
        }

        return [];
    }

    private ScanPeak Tallest(double from, double to)
    {
        ScanPeak best = default;
        foreach (var peak in _peaks.AsSpan(Between(from, to)))
        {
            best = peak.Intensity > best.Intensity ? peak : best;
        }

        return best;
    }

    private Range Between(double from, double to)
    {
        return double.IsNaN(from + to) ? ..0 : Index(Math.Min(from, to))..Index(Math.Max(from, to));

        int Index(double position) => Array.BinarySearch(Positions, position) is var found && found < 0 ? ~found : found;
    }

    private static void Take(Dictionary<CalibrantIon, ScanPeak> matches, CalibrantIon ion, ScanPeak peak)
    {
        if (peak.Intensity > 0 && matches.Values.All(other => other.Position != peak.Position))
        {
            matches[ion] = peak;
        }
    }

    /// <summary>Two peaks taken for two ions, with the control following this power of the mass.</summary>
    private readonly record struct Guess(double Power, CalibrantIon Light, ScanPeak First, CalibrantIon Heavy, ScanPeak Second);
}
