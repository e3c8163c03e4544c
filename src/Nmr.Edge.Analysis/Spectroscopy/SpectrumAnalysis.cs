using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>From an FID or a spectrum to peaks and areas, with no hand on it. Bad data give flags, never an exception.</summary>
public static class SpectrumAnalysis
{
    private const int FewestPoints = Denoising.FewestPoints;

    /// <summary>
    /// Transforms, phases, levels and references a <see cref="Fid"/>, or does what a <see cref="Spectrum"/> still needs of that.
    /// </summary>
    /// <returns>The spectrum, with every flag raised on the way. It has no points where the data are unusable.</returns>
    public static Spectrum ToSpectrum(Signal signal, SpectrumOptions? options = null)
    {
        var result = Analyse(signal, options);
        return (result.Spectrum ?? new Spectrum(default, default) { Name = signal.Name }) with { Flags = result.Flags };
    }

    /// <param name="signal">A <see cref="Fid"/> or a <see cref="Spectrum"/>.</param>
    public static SpectrumResult Analyse(Signal signal, SpectrumOptions? options = null)
    {
        options ??= new();
        List<Flag> flags = [.. signal.Flags];
        if (Prepare(signal, options, flags) is not { } raw)
        {
            return new SpectrumResult { Flags = flags, Areas = [.. options.Regions.Select(region => new RegionArea(region, null, []))] };
        }

        // The axis is set before anything is known of the regions, the threshold or the filter, so that none of them can move it.
        var correction = new Correction(signal, raw, options);
        raw = correction.Raw;
        flags.AddRange(correction.Flags);
        var (real, imaginary, doubt) = correction.Level(null);
        var spectrum = new Spectrum(raw.Ppm, real)
        {
            Megahertz = raw.Megahertz,
            Referencing = raw.Referencing,
            Conditions = raw.Conditions,
        };
        var sigma = NoiseLevel.Find(real).Sigma;
        var least = options.Reference is null ? new SpectrumOptions().PeakThreshold * doubt.Background.Real.Max() : 0;
        var lines = Peaks(raw, real, sigma, 7.5 * sigma, least);
        var reference = Reference(spectrum, lines, Math.Sqrt(WhiteVariance(sigma)), options, flags);
        var width = (reference?.Line ?? lines.MaxBy(peak => peak.Height))?.WidthPpm * raw.Megahertz;
        TensorPrimitives.Add(raw.Ppm, reference?.Shift ?? 0, raw.Ppm);
        if (options.Regions.Count > 0)
        {
            var declared = new bool[raw.Ppm.Length];
            foreach (var region in options.Regions)
            {
                declared.AsSpan(region.Range.PointsOf(raw.Ppm)).Fill(true);
            }

            (real, imaginary, doubt) = correction.Level(declared);
        }

        spectrum = new Spectrum(raw.Ppm, real, raw.HasImaginary ? imaginary : default)
        {
            Megahertz = raw.Megahertz,
            Referencing = reference is null ? raw.Referencing : Referencing.Set,
            Conditions = raw.Conditions,
            Unit = signal.Unit,
            Name = signal.Name,
        };
        var noise = Noise(spectrum, real, options, flags);
        var filtered = Filtered(spectrum, options, flags);
        var tallest = TensorPrimitives.Max<double>(real);

        // A filter that leaves less noise between the lines lets a smaller rise count as a peak.
        var prominence = filtered is null ? 7.5 * noise.Sigma : Math.Max(3.5 * noise.Sigma, 7.5 * filtered.NoiseAfter);
        var peaks = Peaks(raw, filtered?.Values.ToArray() ?? real, noise.Sigma, prominence, options.PeakThreshold * tallest);
        double? signalToNoise = noise.Sigma > 1e-15 * tallest && noise.Sigma > 0 ? tallest / noise.Sigma : null;
        flags.AddRange(
            peaks.Count == 0 ? [SpectrumFlags.NoSignal] : QualityGates.Check(options.Limits, raw.Conditions, width, signalToNoise)
        );
        if (-doubt.Background.Real.Min() > Math.Max(0.25 * doubt.Background.Real.Max(), 6 * noise.Sigma))
        {
            flags.Add(SpectrumFlags.NegativePeaks);
        }

        doubt = doubt with { WhiteVariance = WhiteVariance(noise.Sigma), ShiftDoubt = reference?.Doubt ?? 0 };
        List<RegionArea> areas = [.. options.Regions.Select(region => RegionAreas.Measure(spectrum, region, noise.Sigma, doubt, flags))];
        flags.AddRange(RegionAreas.Review(areas, doubt, options.AllowsNegative ?? raw.Conditions.MayPointDown()));
        return new SpectrumResult
        {
            Spectrum = filtered is null
                ? spectrum
                : new Spectrum(spectrum.Ppm, filtered.Values)
                {
                    Megahertz = spectrum.Megahertz,
                    Referencing = spectrum.Referencing,
                    Conditions = spectrum.Conditions,
                    Unit = spectrum.Unit,
                    Name = spectrum.Name,
                },
            Peaks = peaks,
            Areas = areas,
            Noise = noise.Sigma,
            SignalToNoise = signalToNoise,
            Phase = correction.Phase,
            LineBroadening = raw.Broadening,
            ReferenceShift = reference?.Shift,
            LineWidthHertz = width,
            Flags = flags,
            Doubt = doubt,
        };

        double WhiteVariance(double noise) => doubt.Background.WhiteVariance ?? noise * noise * raw.Oversampling;
    }

