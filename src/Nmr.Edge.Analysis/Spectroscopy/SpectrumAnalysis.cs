using System.Numerics.Tensors;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>From an FID or a spectrum to peaks and areas, with no hand on it. Bad data give flags, never an exception.</summary>
public static class SpectrumAnalysis
{
    private const int FewestPoints = Denoising.FewestPoints;

    /// <summary>Transforms, phases, levels and references a <see cref="Fid"/>, or does what a <see cref="Spectrum"/> still needs of that.</summary>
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

        var (background, wasPhased) = Correct(raw, options);
        var deadTime = DeadTime.Of(signal, background.Phase.First);
        var missed = deadTime?.Points ?? 0;
        if (deadTime is not null)
        {
            raw = RawSpectrum.Of(deadTime.Restored, options);
            (background, _) = Correct(
                raw,
                options with
                {
                    FirstOrderDegrees = options.FirstOrderDegrees + 360 * missed,
                },
                background.Phase.First + 360 * missed
            );
            flags.Add(SpectrumFlags.DeadTime(missed));
        }

        flags.AddRange(background.WasFound ? [] : [SpectrumFlags.NoBaseline]);
        var spectrum = new Spectrum(raw.Ppm, background.Real, raw.HasImaginary ? background.Imaginary : default)
        {
            Megahertz = raw.Megahertz,
            Referencing = raw.Referencing,
            Conditions = raw.Conditions,
            Unit = signal.Unit,
            Name = signal.Name,
        };
        var noise = Noise(spectrum, background.Real, options, flags);
        var whiteVariance = background.WhiteVariance ?? noise.Sigma * noise.Sigma * raw.Oversampling;
        var filtered = Filtered(spectrum, options, flags);
        var tallest = TensorPrimitives.Max<double>(background.Real);
        var floor = options.PeakThreshold * tallest;

        // A filter that leaves less noise between the lines lets a smaller rise count as a peak.
        var prominence = filtered is null ? 7.5 * noise.Sigma : Math.Max(3.5 * noise.Sigma, 7.5 * filtered.NoiseAfter);
        var peaks = PeakPicker.Find(
            raw.Ppm,
            filtered?.Values.ToArray() ?? background.Real,
            Math.Max(5 * noise.Sigma, floor),
            Math.Max(prominence, floor / 2),
            raw.Undecayed > 1e-3 ? raw.Oversampling : 0
        );

        var reference = Reference(spectrum, peaks, Math.Sqrt(whiteVariance), options, flags);
        var width = (reference?.Line ?? peaks.MaxBy(peak => peak.Height))?.WidthPpm * raw.Megahertz;
        if (reference is { Shift: var shift })
        {
            // The spectrum holds this array.
            TensorPrimitives.Add(raw.Ppm, shift, raw.Ppm);
            spectrum = spectrum with { Referencing = Referencing.Set };
            peaks = [.. peaks.Select(peak => peak with { Ppm = peak.Ppm + shift })];
        }

        double? signalToNoise = noise.Sigma > 1e-15 * tallest && noise.Sigma > 0 ? tallest / noise.Sigma : null;
        flags.AddRange(
            peaks.Count == 0 ? [SpectrumFlags.NoSignal] : QualityGates.Check(options.Limits, raw.Conditions, width, signalToNoise)
        );
        if (-TensorPrimitives.Min<double>(background.Real) > Math.Max(0.25 * tallest, 6 * noise.Sigma))
        {
            flags.Add(SpectrumFlags.NegativePeaks);
        }

        var doubt = new SpectrumDoubt(background, whiteVariance, reference?.Doubt ?? 0, deadTime);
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
            Areas = [.. options.Regions.Select(region => RegionAreas.Measure(spectrum, region, noise.Sigma, doubt, flags))],
            Noise = noise.Sigma,
            SignalToNoise = signalToNoise,
            Phase = wasPhased ? null : new Phase(Math.IEEERemainder(background.Phase.Zero, 360), background.Phase.First - 360 * missed),
            LineBroadening = raw.Broadening,
            ReferenceShift = reference?.Shift,
            LineWidthHertz = width,
            Flags = flags,
            Doubt = doubt,
        };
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
        if (
            raw is null
            || !raw.Values.All(value => Math.Abs(value.Real) + Math.Abs(value.Imaginary) < 1e120)
            || !raw.Ppm.Zip(raw.Ppm.Skip(1)).All(pair => pair.First - pair.Second > 1e-11)
        )
        {
            flags.Add(raw is null ? SpectrumFlags.TooFewPoints : SpectrumFlags.BadData);
            return null;
        }

        Flag?[] found =
        [
            signal is Fid recorded && QualityGates.IsClipped(recorded) ? SpectrumFlags.Clipped : null,
            raw.Undecayed > 0.05 && options.Truncate is null ? SpectrumFlags.CutShort : null,
            !raw.IsFromFid && (options.LineBroadening is not (null or 0) || options.Truncate is not null) ? SpectrumFlags.NotAnFid : null,
            !raw.HasImaginary && (options.ZeroOrderDegrees ?? options.FirstOrderDegrees) is not (null or 0)
                ? SpectrumFlags.NoImaginaryPart
                : null,
        ];
        flags.AddRange(found.OfType<Flag>());
        return raw;
    }

    private static (Background Background, bool WasPhased) Correct(RawSpectrum raw, SpectrumOptions options, double expectedFirstOrder = 0)
    {
        const double MultipletHertz = 20;
        var points = raw.Values.Length;
        var (real, imaginary) = default(Phase).Apply(raw.Values);
        var survey = LineSurvey.Of(
            real,
            imaginary,
            Math.Clamp((int)Math.Round(raw.Oversampling), 1, points / 16),
            MultipletHertz * raw.PointsPerHertz
        );
        var wasPhased =
            !raw.HasImaginary
            || (
                !raw.IsFromFid
                && (options.ZeroOrderDegrees ?? options.FirstOrderDegrees) is null
                && PhaseSearch.IsPhased(real, survey.Groups)
            );
        var guess =
            wasPhased ? PhaseGuess.Fixed(default)
            : options.ZeroOrderDegrees is { } zero ? PhaseGuess.Fixed(new Phase(zero, options.FirstOrderDegrees ?? 0))
            : PhaseSearch.Find(survey.Groups, raw, options.FirstOrderDegrees, expectedFirstOrder);

        // A knot for about each ppm of protons is too coarse to follow a line, and fine enough for a receiver's roll.
        var bins = new Bins(points, Math.Max(raw.Oversampling, (raw.Broadening ?? 0) * raw.PointsPerHertz));
        var intervals = (int)Math.Clamp(Math.Min(raw.Ppm[0] - raw.Ppm[^1], points / (32.0 * survey.Width)), 4, 40);
        var background = new Background(
            raw,
            bins,
            raw.HasImaginary ? survey : survey with { Groups = [] },
            guess,
            options.Baseline,
            intervals,
            Array.ConvertAll(raw.Ppm, ppm => options.Regions.Any(region => region.Range.Contains(ppm)))
        );
        return (background, wasPhased);
    }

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

        var standard = options.FindStandard ? AxisReference.OnStandard(spectrum, peaks, whiteNoise) : null;
        if (spectrum.Referencing == Referencing.Unknown)
        {
            flags.Add(standard is null ? SpectrumFlags.Unreferenced : SpectrumFlags.ReferenceAssumed);
        }

        return standard;
    }
}
