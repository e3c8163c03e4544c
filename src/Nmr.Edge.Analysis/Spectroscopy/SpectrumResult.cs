using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A region's area, and the lines fitted to it if it was deconvolved.</summary>
/// <param name="Area">
/// In the signal's unit times ppm. For an FID that is the lines' amplitude at its start. Null where a flag says why not.
/// </param>
public sealed record RegionArea(AreaRegion Region, Quantity? Area, IReadOnlyList<FittedLine> Lines)
{
    internal Estimate? Estimate { get; init; }
}

/// <summary>A processed spectrum, and what was found in it.</summary>
public sealed record SpectrumResult
{
    /// <summary>Phased, level and referenced, and denoised if that was asked for. Null where the data are unusable.</summary>
    public Spectrum? Spectrum { get; init; }

    /// <summary>From the highest shift to the lowest.</summary>
    public IReadOnlyList<SpectrumPeak> Peaks { get; init; } = [];

    /// <summary>One for each region asked for, in order. They come from the spectrum before denoising.</summary>
    public IReadOnlyList<RegionArea> Areas { get; init; } = [];

    /// <summary>The standard deviation of a point, before denoising.</summary>
    public double? Noise { get; init; }

    /// <summary>The tallest point over <see cref="Noise"/>. Null where there is no noise.</summary>
    public double? SignalToNoise { get; init; }

    /// <summary>The correction that was applied. Null where the spectrum arrived phased.</summary>
    public Phase? Phase { get; init; }

    public double? LineBroadening { get; init; }

    /// <summary>What was added to every shift. Null where no line was used as a reference.</summary>
    public double? ReferenceShift { get; init; }

    /// <summary>At half height, of the reference line or, failing one, the tallest.</summary>
    public double? LineWidthHertz { get; init; }

    public IReadOnlyList<Flag> Flags { get; init; } = [];

    public bool IsValid => !Flags.Any(flag => flag.Invalidates);

    internal SpectrumDoubt? Doubt { get; init; }

    /// <summary>One area over the sum of some, with what they share of noise, phase and baseline allowed for.</summary>
    /// <param name="area">Its place in <see cref="Areas"/>.</param>
    /// <param name="whole">The places of those that it is a share of. They may include it.</param>
    /// <param name="scale">What the whole counts as: 100 for percent, or its number of protons.</param>
    /// <returns>Null where an area is missing, or the whole does not stand out from its own uncertainty.</returns>
    public Quantity? Share(int area, IReadOnlyList<int> whole, double scale, string unit)
    {
        if (Doubt is null || Areas[area].Estimate is not { } part || whole.Count == 0 || whole.Any(index => Areas[index].Estimate is null))
        {
            return null;
        }

        var total = whole.Select(index => Areas[index].Estimate!).Aggregate((sum, next) => sum.Plus(next));
        return Math.Abs(total.Value) > 2 * Doubt.Of(total, unit).U95 ? Doubt.Of(part.Over(total, scale), unit) : null;
    }
}
