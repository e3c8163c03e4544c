using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Where a compound is looked for in a run.</summary>
/// <param name="Mass">Its quantitation ion, or null for the total ion current.</param>
/// <param name="Time">Its retention time, in seconds.</param>
/// <param name="Window">How far from that its apex may be, in seconds.</param>
public sealed record TargetCompound(string Name, double? Mass, double Time, double Window)
{
    /// <summary>The user's own limits of its peak, in seconds.</summary>
    internal (double From, double To)? Limits { get; init; }
}

/// <summary>What a compound gave: an area, a ratio of areas, or an amount.</summary>
/// <param name="Peak">Null if none was found.</param>
public sealed record CompoundResponse(Quantity Value, ChromatographicPeak? Peak, IReadOnlyList<Flag> Flags)
{
    /// <summary>Where an amount's uncertainty comes from. Null for an area or a ratio.</summary>
    internal UncertaintyBudget? Budget { get; init; }
}

/// <summary>From a run to amounts: a compound's area, perhaps over an internal standard's, read off a calibration line.</summary>
public static class Quantitation
{
    /// <summary>The area of the compound's peak. With none in the window it is the window's own, which is zero within its uncertainty.</summary>
    /// <exception cref="MassAnalysisException">An ion is asked of a file with no spectra.</exception>
    public static CompoundResponse Area(MassRun run, TargetCompound target, PeakOptions? options = null)
    {
        if (target.Mass is not null && run.Scans.Count == 0)
        {
            throw new MassAnalysisException($"the file is a chromatogram with no spectra, so it has no ion for {target.Name}.");
        }

        var trace = target.Mass is { } mass ? run.Ion(mass) : run.TotalIon();
        var (from, to) = target.Limits ?? (target.Time - target.Window, target.Time + target.Window);
        var isCovered = trace.Times.Span is [var first, .., var last] && first <= from && last >= to;
        if (
            target.Limits is not null
            && trace.Times.ToArray().Count(time => time >= from && time <= to) is var points
            && (points < 3 || !isCovered)
        )
        {
            return new CompoundResponse(Unknown(""), null, [MassFlags.NotScanned]);
        }

        options ??= new();
        var found = PeakIntegration.Find(trace, target.Limits is { } limits ? options with { Limits = [limits] } : options);
        var inside = found.Peaks.Where(peak => peak.Time >= from && peak.Time <= to).ToList();

        // A ripple that happens to be nearer must not displace the compound, nor stand in for one that a break has hidden.
        var rivals = inside.FindAll(peak => inside.Count == 1 || peak.Area.Value >= 0.2 * inside.Max(other => other.Area.Value));
        if (rivals.MinBy(peak => Math.Abs(peak.Time - target.Time)) is { } nearest)
        {
            var isHidden = target.Limits is null && found.Breaks.Any(gap => gap.From < target.Time && gap.To > target.Time);
            IEnumerable<Flag> flags =
            [
                .. nearest.Flags,
                .. If(rivals.Count > 1, MassFlags.SeveralPeaks),
                .. If(isHidden, MassFlags.BaselineBreak),
            ];
            return new CompoundResponse(nearest.Area, nearest, [.. flags.Distinct()]);
        }

        if (!isCovered || !trace.Times.ToArray().Any(time => time >= from - target.Window && time <= to + target.Window))
        {
            return new CompoundResponse(Unknown(""), null, [MassFlags.NotScanned]);
        }

        // That nothing was found says that nothing is there only if a peak could have been seen.
        var area = PeakIntegration.Between(found.Trace, from, to);
        var blind =
            found.Breaks.Any(gap => gap.From < to && gap.To > from) ? MassFlags.BaselineBreak
            : Saturation.IsPinned(found.Trace, from, to) ? MassFlags.FlatTop
            : Math.Abs(area.Value) > 3 * area.U95 && area.U95 > 0 ? MassFlags.PeakOutsideWindow
            : null;
        return new CompoundResponse(area, null, blind is null ? [MassFlags.NotDetected] : [MassFlags.NotDetected, blind]);

        static Flag[] If(bool applies, Flag flag) => applies ? [flag] : [];
    }

    /// <summary>An area over an internal standard's, which cancels the size of the injection.</summary>
    public static CompoundResponse Ratio(CompoundResponse compound, CompoundResponse standard)
    {
        if (standard.Peak is null)
        {
            return compound with { Value = Unknown(""), Flags = [.. compound.Flags, MassFlags.NoInternalStandard] };
        }

        var (top, bottom) = (compound.Value, standard.Value);
        var ratio = top.Value / bottom.Value;
        var value = new Quantity(
            ratio,
            double.Hypot(top.U, ratio * bottom.U) / bottom.Value,
            double.Hypot(top.U95, ratio * bottom.U95) / bottom.Value,
            ""
        ).Naming([.. top.DoubtsOf(1 / bottom.Value), .. bottom.DoubtsOf(ratio / bottom.Value)]);
        return compound with { Value = value, Flags = [.. compound.Flags.Union(standard.Flags)] };
    }

    public static CompoundResponse Amount(CompoundResponse response, CalibrationLine line, string unit)
    {
        var estimate = double.IsFinite(response.Value.Value)
            ? line.Measure(response.Value.Value, BudgetSource.Parts("response", response.Value), unit)
            : null;
        var amount = estimate?.Quantity ?? Unknown(unit);
        var outside = response.Peak is not null && (amount.Value + amount.U95 < line.Lowest || amount.Value - amount.U95 > line.Highest);
        return response with
        {
            Value = amount,
            Budget = estimate?.Budget,
            Flags = outside ? [.. response.Flags, MassFlags.OutsideCalibration] : response.Flags,
        };
    }

    private static Quantity Unknown(string unit) => new(double.NaN, double.NaN, double.NaN, unit);
}
