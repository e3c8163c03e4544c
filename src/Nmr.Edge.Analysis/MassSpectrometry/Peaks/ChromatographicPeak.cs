using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.MassSpectrometry;

/// <summary>How a peak was parted from its neighbours.</summary>
public enum PeakSplit
{
    /// <summary>It stands alone.</summary>
    None,

    /// <summary>By a perpendicular drop at the valley.</summary>
    Drop,

    /// <summary>By fitted shapes.</summary>
    Fit,
}

/// <summary>What a peak's area is measured from.</summary>
internal enum BaselineKind
{
    /// <summary>One smooth curve under all the peaks.</summary>
    Curve,

    /// <summary>A straight line from each valley to the next.</summary>
    Valley,

    /// <summary>The curve, but a small peak on the flank of a large one is cut off by a tangent.</summary>
    Skim,
}

public sealed record PeakOptions
{
    /// <summary>How many times the noise, after smoothing, a peak must stand out.</summary>
    public double Threshold { get; init; } = 6;

    /// <summary>Of a typical peak at half height, in seconds. Null measures it.</summary>
    public double? Width { get; init; }

    public double MinimumHeight { get; init; }

    public double MinimumArea { get; init; }

    /// <summary>False always splits fused peaks by a drop at the valley, and looks for no shoulders.</summary>
    public bool FitShapes { get; init; } = true;

    internal BaselineKind Baseline { get; init; }

    /// <summary>The user's own peaks, in seconds. Each takes the place of those that were found between its limits.</summary>
    internal IReadOnlyList<(double From, double To)> Limits { get; init; } = [];

    /// <returns>Null if it is none of <c>curve</c>, <c>valley</c> and <c>skim</c>.</returns>
    internal static BaselineKind? BaselineNamed(string name) =>
        name switch
        {
            "curve" => BaselineKind.Curve,
            "valley" => BaselineKind.Valley,
            "skim" => BaselineKind.Skim,
            _ => null,
        };
}

/// <summary>An integrated peak. Times are in seconds.</summary>
/// <param name="Height">Above the baseline.</param>
/// <param name="Area">In the signal's unit times seconds. Its uncertainty covers the noise, the baseline and any split.</param>
/// <param name="Width">At half height.</param>
public sealed record ChromatographicPeak(
    double Time,
    double Start,
    double End,
    double Height,
    Quantity Area,
    double Width,
    double SignalToNoise,
    PeakSplit Split
)
{
    /// <summary>Where the signal leaves the baseline, before this peak and any that are fused with it.</summary>
    public double GroupStart { get; init; } = Start;

    public double GroupEnd { get; init; } = End;

    public IReadOnlyList<Flag> Flags { get; init; } = [];

    internal bool IsValid => !Flags.Any(flag => flag.Invalidates);
}

/// <summary>What was counted as a peak: at each time, all between two levels.</summary>
internal sealed record PeakRegion(double[] Times, double[] Bottom, double[] Top);

/// <param name="Trace">As it was integrated: points at the same time are averaged.</param>
/// <param name="Baseline">At each of its times.</param>
/// <param name="Noise">The standard deviation of one point.</param>
public sealed record IntegratedTrace(Chromatogram Trace, double[] Baseline, double Noise, IReadOnlyList<ChromatographicPeak> Peaks)
{
    /// <summary>For each peak.</summary>
    internal IReadOnlyList<PeakRegion> Regions { get; init; } = [];

    /// <summary>Where the baseline breaks, in seconds. A peak that lay there would not have been seen.</summary>
    internal IReadOnlyList<(double From, double To)> Breaks { get; init; } = [];
}
