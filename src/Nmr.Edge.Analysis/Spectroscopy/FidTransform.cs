using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>From an FID to its complex spectrum, before phasing.</summary>
internal static class FidTransform
{
    /// <summary>The spectrum is scaled so that a line's area over ppm is its amplitude in the FID, whatever the zero-filling.</summary>
    /// <param name="kept">How many stored points are used. The rest count as zero.</param>
    /// <param name="zeroFill">The spectrum has at least this many times the stored points, rounded up to a power of two.</param>
    public static (double[] Ppm, Complex[] Values) Of(Fid fid, double broadening, int kept, int zeroFill)
    {
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)(zeroFill * fid.Real.Length));
        var offset = ReceiverOffset(fid);
        var values = new Complex[size];
        var late = fid.IsSequential ? new Complex[size] : values;

        // The points before a filter's delay are part of the signal's rise. Without a filter the first point counts half, as in any trapezium rule.
        for (var n = 0; n < kept; n++)
        {
            var weight = Math.Exp(-Math.PI * broadening * (n - fid.FilterDelay) * fid.DwellTime) * 2 * fid.DwellTime * fid.Megahertz;
            var (real, imaginary) = (fid.Real.Span[n] - offset.Real, fid.Imaginary.Span[n] - offset.Imaginary);
            var first = n == 0 ? Math.Clamp(0.5 - fid.FilterDelay, 0.5, 1) : 1;
            values[n] = first * weight * real;

            // The conjugate puts the highest shift first.
            late[n] += new Complex(0, (fid.IsSequential ? 1 : first) * weight * (fid.IsReversed ? imaginary : -imaginary));
        }

        Fourier.Forward(values, FourierOptions.NoScaling);
        if (fid.IsSequential)
        {
            Fourier.Forward(late, FourierOptions.NoScaling);
        }

        var (ppm, spectrum) = (new double[size], new Complex[size]);
        for (var k = 0; k < size; k++)
        {
            var (turns, from) = ((double)k / size - 0.5, (k + size / 2) % size);
            var value = fid.IsSequential ? values[from] + late[from] * Complex.FromPolarCoordinates(1, -Math.PI * turns) : values[from];
            spectrum[k] = value * Complex.FromPolarCoordinates(1, 2 * Math.PI * fid.FilterDelay * turns);
            ppm[k] = fid.CentrePpm - turns / fid.DwellTime / fid.Megahertz;
        }

        return (ppm, spectrum);
    }

    /// <summary>A receiver's constant offset would be a spike at the centre. It is removed only where the tail is level, so no line is taken for it.</summary>
    private static Complex ReceiverOffset(Fid fid)
    {
        var length = fid.Real.Length / 4;
        if (length < 16)
        {
            return 0;
        }

        var (earlier, later) = (Mean(2 * length), Mean(3 * length));
        var squares = Enumerable.Range(3 * length, length).Sum(n => Math.Pow((Point(n) - later).Magnitude, 2));
        var doubt = Math.Sqrt(squares) / length + 1e-9 * later.Magnitude;
        var change = (earlier - later).Magnitude;
        return later.Magnitude > 4 * doubt && change < 3.5 * doubt && change < 0.5 * later.Magnitude ? (earlier + later) / 2 : 0;

        Complex Point(int n) => new(fid.Real.Span[n], fid.Imaginary.Span[n]);

        Complex Mean(int from) => Enumerable.Range(from, length).Aggregate(Complex.Zero, (sum, n) => sum + Point(n)) / length;
    }
}
