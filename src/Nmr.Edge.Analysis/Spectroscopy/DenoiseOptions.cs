using Nmr.Edge.Numerics.Wavelets;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>
/// All but <see cref="Auto"/> are from L. P. Menezes' dissertation on wavelet filters for MR spectroscopy (IFSC/USP, 2017).
/// </summary>
public enum DenoiseMethod
{
    /// <summary>Hard thresholds on an undecimated transform, with the noise measured level by level.</summary>
    Auto,

    /// <summary>The finest details only, with the soft threshold that minimises Stein's unbiased risk.</summary>
    Sure,

    /// <summary>Six levels, with a soft threshold of one standard deviation.</summary>
    Sigma,

    /// <summary>As <see cref="Sigma"/>, on what fitted Lorentzians leave.</summary>
    Fit,

    /// <summary>Keeps the start of the FID that the spectrum implies.</summary>
    Fourier,
}

/// <summary>A filter and its settings. What is null is the method's own.</summary>
public sealed record DenoiseOptions(DenoiseMethod Method = DenoiseMethod.Auto)
{
    public const int MostLevels = 16;

    /// <summary>The names that <see cref="Wavelet"/> may have.</summary>
    public static IEnumerable<string> Wavelets => Numerics.Wavelets.Wavelet.ByName.Keys;

    /// <summary><c>sym4</c> for <see cref="DenoiseMethod.Auto"/>, and <c>meyer</c> for the rest.</summary>
    public string? Wavelet { get; init; }

    /// <summary>Fewer are used where the spectrum is too short.</summary>
    public int? Levels { get; init; }

    /// <summary>Whether a coefficient above the threshold is kept whole.</summary>
    public bool? Hard { get; init; }

    /// <summary>For <see cref="DenoiseMethod.Fourier"/>: how many points of the FID are kept.</summary>
    public int? Keep { get; init; }

    /// <summary>Where there is only noise. Null finds such places.</summary>
    public ShiftRange? NoiseRegion { get; init; }

    /// <summary>Why these settings do not go together, or null if they do.</summary>
    public string? Problem =>
        this switch
        {
            { Method: DenoiseMethod.Fourier, Keep: null or < 1 } => "the Fourier filter needs the number of points to keep.",
            { Method: not DenoiseMethod.Fourier, Keep: not null } => "only the Fourier filter has a number of points to keep.",
            { Levels: < 1 or > MostLevels } => $"the levels must be from 1 to {MostLevels}.",
            { Wavelet: { } name } when !Wavelets.Contains(name) => $"the wavelet must be one of {string.Join(", ", Wavelets)}.",
            { Method: DenoiseMethod.Auto, Wavelet: { } name } when Numerics.Wavelets.Wavelet.ByName[name] is not CompactWavelet =>
                "auto needs a wavelet with a finite filter, such as sym4.",
            _ => null,
        };
}
