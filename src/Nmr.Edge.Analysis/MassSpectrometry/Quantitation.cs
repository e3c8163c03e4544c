using Nmr.Edge.Analysis.Metrology;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>Where a compound is looked for in a run.</summary>
/// <param name="Mass">Its quantitation ion, or null for the total ion current.</param>
/// <param name="Time">Its retention time, in seconds.</param>
/// <param name="Window">How far from that its apex may be, in seconds.</param>
public sealed record TargetCompound(string Name, double? Mass, double Time, double Window);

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

        var (trace, _, _, peaks) = PeakIntegration.Find(target.Mass is { } mass ? run.Ion(mass) : run.TotalIon(), options);
        var inside = peaks.Where(peak => Math.Abs(peak.Time - target.Time) <= target.Window).ToList();

        // A ripple that happens to be nearer must not displace the compound.
        var rivals = inside.FindAll(peak => peak.Area.Value >= 0.2 * inside.Max(other => other.Area.Value));
        if (rivals.MinBy(peak => Math.Abs(peak.Time - target.Time)) is { } nearest)
        {
            return new CompoundResponse(
                nearest.Area,
                nearest,
                rivals.Count > 1 ? [.. nearest.Flags, MassFlags.SeveralPeaks] : nearest.Flags
            );
        }

        return trace.Times.Span is [var first, .., var last] && first <= target.Time - target.Window && last >= target.Time + target.Window
            ? new CompoundResponse(
                PeakIntegration.Between(trace, target.Time - target.Window, target.Time + target.Window),
                null,
                [MassFlags.NotDetected]
            )
            : new CompoundResponse(Unknown(""), null, [MassFlags.NotScanned]);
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
        );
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
