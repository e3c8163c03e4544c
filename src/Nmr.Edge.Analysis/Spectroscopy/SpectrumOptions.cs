namespace Nmr.Edge.Analysis.Spectroscopy;

public enum BaselineShape
{
    /// <summary>A spline, as stiff as the empty parts of the spectrum allow.</summary>
    Auto,
    Linear,
    None,
}

/// <summary>How an FID or a spectrum is processed. What is left null is found from the data.</summary>
public sealed record SpectrumOptions
{
    /// <summary>Exponential broadening in hertz. Null is 5 for carbon and 0.3 for the rest.</summary>
    public double? LineBroadening { get; init; }

    /// <summary>The Fourier filter: only this many points from the start of the signal are kept.</summary>
    public int? Truncate { get; init; }

    /// <summary>The spectrum has this many times the FID's points, rounded up to a power of two.</summary>
    public int ZeroFill { get; init; } = 2;

    /// <summary>See <see cref="Phase.Zero"/>.</summary>
    public double? ZeroOrderDegrees { get; init; }

    /// <summary>See <see cref="Phase.First"/>. Where only the zero order is given, this is 0.</summary>
    public double? FirstOrderDegrees { get; init; }

    public BaselineShape Baseline { get; init; }

    /// <summary>Whether to look for TMS, TSP or DSS near 0 ppm and set it to 0. <see cref="Reference"/> takes its place.</summary>
    public bool FindStandard { get; init; } = true;

    public ReferenceLine? Reference { get; init; }

    /// <summary>A filter for the spectrum that is shown and picked. Areas come from the spectrum before it.</summary>
    public DenoiseOptions? Denoise { get; init; }

    /// <summary>Peaks below this share of the tallest are not listed, even where they stand out from the noise.</summary>
    public double PeakThreshold { get; init; } = 0.001;

    /// <summary>Where there is only noise. Null finds such places.</summary>
    public ShiftRange? NoiseRegion { get; init; }

    public IReadOnlyList<AreaRegion> Regions { get; init; } = [];

    /// <summary>
    /// Whether lines may point down, as in an edited or a difference spectrum. Null goes by the nucleus and the pulse program.
    /// </summary>
    internal bool? AllowsNegative { get; init; }

    public QualityLimits Limits { get; init; } = new();
}

/// <summary>A known line that fixes the axis: the tallest peak within the window is moved to the shift.</summary>
public sealed record ReferenceLine(double Ppm, ShiftRange Window)
{
    /// <summary>A line that is already within 0.2 ppm of its shift.</summary>
    public static ReferenceLine Near(double ppm) => new(ppm, new ShiftRange(ppm - 0.2, ppm + 0.2));
}

/// <summary>A region whose area is wanted.</summary>
public sealed record AreaRegion(ShiftRange Range)
{
    public const int MostLines = 30;

    /// <summary>Whether to fit lines to it. The area is then that of the whole lines, wings included.</summary>
    public bool Deconvolve { get; init; }

    /// <summary>How many lines to fit. Null adds lines while they are needed.</summary>
    public int? Lines { get; init; }

    /// <summary>Of the fitted lines, only those centred here count. Null counts them all.</summary>
    public ShiftRange? Select { get; init; }

    /// <summary>A sum stands on the straight line through this many ppm on either side, which takes out its neighbours' wings.</summary>
    public double Flanks { get; init; }
}

/// <summary>What must hold before a spectrum's numbers are believed. A limit that is null is not checked.</summary>
public sealed record QualityLimits
{
    /// <summary>Of the reference line, or failing one the tallest, at half height and with the broadening.</summary>
    public double? LeastWidthHertz { get; init; }

    public double? MostWidthHertz { get; init; }

    public double? LeastCelsius { get; init; }

    public double? MostCelsius { get; init; }

    /// <summary>The longest T1 among the lines that matter, in seconds.</summary>
    public double? T1 { get; init; }

    /// <summary>The share of its full signal that such a line must give in each scan.</summary>
    public double LeastRecovery { get; init; } = 0.99;

    public double? LeastSignalToNoise { get; init; }
}
