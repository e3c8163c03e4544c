using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.IntegralTransforms;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A steady tone in evenly spaced residuals. Sampled once an echo, the mains can appear at any frequency.</summary>
/// <param name="Frequency">In radians a point.</param>
/// <param name="Left">The residuals without it.</param>
internal sealed record MainsHum(double Frequency, double[] Wave, double[] Left)
{
    /// <summary>What a tone must gain in χ², since it is the best of as many frequencies as there are points.</summary>
    public static double Cost(int points) => 2 * Math.Log(points) + 10;

    /// <summary>The strongest tone, if it explains more than coloured noise would.</summary>
    public static MainsHum? Find(double[] residuals, OrthogonalBasis fitted) =>
        Strongest(residuals, fitted) is { } hum
        && residuals.Length * (NoiseColour.LogUnpredictable(residuals) - NoiseColour.LogUnpredictable(hum.Left)) > Cost(residuals.Length)
            ? hum
            : null;

    /// <param name="fitted">The columns that the residuals are left from. They took part of a slow tone.</param>
    public static MainsHum? Strongest(double[] residuals, OrthogonalBasis fitted)
    {
        var count = residuals.Length;
        if (count < NoiseColour.LeastPoints)
        {
            return null;
        }

        var spectrum = new Complex[BitOperations.RoundUpToPowerOf2((uint)(2 * count))];
        for (var i = 0; i < count; i++)
        {
            spectrum[i] = residuals[i];
        }

        Fourier.Forward(spectrum, FourierOptions.NoScaling);
        var peak = Enumerable.Range(1, spectrum.Length / 2).MaxBy(k => spectrum[k].Magnitude);
        if (!(2 * Math.Pow(spectrum[peak].Magnitude, 2) > Cost(count) / 2 * Sums.Squares(residuals)))
        {
            return null;
        }

        // Under one cycle a record, a tone is a wandering baseline.
        var (step, slowest) = (Math.Tau / spectrum.Length, 0.9 * Math.Tau / count);
        var best = At(Math.Clamp(peak * step, slowest, Math.PI - slowest / 4), residuals, fitted);
        for (var halving = 0; halving < 6; halving++, step /= 2)
        {
            foreach (var frequency in (double[])[best.Frequency - step, best.Frequency + step])
            {
                var trial = frequency > slowest && frequency < Math.PI ? At(frequency, residuals, fitted) : best;
                best = Sums.Squares(trial.Left) < Sums.Squares(best.Left) ? trial : best;
            }
        }

        return best;
    }

    /// <summary>Writes a unit tone's two phases.</summary>
    public static void Fill(double frequency, Span<double> cosines, Span<double> sines)
    {
        var (turn, phasor) = (Complex.FromPolarCoordinates(1, frequency), Complex.One);
        for (var i = 0; i < cosines.Length; i++, phasor *= turn)
        {
            (cosines[i], sines[i]) = (phasor.Real, phasor.Imaginary);
        }
    }

    public static MainsHum At(double frequency, double[] residuals, OrthogonalBasis fitted)
    {
        double[] wave = new double[residuals.Length],
            sines = new double[residuals.Length];
        Fill(frequency, wave, sines);
        var pair = new OrthogonalBasis(residuals.Length);
        pair.Add(fitted.Outside(wave));
        pair.Add(fitted.Outside(sines));
        var sizes = pair.Coefficients(residuals);
        TensorPrimitives.Multiply(wave, sizes[0], wave);
        TensorPrimitives.MultiplyAdd(sines, sizes[1], wave, wave);
        return new MainsHum(frequency, wave, pair.Outside(residuals));
    }
}
