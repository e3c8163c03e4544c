using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Finds the peaks at which the detector ran out of range, in the trace itself or in any ion that it is the sum of.</summary>
internal sealed class Saturation
{
    /// <summary>An ion with less of a peak's height than this cannot spoil its area.</summary>
    private const double LeastIon = 0.03;

    /// <summary>A top that is level to this share of its height is level whatever the noise.</summary>
    private const double Level = 0.001;

    private readonly IReadOnlyList<MassSpectrum> _scans;
    private readonly double[] _times;
    private readonly MassWindow _masses;
    private readonly double _highest,
        _tallestPoint;
    private readonly bool _tallestIsCeiling;

    public Saturation(Chromatogram trace)
    {
        (_scans, _masses) = trace.Source ?? ([], default);
        _times = [.. _scans.Select(scan => scan.Time.GetValueOrDefault())];
        _highest = TensorPrimitives.Max(trace.Intensities.Span);
        _tallestPoint = _scans.Select(Tallest).DefaultIfEmpty().Max();
        var reached = Enumerable.Range(0, _scans.Count).Where(i => Tallest(_scans[i]) == _tallestPoint).ToList();
        _tallestIsCeiling =
            _tallestPoint > 0
            && (
                IsFullScale(_tallestPoint)
                || (
                    _tallestPoint > 1000 * Step(_scans[reached[0]])
                    && (reached.Zip(reached.Skip(2)).Any(pair => pair.Second - pair.First == 2) || reached.Any(IsReachedThrice))
                )
            );

        bool IsReachedThrice(int i) => _scans[i].Intensities.Span.Count(_tallestPoint) >= 3;

        // Small whole counts are equal by chance.
        static double Step(MassSpectrum scan) => double.IsInteger(Tallest(scan)) ? 1 : 0;
    }

    /// <summary>Whether a stretch with no peak lies wholly at the top of the range, where none could show.</summary>
    public static bool IsPinned(Chromatogram trace, double from, double to)
    {
        var values = trace.Intensities.ToArray();
        var (lowest, highest) = (values.Min(), values.Max());
        var inside = values.Where((_, i) => trace.Times.Span[i] >= from && trace.Times.Span[i] <= to).ToList();
        return highest > 10 * Math.Abs(lowest) && inside.Count(value => value > (1 - Level) * highest) >= Math.Max(3, inside.Count / 2);
    }

    /// <param name="group">The points of the peak and of those that are fused with it.</param>
    /// <param name="height">Above the baseline.</param>
    public Flag? Of(PreparedTrace trace, Outline peak, (int Start, int End) group, double height, double noise)
    {
        var part = trace.Recorded[group.Start..(group.End + 1)];
        var own = (peak.Start - group.Start)..(peak.End - group.Start + 1);

        // In coarse steps, the top of any peak has equal values.
        noise = Math.Max(noise, CommonStep(part));
        if ((height > 100 * noise && trace.IsClipped(peak.Start, peak.End, peak.Width)) || IsLevelTop(part, own, _highest, noise))
        {
            return MassFlags.FlatTop;
        }

        var (first, last) = (IndexOf(trace.Times[group.Start]), IndexOf(trace.Times[group.End]));
        var (start, end) = (IndexOf(trace.Times[peak.Start]), IndexOf(trace.Times[peak.End]));
        var mass = _scans.Count == 0 ? null : AtCeiling(start, end, first, last) ?? (height > 30 * noise ? Clipped() : null);
        return mass is null ? null : MassFlags.IonSaturated(mass.Value);

        int? Clipped()
        {
            var apex = _scans[IndexOf(trace.Times[peak.Apex])].ToNominal();
            var ions = apex
                .Masses.ToArray()
                .Zip(apex.Intensities.ToArray())
                .Where(ion => ion.Second > LeastIon * height)
                .OrderByDescending(ion => ion.Second)
                .Select(ion => (Mass: (int)ion.First, Values: IonTrace((int)ion.First, first, last)))
                .Where(ion => ion.Values.Max() - ion.Values.Min() > LeastIon * height)
                .ToList();
            var inside = (start - first)..(end - first + 1);
            return ions.Where(ion => Counts(ion.Mass))
                .Where(ion => IsLevelTop(ion.Values, inside, _tallestPoint, noise) || GivesWay(ion.Values))
                .Select(ion => (int?)ion.Mass)
                .FirstOrDefault();

            // Against one weaker ion alone it may be another compound that changes, so the strongest three must agree.
            bool GivesWay(double[] own) =>
                own[inside].Max() is var top
                && top > 0.5 * _tallestPoint
                && ions.Where(ion => ion.Values[inside].Max() < 0.7 * top).Take(3).ToList() is [_, ..] weaker
                && weaker.TrueForAll(ion => IsSquashed(own[inside], ion.Values[inside]));
        }
    }

    /// <summary>The gap by which many of the levels are apart, or zero.</summary>
    private static double CommonStep(double[] values)
    {
        var levels = values.Distinct().Order().ToList();
        var gaps = levels.Zip(levels.Skip(1), (low, high) => (float)(high - low)).CountBy(gap => gap);
        return gaps.Where(gap => gap.Value >= Math.Max(4, levels.Count / 5)).Select(gap => gap.Key).DefaultIfEmpty().Min();
    }

