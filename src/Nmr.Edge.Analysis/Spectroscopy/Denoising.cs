using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.IntegralTransforms;
using Nmr.Edge.Numerics.Wavelets;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <param name="Values">The real part after the filter.</param>
/// <param name="Noise">The standard deviation in the noise regions before the filter.</param>
/// <param name="NoiseAfter">The same afterwards. It understates the error, which is largest on the lines.</param>
/// <param name="ApparentGainDb">
/// The published measure: the rise of the mean square over the variance in the noise regions. Null where either is 0.
/// </param>
public sealed record DenoiseResult(
    ReadOnlyMemory<double> Values,
    IReadOnlyList<ShiftRange> NoiseRegions,
    double Noise,
    double NoiseAfter,
    double? ApparentGainDb
);

/// <summary>Filters for the real part of a spectrum.</summary>
public static class Denoising
{
    public const int FewestPoints = 32;
    public const int FewestNoisePoints = 8;

    /// <summary>In standard deviations. Lower lets spikes of noise through, and higher rounds the weak lines.</summary>
    private const double AutoThreshold = 3.2;

    /// <summary>In standard deviations. On a lower line, what the filter took from its top is mostly noise.</summary>
    private const double TallLine = 10;

    /// <exception cref="ArgumentException">The options have a problem, or the spectrum or its noise region has too few points.</exception>
    public static DenoiseResult Apply(Spectrum spectrum, DenoiseOptions options)
    {
        var values = spectrum.Real.Span;
        var region = options.NoiseRegion?.PointsOf(spectrum.Ppm.Span);
        if (
            options.Problem is not null
            || values.Length < FewestPoints
            || region?.GetOffsetAndLength(values.Length).Length < FewestNoisePoints
        )
        {
            throw new ArgumentException(options.Problem ?? "The spectrum or its noise region has too few points.", nameof(options));
        }

        var noise = region is { } points ? NoiseLevel.In(values, points) : NoiseLevel.Find(values);
        var filtered = options.Method switch
        {
            DenoiseMethod.Fourier => KeepStart(values, options.Keep.GetValueOrDefault()),
            _ when noise.Sigma == 0 => values.ToArray(),
            DenoiseMethod.Auto => Auto(values, noise, options),
            _ => PublishedFilters.Apply(values, noise.Sigma, options),
        };
        var (before, after) = (noise.Spread(values), noise.Spread(filtered));
        var gain =
            10 * Math.Log10(TensorPrimitives.SumOfSquares<double>(filtered) / TensorPrimitives.SumOfSquares(values))
            + 20 * Math.Log10(before / after);
        var regions = new ShiftRange[noise.Stretches.Count];
        for (var i = 0; i < regions.Length; i++)
        {
            var shifts = spectrum.Ppm.Span[noise.Stretches[i]];
            regions[i] = new ShiftRange(shifts[0], shifts[^1]);
        }

        return new DenoiseResult(filtered, regions, before, after, double.IsFinite(gain) ? gain : null);
    }

    /// <summary>The drop in the mean squared error against a spectrum known to be clean. Null where either error is 0.</summary>
    public static double? TrueGainDb(ReadOnlySpan<double> clean, ReadOnlySpan<double> before, ReadOnlySpan<double> after) =>
        20 * Math.Log10(TensorPrimitives.Distance(clean, before) / TensorPrimitives.Distance(clean, after)) is var gain
        && double.IsFinite(gain)
            ? gain
            : null;

    private static double[] Auto(ReadOnlySpan<double> values, NoiseLevel noise, DenoiseOptions options)
    {
        // A sixteenth of the spectrum is broader than any line: 2,048 points get seven levels.
        var wavelet = (CompactWavelet)Wavelet.ByName[options.Wavelet ?? "sym4"];
        var levels = Math.Min(
            options.Levels ?? Math.Clamp(BitOperations.Log2((uint)values.Length) - 4, 2, 11),
            UndecimatedFilter.MostLevels(wavelet, values.Length)
        );
        var filtered = GC.AllocateUninitializedArray<double>(values.Length);
        var (sigma, settled, hard) = (noise.Sigma, false, options.Hard ?? true);
        UndecimatedFilter.Apply(values, filtered, wavelet, levels, !hard, Threshold);
        RestoreTops(values, filtered, TallLine * noise.Sigma);
        return filtered;

        // Broadening and zero-filling take the noise out of the fine levels, so it is measured in each until it stops rising.
        // The coarse levels are better not measured: they have few independent values, and the lines reach into them.
        double Threshold(int level, ReadOnlySpan<float> details, double unit)
        {
            var independent = noise.Points >> (level + 1);
            if (!settled && independent >= 8)
            {
                var measured = unit * noise.RootMeanSquare(details);
                var differs = Math.Abs(Math.Log(measured / sigma)) > 0.05 + 2 / Math.Sqrt(independent);
                settled = level >= 2 && !(differs && measured > sigma) && sigma > 0.7 * noise.Sigma;
                sigma = differs ? measured : sigma;
            }

            return sigma * (hard ? AutoThreshold : AutoThreshold / 2);
        }
    }

    /// <summary>
    /// The details that sharpen a line's top are too small to pass the threshold. So each tall line's top is fitted to the data again.
    /// </summary>
    private static void RestoreTops(ReadOnlySpan<double> values, Span<double> filtered, double tall)
    {
        for (var top = 1; top < filtered.Length - 1; top++)
        {
            if (filtered[top] <= tall || filtered[top] <= filtered[top - 1] || filtered[top] < filtered[top + 1])
            {
                continue;
            }

            var (floor, first, last) = (0.7 * filtered[top], top, top);
            while (first > 0 && filtered[first - 1] > floor && filtered[first - 1] <= filtered[top])
            {
                first--;
            }

            while (last < filtered.Length - 1 && filtered[last + 1] > floor && filtered[last + 1] < filtered[top])
            {
                last++;
            }

            // A shoulder, or a ripple on a raised baseline, has no top of its own.
            if (first > 0 && last < filtered.Length - 1 && Math.Max(filtered[first - 1], filtered[last + 1]) <= floor)
            {
                var (lost, size) = (0.0, 0.0);
                for (var k = first; k <= last; k++)
                {
                    (lost, size) = (lost + (values[k] - filtered[k]) * (filtered[k] - floor), size + Math.Pow(filtered[k] - floor, 2));
                }

                for (var k = first; k <= last; k++)
                {
                    filtered[k] += lost / size * (filtered[k] - floor);
                }
            }

            top = last;
        }
    }

    /// <summary>A real part implies its FID only up to half its length, so no more than that can be kept.</summary>
    private static double[] KeepStart(ReadOnlySpan<double> values, int keep)
    {
        var series = new Complex[values.Length];
        for (var i = 0; i < series.Length; i++)
        {
            series[i] = values[i];
        }

        Fourier.Inverse(series);
        series.AsSpan(Math.Min(keep, series.Length), (int)Math.Max(0, series.Length + 1 - 2L * keep)).Clear();
        Fourier.Forward(series);
        return [.. series.Select(value => value.Real)];
    }
}
