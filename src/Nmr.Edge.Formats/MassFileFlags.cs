using Nmr.Edge.Signals;

namespace Nmr.Edge.Formats;

/// <summary>Every flag that reading mass spectra can raise.</summary>
internal static class MassFileFlags
{
    public static readonly Flag TimesOutOfOrder = Flag.Warning(
        "times-out-of-order",
        "The scans are not stored in order of time. Chromatograms put them in order."
    );

    public static readonly Flag TimeUnitAssumed = Flag.Warning(
        "time-unit-assumed",
        "The file gives no unit of time, so seconds are assumed. For a table, give --time-unit."
    );

    public static readonly Flag AxisIsTime = Flag.Warning(
        "axis-is-time",
        "This raw scan is stored against time, not m/z, so it is read as a trace."
    );

    public static Flag CutShort(int read, int? declared) =>
        Flag.Warning(
            "run-cut-short",
            $"The file ends early. Its first {read} scans{(declared is null ? "" : $", of {declared},")} are whole and were read."
        );

    public static Flag BadPoints(long count) =>
        Flag.Warning("bad-points", $"{count} points were left out, because the m/z or the intensity is unset, not finite or absurd.");
}
