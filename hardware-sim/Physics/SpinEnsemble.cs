using System.Numerics;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Sim.Physics;

/// <summary>Spins that relax alike. The amount is in grams of oil, and the times in seconds.</summary>
internal readonly record struct SpinPool(double Amount, double T1, double T2)
{
    /// <summary>Their chemical shift.</summary>
    public double ShiftPpm { get; init; }
}

/// <summary>The RF field for a stretch of time, seen from the frame that turns with the transmitter.</summary>
internal readonly record struct Drive(double FrameHz, double NutationHz, double Phase);

/// <summary>The Bloch equations for one pool, as isochromats that each see their own static and RF field.</summary>
/// <remarks>
/// While the drive is constant, each isochromat turns about a fixed axis. Relaxation is applied half before the turn and half
/// after, which is exact between pulses and second-order within one. It starts with no magnetisation, as a sample does when it
/// enters the magnet.
/// </remarks>
internal sealed class SpinEnsemble(Magnet magnet, SpinPool pool, Rotations? shared = null)
{
    /// <summary>Within a pulse, the offset is rounded to this for the turn, and the rest is applied half before it and half after.</summary>
    private const double OffsetGridHz = 100;

    private readonly Rotations _rotations = shared ?? new Rotations(magnet);
    private readonly double[] _x = new double[Rotations.Isochromats],
        _y = new double[Rotations.Isochromats],
        _z = new double[Rotations.Isochromats];

    /// <summary>The transverse magnetisation, in grams of fully polarised oil.</summary>
    public Complex Transverse()
    {
        Span<Vector<double>> x = Lanes(_x),
            y = Lanes(_y),
            weights = Lanes(Rotations.Weights);
        Vector<double> real = default,
            imaginary = default;
        for (var i = 0; i < x.Length; i++)
        {
            real += weights[i] * x[i];
            imaginary += weights[i] * y[i];
        }

        return pool.Amount * new Complex(Vector.Sum(real), Vector.Sum(imaginary));
    }

    /// <param name="shiftHz">How far the field has moved the spins from the magnet's nominal frequency.</param>
    public void Evolve(Drive drive, long nanoseconds, double shiftHz = 0)
    {
        var seconds = nanoseconds / 1e9;
        var offset = magnet.LarmorHz * (1 + pool.ShiftPpm / 1e6) + shiftHz - drive.FrameHz;
        var gridded = drive.NutationHz > 0 ? Math.Round(offset / OffsetGridHz) * OffsetGridHz : 0;
        var m = Lanes(_rotations.Of(drive.NutationHz, gridded, nanoseconds));

        // The turns about z also carry the RF field's phase to x and back.
        double precession = Math.PI * (offset - gridded) * seconds,
            e2 = Math.Exp(-seconds / 2 / pool.T2),
            e1 = Math.Exp(-seconds / 2 / pool.T1);
        Complex before = Complex.FromPolarCoordinates(e2, precession - drive.Phase),
            after = Complex.FromPolarCoordinates(e2, precession + drive.Phase);
        var regrowth = new Vector<double>(1 - e1);
        Span<Vector<double>> x = Lanes(_x),
            y = Lanes(_y),
            z = Lanes(_z);
        for (int i = 0, n = x.Length; i < n; i++)
        {
            Vector<double> a = x[i] * before.Real - y[i] * before.Imaginary,
                b = x[i] * before.Imaginary + y[i] * before.Real,
                c = z[i] * e1 + regrowth;
            Vector<double> p = m[i] * a + m[n + i] * b + m[2 * n + i] * c,
                q = m[3 * n + i] * a + m[4 * n + i] * b + m[5 * n + i] * c;
            x[i] = p * after.Real - q * after.Imaginary;
            y[i] = p * after.Imaginary + q * after.Real;
            z[i] = (m[6 * n + i] * a + m[7 * n + i] * b + m[8 * n + i] * c) * e1 + regrowth;
        }
    }

    private static Span<Vector<double>> Lanes(double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());
}