    private static double Tallest(MassSpectrum scan) => scan.Count == 0 ? 0 : TensorPrimitives.Max(scan.Intensities.Span);

    /// <summary>Just under a power of two, where a converter's count or a vendor's packed number ends.</summary>
    private static bool IsFullScale(double value) =>
        value > 60_000
        && double.IsInteger(value)
        && Math.Pow(2, Math.Ceiling(Math.Log2(value))) is var full
        && value < full
        && value > full * (1 - 1.0 / 8192);

    /// <summary>Whether the top is level for longer than that of any smooth peak, or of two fused ones, whose top is a quartic.</summary>
    /// <param name="highest">Noise may hide the level only near this, the highest value that the detector gave.</param>
    private static bool IsLevelTop(double[] values, Range peak, double highest, double noise)
    {
        var apex = peak.Start.Value + TensorPrimitives.IndexOfMax<double>(values.AsSpan(peak));
        var (top, height) = (values[apex], values[apex] - values.Min());
        var width = Maxima.Width(values, apex, top - height / 2, 0, values.Length - 1);
        return (height > 100 * noise && IsLevel(Level))
            || (top > highest - 0.1 * height && height > 25 * noise && (IsLevel(Math.Max(Level, 4.5 * noise / height)) || IsBroad()));

        // A plateau may ripple or sag. Two fused peaks with no deeper dip between them reach 0.58 and 0.67 of their width at these depths.
        bool IsBroad() => width >= 4 && (ShareAt(0.05) > 0.62 || ShareAt(0.1) > 0.72);

        double ShareAt(double depth) => Maxima.Width(values, apex, top - depth * height, 0, values.Length - 1) / width;

        bool IsLevel(double share)
        {
            var (left, right) = (apex, apex);
            while (left > 0 && Math.Abs(top - values[left - 1]) <= share * height)
            {
                left--;
            }

            while (right < values.Length - 1 && Math.Abs(top - values[right + 1]) <= share * height)
            {
                right++;
            }

            return right - left >= 2 && right - left + 0.5 > 1.05 * Math.Pow(share, 0.25) * width;
        }
    }

    /// <summary>
    /// A detector may also give way by degrees. Then a strong ion is weaker against a weak one at the top than on both flanks.
    /// </summary>
    /// <remarks>A slow scan tilts the spectrum too, but one way on the front and the other way on the back.</remarks>
    private static bool IsSquashed(double[] own, double[] rest)
    {
        var (apex, restFloor, ownFloor) = (TensorPrimitives.IndexOfMax<double>(rest), rest.Min(), own.Min());
        var height = rest[apex] - restFloor;

        // A strong ion that does not rise with the peak is background, or a lock mass.
        if (height <= 0 || own.Max() - ownFloor < height || Math.Max(rest[0], rest[^1]) - restFloor > 0.1 * height)
        {
            return false;
        }

        var (front, top, back) = (Ratios(0, apex, 0.1, 0.55), Ratios(0, own.Length, 0.8, 1), Ratios(apex, own.Length, 0.1, 0.55));
        if (front.Count == 0 || back.Count == 0 || Math.Min(front[0], back[^1]) <= 0)
        {
            return false;
        }

        // Another compound under one flank would raise that flank alone.
        var (least, most) = (Math.Min(front.Average(), back.Average()), Math.Max(front.Average(), back.Average()));
        return top.Max() < Math.Min(front.Min(), back.Min()) && top.Average() < least - Math.Max(0.06 * least, most - least);

        List<double> Ratios(int from, int to, double lowest, double highest) =>
            [
                .. Enumerable
                    .Range(from, to - from)
                    .Where(i => rest[i] - restFloor >= lowest * height && rest[i] - restFloor <= highest * height)
                    .Select(i => (own[i] - ownFloor) / (rest[i] - restFloor)),
            ];
    }

    private bool Counts(double mass) => mass >= _masses.From && mass < _masses.To;

    /// <summary>An ion of the background that is at the ceiling all along takes nothing from a peak.</summary>
    private int? AtCeiling(int start, int end, int first, int last)
    {
        for (var i = start; i <= end && _tallestIsCeiling; i++)
        {
            foreach (var mass in MassesAtCeiling(i))
            {
                if (!MassesAtCeiling(first).Intersect(MassesAtCeiling(last)).Contains(mass))
                {
                    return mass;
                }
            }
        }

        return null;

        IEnumerable<int> MassesAtCeiling(int i) =>
            Enumerable
                .Range(0, _scans[i].Count)
                .Where(k => _scans[i].Intensities.Span[k] == _tallestPoint && Counts(_scans[i].Masses.Span[k]))
                .Select(k => MassSpectrum.Nominal(_scans[i].Masses.Span[k]));
    }

    private double[] IonTrace(int mass, int first, int last) =>
        [.. Enumerable.Range(first, last - first + 1).Select(i => _scans[i].Sum(mass - 0.35, mass + 0.65))];

    private int IndexOf(double time) => Math.Max(0, Array.BinarySearch(_times, time));
}
