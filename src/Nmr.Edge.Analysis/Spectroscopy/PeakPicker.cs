using System.Numerics.Tensors;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <param name="WidthPpm">At half height. For a line in a multiplet it may span its neighbours.</param>
public sealed record SpectrumPeak(double Ppm, double Height, double WidthPpm);

/// <summary>Finds the maxima that noise cannot account for.</summary>
internal static class PeakPicker
{
    /// <param name="least">The height that a peak needs.</param>
    /// <param name="prominence">How far it must rise above the dip between it and any taller peak.</param>
    /// <param name="ripple">The period in points of the ripple around the lines of an FID that was cut off; 0 if there is none.</param>
    /// <returns>From the highest shift to the lowest.</returns>
    public static List<SpectrumPeak> Find(ReadOnlySpan<double> ppm, double[] values, double least, double prominence, double ripple)
    {
        var smooth = ripple > 0 ? WithoutRipple(values, ripple) : values;
        List<SpectrumPeak> peaks = [];
        for (var k = 1; k < values.Length - 1; k++)
        {
            if (smooth[k] > least && smooth[k] > smooth[k - 1] && smooth[k] >= smooth[k + 1] && StandsOut(smooth, k, prominence))
            {
                var reach = (int)Math.Ceiling(ripple / 4);
                var from = Math.Max(1, k - reach);
                peaks.Add(
                    Describe(
                        ppm,
                        values,
                        from + TensorPrimitives.IndexOfMax<double>(values.AsSpan(from..Math.Min(values.Length - 1, k + reach + 1)))
                    )
                );
            }
        }

        return peaks;
    }

    /// <summary>The top of the parabola through a maximum and its neighbours.</summary>
    private static SpectrumPeak Describe(ReadOnlySpan<double> ppm, double[] values, int top)
    {
        var (slope, bend) = ((values[top + 1] - values[top - 1]) / 2, values[top + 1] - 2 * values[top] + values[top - 1]);
        var offset = bend < 0 ? Math.Clamp(-slope / bend, -0.5, 0.5) : 0;
        var height = values[top] + slope * offset / 2;
        var step = offset > 0 ? ppm[top + 1] - ppm[top] : ppm[top] - ppm[top - 1];
        return new SpectrumPeak(
            ppm[top] + offset * step,
            height,
            HalfHeight(ppm, values, top, height, -1) - HalfHeight(ppm, values, top, height, 1)
        );
    }

    /// <summary>Where the line falls to half its height or, if it meets a taller one first, the dip between them.</summary>
    private static double HalfHeight(ReadOnlySpan<double> ppm, double[] values, int top, double height, int direction)
    {
        var lowest = top;
        for (var k = top + direction; k >= 0 && k < values.Length && values[k] <= 1.2 * height; k += direction)
        {
            if (values[k] <= height / 2 && values[k - direction] > values[k])
            {
                return double.Lerp(ppm[k], ppm[k - direction], (height / 2 - values[k]) / (values[k - direction] - values[k]));
            }

            lowest = values[k] < values[lowest] ? k : lowest;
        }

        return ppm[lowest];
    }

    /// <summary>Whether the values fall by more than the prominence on both sides, before they rise above the top.</summary>
    /// <remarks>Both sides are walked at once, so that a wiggle on a long flank is dismissed by its uphill side.</remarks>
    private static bool StandsOut(double[] values, int top, double prominence)
    {
        var (before, after, floor) = (top, top, values[top] - prominence);
        while (values[before] >= floor || values[after] >= floor)
        {
            (before, after) = (before - (values[before] >= floor ? 1 : 0), after + (values[after] >= floor ? 1 : 0));
            if (before < 0 || after == values.Length || values[before] > values[top] || values[after] > values[top])
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Three taps whose response is zero at the ripple's period. In time, a window that closes where the FID ends.</summary>
    public static double[] WithoutRipple(double[] values, double period)
    {
        var reach = Math.Max(1, (int)Math.Round(period / 2));
        var side = 0.5 / (1 - Math.Cos(2 * Math.PI * reach / Math.Max(2, period)));
        return
        [
            .. values.Select(
                (value, k) =>
                    (1 - 2 * side) * value + side * (values[Math.Max(0, k - reach)] + values[Math.Min(values.Length - 1, k + reach)])
            ),
        ];
    }
}
