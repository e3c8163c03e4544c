using System.Numerics;
using MathNet.Numerics.IntegralTransforms;

namespace Nmr.Edge.Numerics.Wavelets;

/// <summary>Meyer's wavelet, applied in the frequency domain, where it is exact. The usual 62-tap filter reconstructs only to 0.9 %.</summary>
/// <remarks>The approximation and the detail are both real, so they share one complex transform as its two parts.</remarks>
internal sealed class MeyerWavelet() : Wavelet("meyer")
{
    private protected override void Split(Span<double> values)
    {
        var half = values.Length / 2;
        var (whole, packed) = (new Complex[values.Length], new Complex[half]);
        for (var i = 0; i < values.Length; i++)
        {
            whole[i] = values[i];
        }

        Fourier.Forward(whole, FourierOptions.Matlab);
        for (var k = 0; k < half; k++)
        {
            var (low, high, delay) = Response(k, half);
            var (approximation, detail) = (
                low * whole[k] + high * whole[k + half],
                Complex.Conjugate(delay) * (high * whole[k] - low * whole[k + half])
            );
            packed[k] = (approximation + Complex.ImaginaryOne * detail) / 2;
        }

        Fourier.Inverse(packed, FourierOptions.Matlab);
        for (var i = 0; i < half; i++)
        {
            (values[i], values[half + i]) = (packed[i].Real, packed[i].Imaginary);
        }
    }

    private protected override void Merge(Span<double> halves)
    {
        var half = halves.Length / 2;
        var (whole, packed) = (new Complex[halves.Length], new Complex[half]);
        for (var i = 0; i < half; i++)
        {
            packed[i] = new Complex(halves[i], halves[half + i]);
        }

        Fourier.Forward(packed, FourierOptions.Matlab);
        for (var k = 0; k < half; k++)
        {
            var (low, high, delay) = Response(k, half);
            var mirror = Complex.Conjugate(packed[(half - k) % half]);
            var (approximation, detail) = ((packed[k] + mirror) / 2, delay * (packed[k] - mirror) * new Complex(0, -0.5));
            (whole[k], whole[k + half]) = (low * approximation + high * detail, high * approximation - low * detail);
        }

        Fourier.Inverse(whole, FourierOptions.Matlab);
        for (var i = 0; i < halves.Length; i++)
        {
            halves[i] = whole[i].Real;
        }
    }

    /// <summary>The scaling filter at the frequency πk/half and at π from it, and the delay of one point that makes the second a wavelet filter.</summary>
    private static (double Low, double High, Complex Delay) Response(int k, int half)
    {
        var x = Math.Clamp(3.0 * k / half - 1, 0, 1);
        var (sine, cosine) = double.SinCosPi(x * x * x * x * (35 + x * (-84 + x * (70 - 20 * x))) / 2);
        return (Math.Sqrt(2) * cosine, Math.Sqrt(2) * sine, Complex.FromPolarCoordinates(1, -Math.PI * k / half));
    }
}
