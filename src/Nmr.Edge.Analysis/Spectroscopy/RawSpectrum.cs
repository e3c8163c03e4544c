using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>A spectrum before its phase and baseline are corrected, with what its origin says about its points.</summary>
internal sealed record RawSpectrum(double[] Ppm, Complex[] Values, double? Megahertz, Referencing Referencing, NmrConditions Conditions)
{
    /// <summary>Longer FIDs are not zero-filled, which bounds the memory.</summary>
    private const int MostFilledPoints = 1 << 22;

    public bool HasImaginary { get; private init; } = true;

    public bool IsFromFid => Broadening is not null;

    /// <summary>An FID that starts at its first point has wings that wrap round the spectrum. A digital filter cuts them off.</summary>
    public bool IsAliased { get; private init; }

    public double? Broadening { get; private init; }

    /// <summary>Points for each that is independent. Zero-filling and truncation make it more than 1.</summary>
    public double Oversampling { get; private init; } = 1;

    /// <summary>The share of its start that the FID, with its window, still has at its end.</summary>
    public double Undecayed { get; private init; }

    /// <summary>
    /// The largest first-order phase to look for. A digital filter's known delay leaves little, and an unstated dead time may leave much.
    /// </summary>
    public double MostTurns { get; init; } = 20;

    /// <summary>The first-order phase that the file leads one to expect, in degrees.</summary>
    public double ExpectedFirstOrder { get; init; }

    /// <summary>How far from that it usually is: what a known delay leaves, or else a dead time of 0.1 ms.</summary>
    public double UsualFirstOrder { get; private init; } = 45;

    /// <summary>See <see cref="Fid.StoredPhase"/>.</summary>
    public double? StoredPhase { get; private init; }

    public double PointsPerHertz => (Ppm.Length - 1) / (Ppm[0] - Ppm[^1]) / (Megahertz ?? 400);

    /// <summary>Whether the shifts fall, and every value is finite and small enough to square.</summary>
    public bool IsSound
    {
        get
        {
            for (var k = 0; k < Values.Length; k++)
            {
                if (!(Math.Abs(Values[k].Real) + Math.Abs(Values[k].Imaginary) < 1e120 && (k == 0 || Ppm[k - 1] - Ppm[k] > 1e-11)))
                {
                    return false;
                }
            }

            return true;
        }
    }

    /// <summary>
    /// A first-order phase moves the signal's start. This factor makes the window 1 there again, so that areas keep their size.
    /// </summary>
    public double WindowGain(double firstOrderDegrees) =>
        Math.Exp(Math.Clamp(Math.PI * (Broadening ?? 0) * PointsPerHertz / Ppm.Length * firstOrderDegrees / 360, -1, 1));

    /// <summary>
    /// With the imaginary part that the real one implies, where it has none. Null where its steps are too uneven for that.
    /// </summary>
    public RawSpectrum? WithImaginary()
    {
        if (HasImaginary)
        {
            return this;
        }

        var step = (Ppm[0] - Ppm[^1]) / (Ppm.Length - 1);
        if (Ppm.Where((ppm, k) => Math.Abs(Ppm[0] - k * step - ppm) > step).Any())
        {
            return null;
        }

        // Hilbert's transform. The padding keeps one end from reaching the other.
        var series = new Complex[BitOperations.RoundUpToPowerOf2((uint)(2 * Values.Length))];
        var level = Values.Select(value => value.Real).Median();
        for (var k = 0; k < Values.Length; k++)
        {
            series[k] = Values[k] - level;
        }

        Fourier.Inverse(series);
        series[0] /= 2;
        series.AsSpan(series.Length / 2).Clear();
        Fourier.Forward(series);
        Complex[] whole = [.. Values.Select((value, k) => new Complex(value.Real, 2 * series[k].Imaginary))];
        return this with { Values = whole, HasImaginary = true };
    }

    public static RawSpectrum Of(Spectrum spectrum) =>
        new(
            spectrum.Ppm.ToArray(),
            [
                .. Enumerable
                    .Range(0, spectrum.Ppm.Length)
                    .Select(k => new Complex(spectrum.Real.Span[k], spectrum.Imaginary.IsEmpty ? 0 : spectrum.Imaginary.Span[k])),
            ],
            spectrum.Megahertz,
            spectrum.Referencing,
            spectrum.Conditions
        )
        {
            HasImaginary = spectrum.Imaginary.Span.ContainsAnyExcept(0),
        };

    public static RawSpectrum Of(Fid fid, SpectrumOptions options)
    {
        var broadening = options.LineBroadening ?? (fid.Conditions.Nucleus == "13C" ? 5 : 0.3);
        var start = Math.Clamp((int)Math.Ceiling(fid.FilterDelay), 0, fid.Real.Length - 1);
        var kept = (int)Math.Min(fid.Real.Length, (long?)options.Truncate + start ?? int.MaxValue);
        var (ppm, values) = FidTransform.Of(fid, broadening, kept, Math.Clamp(MostFilledPoints / fid.Real.Length, 1, options.ZeroFill));

        var window = Math.Exp(-Math.PI * broadening * (kept - start) * fid.DwellTime);
        var usualLateness = Math.Min(1e-4 / fid.DwellTime, Math.Abs(fid.StatedLateness ?? double.PositiveInfinity));
        return new(ppm, values, fid.Megahertz, fid.Referencing, fid.Conditions)
        {
            Broadening = broadening,
            IsAliased = fid.FilterDelay == 0,
            Oversampling = (double)values.Length / Math.Max(1, kept - start),
            Undecayed = window * FidTransform.Undecayed(fid, start, kept),
            ExpectedFirstOrder = -360 * fid.StatedLateness ?? 0,
            UsualFirstOrder = Math.Max(45, fid.FilterDelay > 0 ? 0 : 360 * usualLateness),
            StoredPhase = fid.StoredPhase,
            MostTurns = fid.FilterDelay > 0 ? 1 : DeadTime.MostPoints,
        };
    }
}