    /// <summary>The real part at other shifts, by straight lines between its points; zero beyond its ends.</summary>
    /// <param name="ppm">Falling.</param>
    public static double[] ValuesAt(Spectrum spectrum, ReadOnlySpan<double> ppm)
    {
        var own = spectrum.Ppm.Span;
        var values = new double[ppm.Length];
        for (int i = 0, k = 1; i < ppm.Length && own.Length > 1; i++)
        {
            while (k < own.Length - 1 && own[k] > ppm[i])
            {
                k++;
            }

            var share = (own[k - 1] - ppm[i]) / (own[k - 1] - own[k]);
            values[i] = share is >= 0 and <= 1 ? double.Lerp(spectrum.Real.Span[k - 1], spectrum.Real.Span[k], share) : 0;
        }

        return values;
    }

    private static RawSpectrum? Prepare(Signal signal, SpectrumOptions options, List<Flag> flags)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.ZeroFill, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Truncate ?? 1, 1);
        var raw = signal switch
        {
            Fid { Real.Length: < FewestPoints } or Spectrum { Real.Length: < FewestPoints } => null,
            Fid fid => RawSpectrum.Of(fid, options),
            Spectrum spectrum => RawSpectrum.Of(spectrum),
            _ => throw new ArgumentException("Only an FID or a spectrum can be analysed.", nameof(signal)),
        };
        if (raw is not { IsSound: true })
        {
            flags.Add(raw is null ? SpectrumFlags.TooFewPoints : SpectrumFlags.BadData);
            return null;
        }

        var isTurned = (options.ZeroOrderDegrees ?? 0, options.FirstOrderDegrees ?? 0) != (0, 0);
        raw = isTurned ? raw.WithImaginary() ?? raw : raw;
        Flag?[] found =
        [
            signal is Fid recorded && QualityGates.IsClipped(recorded) ? SpectrumFlags.Clipped : null,
            raw.Undecayed > 0.05 && options.Truncate is null ? SpectrumFlags.CutShort : null,
            !raw.IsFromFid && (options.LineBroadening is not (null or 0) || options.Truncate is not null) ? SpectrumFlags.NotAnFid : null,
            isTurned && !raw.HasImaginary ? SpectrumFlags.NoImaginaryPart : null,
        ];
        flags.AddRange(found.OfType<Flag>());
        return raw;
    }

    private static List<SpectrumPeak> Peaks(RawSpectrum raw, double[] values, double noise, double prominence, double floor) =>
        PeakPicker.Find(
            raw.Ppm,
            values,
            Math.Max(5 * noise, floor),
            Math.Max(prominence, floor / 2),
            raw.Undecayed > 1e-3 ? raw.Oversampling : 0
        );

    private static DenoiseResult? Filtered(Spectrum spectrum, SpectrumOptions options, List<Flag> flags) =>
        options.Denoise is { } filter && !flags.Any(flag => flag.Name == SpectrumFlags.RegionOutsideName)
            ? Denoising.Apply(spectrum, filter with { NoiseRegion = options.NoiseRegion })
            : null;

    private static NoiseLevel Noise(Spectrum spectrum, double[] values, SpectrumOptions options, List<Flag> flags)
    {
        if (options.NoiseRegion is { } region)
        {
            if (
                region.PointsOf(spectrum.Ppm.Span) is var points
                && points.GetOffsetAndLength(values.Length).Length >= Denoising.FewestNoisePoints
            )
            {
                return NoiseLevel.In(values, points);
            }

            flags.Add(SpectrumFlags.RegionOutside(region, spectrum));
        }

        return NoiseLevel.Find(values);
    }

    private static AxisReference? Reference(
        Spectrum spectrum,
        List<SpectrumPeak> peaks,
        double whiteNoise,
        SpectrumOptions options,
        List<Flag> flags
    )
    {
        if (options.Reference is { } line)
        {
            var found = AxisReference.On(line, spectrum, peaks, whiteNoise);
            flags.AddRange(found is null ? [SpectrumFlags.NoReference(line.Window)] : []);
            return found;
        }

        var (standard, ppm, doubt) = options.FindStandard ? new StandardSearch(spectrum, peaks).Find() : default;
        flags.AddRange(doubt is null ? [] : [doubt]);
        if (spectrum.Referencing == Referencing.Unknown)
        {
            flags.Add(standard is null ? SpectrumFlags.Unreferenced : SpectrumFlags.ReferenceAssumed);
        }

        return standard is null ? null : AxisReference.At(ppm, standard, spectrum, whiteNoise);
    }
}
