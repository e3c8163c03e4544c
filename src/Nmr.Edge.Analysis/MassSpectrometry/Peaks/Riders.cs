using MathNet.Numerics.Interpolation;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Measures the peaks on a long tail again, with the tail taken away.</summary>
internal static class Riders
{
    /// <summary>In peak widths. So much of the trace after a tail shows the noise and the wander.</summary>
    private const double Margin = 60;

    /// <summary>The share of a tail's sag under one peak that the fit may miss.</summary>
    private const double UnseenBend = 0.003;

    private const string Cause = "long tail";

    /// <param name="peaks">As they were found on the trace itself. They are changed in place, as is their baseline.</param>
    /// <param name="search">Sets up the same search on another trace.</param>
    public static void Remeasure(
        PreparedTrace trace,
        List<(ChromatographicPeak Peak, PeakRegion Region)> peaks,
        double[] baseline,
        Func<PreparedTrace, StretchPeaks> search
    )
    {
        var times = trace.Times;
        foreach (var tail in LongTail.All(trace))
        {
            var window = tail.Start..(int)Math.Min(trace.Count, tail.End + Margin * trace.Width);
            var (from, to) = (times[tail.Start], times[tail.End]);
            var under = Array.ConvertAll(times[window], time => tail.At(time - from));
            var level = new PreparedTrace(trace, window, trace, under);
            var rest = search(level);
            var riders = rest.Measure(to).ToList();
            riders.RemoveAll(rider => rider.Peak.Height < 2 * LongTail.Tolerance * tail.At(rider.Peak.Time - from));
            to = riders.Select(rider => rider.Peak.GroupEnd).Append(to).Max();
            var before = peaks.FindAll(found => found.Peak.Time > from && found.Peak.Time <= to);
            before.RemoveAll(found => !riders.Exists(rider => Holds(rider.Peak, found.Peak.Time)) && Remains(level, found.Peak));

            // A group that either end of the window cuts was better seen in the whole trace.
            var isCut = riders.Exists(rider => !rider.Peak.IsValid && rider.Peak.GroupStart <= from && tail.Start > 0)
                || (to >= times[window][^1] && window.End.Value < trace.Count);
            var curve = rest.Baseline.Zip(under, (left, taken) => left + taken).Where((_, i) => level.Times[i] <= to).ToArray();
            var floor = trace.Smooth[window].Min();
            var sinks = curve.Min() < floor - 0.1 * Math.Abs(floor) - 4 * trace.SmoothNoise;
            if (!isCut && !sinks && !IsAsGood(before.ConvertAll(found => found.Peak), riders.ConvertAll(rider => rider.Peak)))
            {
                peaks.RemoveAll(before.Contains);
                peaks.AddRange(riders.Select(rider => OnTail(rider, Bridge(rider.Peak, riders), tail, from)));
                curve.CopyTo(baseline, tail.Start);
            }

            DoubtParent(trace, peaks, from, to);
        }
    }

    private static bool Holds(ChromatographicPeak peak, double time) => time >= peak.Start && time <= peak.End;

    /// <summary>Whether a peak is still there without the tail, or was only a bend that the baseline missed.</summary>
    private static bool Remains(PreparedTrace level, ChromatographicPeak peak)
    {
        var line = LinearSpline.InterpolateSorted(level.Times, level.Smooth);
        var sides = (line.Interpolate(peak.Time - peak.Width) + line.Interpolate(peak.Time + peak.Width)) / 2;
        return line.Interpolate(peak.Time) - sides > 0.3 * peak.Height;
    }

    /// <summary>A short tail is shared out better by fitted shapes, and a slight one changes nothing.</summary>
    private static bool IsAsGood(List<ChromatographicPeak> plain, List<ChromatographicPeak> riders) =>
        (riders.Count > 0 || plain.Count == 0)
        && riders.TrueForAll(rider =>
            plain.Exists(peak =>
                Math.Abs(peak.Time - rider.Time) < rider.Width / 2
                && peak.Area.U95 < 1.25 * rider.Area.U95
                && (peak.IsValid || !rider.IsValid)
                && Math.Abs(peak.Area.Value - rider.Area.Value) < (peak.Split == PeakSplit.None ? 1 : 3) * rider.Area.U95
            )
        );

    /// <summary>
    /// The times between which the tail is hidden, by this peak and by those that follow each other too closely to show it.
    /// </summary>
    private static (double From, double To) Bridge(ChromatographicPeak peak, List<(ChromatographicPeak Peak, PeakRegion Region)> riders)
    {
        var (from, to) = (peak.GroupStart, peak.GroupEnd);
        foreach (var (other, _) in riders.Concat(riders.AsEnumerable().Reverse()))
        {
            if (other.GroupStart < to + 2 * peak.Width && other.GroupEnd > from - 2 * peak.Width)
            {
                (from, to) = (Math.Min(from, other.GroupStart), Math.Max(to, other.GroupEnd));
            }
        }

        return (from, to);
    }

    private static (ChromatographicPeak, PeakRegion) OnTail(
        (ChromatographicPeak Peak, PeakRegion Region) rider,
        (double From, double To) bridge,
        LongTail tail,
        double from
    )
    {
        // Where it is hidden the tail's bend is inferred, and the longer that is, the more of it is in doubt.
        var ((peak, region), length) = (rider, bridge.To - bridge.From);
        var chord = double.Lerp(tail.At(bridge.From - from), tail.At(bridge.To - from), (peak.Time - bridge.From) / length);
        var sag = Math.Min(chord, 2 * tail.At(peak.Time - from)) - tail.At(peak.Time - from);
        var share = Math.Min(0.5, UnseenBend * Math.Pow(length / peak.Width / 5, 4));
        var area = peak.Area.Widen(new Doubt(Cause, share * sag * (peak.End - peak.Start)));
        peak = peak with { Area = area, Flags = [.. peak.Flags, MassFlags.OnATail] };
        return (peak, new(region.Times, Raised(region.Bottom), Raised(region.Top)));

        double[] Raised(double[] levels) => [.. levels.Zip(region.Times, (level, time) => level + tail.At(time - from))];
    }

    /// <summary>The baseline takes most of a long tail from the peak that it belongs to.</summary>
    private static void DoubtParent(PreparedTrace trace, List<(ChromatographicPeak Peak, PeakRegion Region)> peaks, double from, double to)
    {
        var place = peaks.FindLastIndex(found => found.Peak.Time <= from && found.Peak.End > from - (found.Peak.End - found.Peak.Time));
        if (place < 0)
        {
            return;
        }

        var (parent, line) = (peaks[place].Peak, LinearSpline.InterpolateSorted(trace.Times, trace.Smooth));
        var (start, first, last) = (parent.Start, line.Interpolate(parent.Start), line.Interpolate(to));
        var others = peaks.Where(found => found.Peak != parent && found.Peak.Time > start && found.Peak.Time <= to);
        var whole = line.Integrate(start, to) - (to - start) * Math.Max(first, last) - others.Sum(found => found.Peak.Area.Value);
        var lost = whole - parent.Area.Value;
        if (lost > parent.Area.U95 + 2 * trace.SmoothNoise * (to - start))
        {
            var area = parent.Area.Widen(new Doubt(Cause, lost + (to - start) * Math.Abs(first - last)));
            IReadOnlyList<Flag> flags = parent.IsValid && lost > 0.5 * area.Value ? [.. parent.Flags, MassFlags.AreaUnsure] : parent.Flags;
            peaks[place] = peaks[place] with { Peak = parent with { Area = area, Flags = flags } };
        }
    }
}
