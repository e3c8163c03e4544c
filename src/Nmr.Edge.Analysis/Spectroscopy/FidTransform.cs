using System.Numerics;
using MathNet.Numerics.IntegralTransforms;
using MathNet.Numerics.Statistics;
using Nmr.Edge.Numerics;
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

        // The points before a filter's delay are part of the signal's rise. Without a filter the first point counts half, as in any
        // trapezium rule.
        var decay = Math.Exp(-Math.PI * broadening * fid.DwellTime);
        var weight = Math.Pow(decay, -fid.FilterDelay) * 2 * fid.DwellTime * fid.Megahertz;
        ReadOnlySpan<double> reals = fid.Real.Span,
            imaginaries = fid.Imaginary.Span;

        // A weight that has underflowed is slow to multiply, and adds nothing.
        for (var n = 0; n < kept && !(weight < 1e-200); n++, weight *= decay)
        {
            var (real, imaginary) = (reals[n] - offset.Real, imaginaries[n] - offset.Imaginary);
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

        // The transform leaves the centre at the ends.
        var (ppm, sweep) = (new double[size], 1 / fid.DwellTime / fid.Megahertz);
        var delay = new Phase(0, 360 * fid.FilterDelay);
        var (turn, step, halfway) = (delay.At(-0.5), delay.At(1.0 / size), delay.At(0.5));
        for (var k = 0; k < size / 2; k++, turn *= step)
        {
            (values[k], values[k + size / 2]) = (At(k) * turn, At(k + size / 2) * turn * halfway);
        }

        for (var k = 0; k < size; k++)
        {
            ppm[k] = fid.CentrePpm - Phase.Position(k, size) * sweep;
        }

        return (ppm, values);

        Complex At(int k) =>
            (k ^ (size / 2)) is var from && fid.IsSequential
                ? values[from] + late[from] * Complex.FromPolarCoordinates(1, -Math.PI * Phase.Position(k, size))
                : values[from];
    }

    /// <summary>The same measurement, with corrected points.</summary>
    public static Fid WithPoints(Fid fid, double[] real, double[] imaginary) =>
        new(real, imaginary, fid.DwellTime, fid.Megahertz)
        {
            CentrePpm = fid.CentrePpm,
            Referencing = fid.Referencing,
            FilterDelay = fid.FilterDelay,
            StatedLateness = fid.StatedLateness,
            StoredPhase = fid.StoredPhase,
            IsReversed = fid.IsReversed,
            IsSequential = fid.IsSequential,
            Conditions = fid.Conditions,
        };

    /// <summary>The share of its start that the FID still has at its end, where a line stands out of the noise there. Else zero.</summary>
    public static double Undecayed(Fid fid, int start, int end)
    {
        const double Clear = 25;
        var length = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(16, (end - start) / 32));
        if (2 * length > end - start)
        {
            return 0;
        }

        var offset = ReceiverOffset(fid);
        var points = Enumerable.Range(end - length, length);
        Complex[] tail = [.. points.Select(n => new Complex(fid.Real.Span[n], fid.Imaginary.Span[n]) - offset)];
        Fourier.Forward(tail);
        var powers = Array.ConvertAll(tail, value => value.Real * value.Real + value.Imaginary * value.Imaginary);
        var noise = powers.Median();
        var head = Sums.Squares(fid.Real.Span.Slice(start, length)) + Sums.Squares(fid.Imaginary.Span.Slice(start, length));
        return head > 0 ? Math.Sqrt(powers.Where(power => power > Clear * noise).Sum() / head) : 0;
    }

    /// <summary>
    /// A receiver's constant offset would be a spike at the centre. It is removed only where the tail is level, so no line is taken for it.
    /// </summary>
    private static Complex ReceiverOffset(Fid fid)
    {
        var length = fid.Real.Length / 4;
        if (length < 16)
        {
            return 0;
        }

        var (earlier, later) = (Mean(2), Mean(3));
        var squares = Sums.Squares(Quarter(fid.Real, 3), later.Real) + Sums.Squares(Quarter(fid.Imaginary, 3), later.Imaginary);
        var doubt = Math.Sqrt(squares) / length + 1e-9 * later.Magnitude;
        var change = (earlier - later).Magnitude;
        return later.Magnitude > 4 * doubt && change < 3.5 * doubt && change < 0.5 * later.Magnitude ? (earlier + later) / 2 : 0;

        ReadOnlySpan<double> Quarter(ReadOnlyMemory<double> part, int quarter) => part.Span.Slice(quarter * length, length);

        Complex Mean(int quarter) =>
            new Complex(Sums.Total(Quarter(fid.Real, quarter)), Sums.Total(Quarter(fid.Imaginary, quarter))) / length;
    }
}
