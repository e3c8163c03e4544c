using System.Numerics.Tensors;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Gives an inversion recovery that was recorded as a magnitude its signs back.</summary>
/// <remarks>
/// The null lies beside the smallest point. Each place near it is tried, and the one that an exponential fits best is kept.
/// A detector's noise adds in quadrature and keeps the curve from reaching zero, so such a floor is tried too.
/// </remarks>
internal static class Polarity
{
    private const int FloorSteps = 16;

    /// <summary>Changes the signal in place, if it is known to be a magnitude or plainly is one.</summary>
    /// <returns>The flag that says what was done, or null if nothing was.</returns>
    public static Flag? Restore(ReadOnlySpan<double> times, Span<double> signal, bool known)
    {
        var sign = Math.Sign(TensorPrimitives.MaxMagnitude<double>(signal));
        var sizes = new double[signal.Length];
        TensorPrimitives.Multiply(signal, sign, sizes);

        // Removing a baseline may have left the null a little below zero.
        if (signal.Length < 5 || sign == 0 || (!known && sizes.Min() < -0.03 * sizes.Max()))
        {
            return null;
        }

        var lowest = TensorPrimitives.IndexOfMin<double>(sizes);
        var trial = new double[sizes.Length];
        var asItIs = Misfit(times, sizes);
        var (plain, floored) = ((Rss: asItIs, Negative: 0, Floor: 0.0), (Rss: asItIs, Negative: 0, Floor: 0.0));
        var floors = sizes[lowest] > 0 && lowest > 0 && sizes.Length is >= 8 and <= 1000 ? FloorSteps : 0;
        var reach = Math.Max(1, sizes.Length / 50);
        for (
            var negative = Math.Max(1, lowest - reach);
            negative <= Math.Min(sizes.Length - 1, lowest + reach + 1);
            negative += 1 + reach / 20
        )
        {
            for (var step = 0; step <= floors; step++)
            {
                var floor = sizes[lowest] * double.SinPi(0.5 * step / FloorSteps);
                Write(sizes, negative, floor, trial);
                var rss = Misfit(times, trial);
                plain = step == 0 && rss < plain.Rss ? (rss, negative, floor) : plain;
                floored = rss < floored.Rss ? (rss, negative, floor) : floored;
            }
        }

        var best = floored.Rss < plain.Rss / 3 ? floored : plain;
        if (best.Negative == 0 || (!known && best.Rss > asItIs / (sizes.Length < 8 ? 30 : 4)))
        {
            return null;
        }

        Write(sizes, best.Negative, best.Floor, signal);
        return best.Floor > 0 ? FitFlags.FloorRemoved : FitFlags.PolarityRestored;
    }

    private static void Write(double[] sizes, int negative, double floor, Span<double> signal)
    {
        for (var i = 0; i < sizes.Length; i++)
        {
            signal[i] = (i < negative ? -1 : 1) * (floor > 0 ? Math.Sqrt(Math.Max(0, sizes[i] * sizes[i] - floor * floor)) : sizes[i]);
        }
    }

    /// <summary>A second component is allowed where there are points for it, so that a broad recovery is not mistaken for a misplaced null.</summary>
    private static double Misfit(ReadOnlySpan<double> times, double[] signal)
    {
        using var fitter = new ExponentialFitter(times, signal, RelaxationModel.InversionRecovery.Shape(offset: true));
        var one = fitter.Fit(1)?.Rss ?? double.PositiveInfinity;
        return signal.Length >= 10 && fitter.Fit(2) is { } two && !FitReview.HasMixedSigns(two) ? Math.Min(one, two.Rss) : one;
    }
}
