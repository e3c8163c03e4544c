using System.Numerics;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Sim.Physics;

/// <summary>Spins that relax alike. The amount is in grams of oil, and the times in seconds.</summary>
internal readonly record struct SpinPool(double Amount, double T1, double T2);

/// <summary>The RF field for a stretch of time, seen from the frame that turns with the transmitter.</summary>
internal readonly record struct Drive(double FrameHz, double NutationHz, double Phase);

/// <summary>The Bloch equations for one pool, as isochromats that each see their own static and RF field.</summary>
/// <remarks>
/// While the drive is constant, each isochromat turns about a fixed axis. Relaxation is applied half before the turn and half
/// after, which is exact between pulses and second-order within one. A train repeats a few stretches, so their matrices are kept.
/// </remarks>
internal sealed class SpinEnsemble
{
    public const int Isochromats = 256;

    private const int MostCachedStretches = 64;

    /// <summary>The isochromats' frequencies reach this many standard deviations either side.</summary>
    private const double Reach = 4;

    /// <summary>Positions in the line, in standard deviations. They are not evenly spaced, or a free decay would revive by itself.</summary>
    private static readonly double[] Detuning =
    [
        .. Enumerable.Range(0, Isochromats).Select(i => Reach * (2 * (i + Scatter(i, Math.Sqrt(2))) / Isochromats - 1)),
    ];
    private static readonly double[] Weights = Normalised([.. Detuning.Select(x => Math.Exp(-x * x / 2))]);

    private readonly Magnet _magnet;
    private readonly SpinPool _pool;
    private readonly Dictionary<(Drive Drive, long Nanoseconds), double[][]> _rotations = [];
    private readonly double[] _x = new double[Isochromats],
        _y = new double[Isochromats],
        _z = new double[Isochromats];

    /// <summary>Starts with no magnetisation, as a sample does when it enters the magnet.</summary>
    public SpinEnsemble(Magnet magnet, SpinPool pool) => (_magnet, _pool) = (magnet, pool);

    /// <summary>The transverse magnetisation, in grams of fully polarised oil.</summary>
    public Complex Transverse()
    {
        Span<Vector<double>> x = Lanes(_x),
            y = Lanes(_y),
            weights = Lanes(Weights);
        Vector<double> real = default,
            imaginary = default;
        for (var i = 0; i < x.Length; i++)
        {
            real += weights[i] * x[i];
            imaginary += weights[i] * y[i];
        }

        return _pool.Amount * new Complex(Vector.Sum(real), Vector.Sum(imaginary));
    }

    public void Evolve(Drive drive, long nanoseconds)
    {
        var seconds = nanoseconds / 1e9;
        if (!_rotations.TryGetValue((drive, nanoseconds), out var matrix))
        {
            if (_rotations.Count == MostCachedStretches)
            {
                _rotations.Clear();
            }

            _rotations[(drive, nanoseconds)] = matrix = Rotation(drive, seconds);
        }

        double e2 = Math.Exp(-seconds / 2 / _pool.T2),
            e1 = Math.Exp(-seconds / 2 / _pool.T1);
        var regrowth = new Vector<double>(1 - e1);
        Span<Vector<double>> x = Lanes(_x),
            y = Lanes(_y),
            z = Lanes(_z);
        Span<Vector<double>> xx = Lanes(matrix[0]),
            xy = Lanes(matrix[1]),
            xz = Lanes(matrix[2]);
        Span<Vector<double>> yx = Lanes(matrix[3]),
            yy = Lanes(matrix[4]),
            yz = Lanes(matrix[5]);
        Span<Vector<double>> zx = Lanes(matrix[6]),
            zy = Lanes(matrix[7]),
            zz = Lanes(matrix[8]);
        for (var i = 0; i < x.Length; i++)
        {
            Vector<double> a = x[i] * e2,
                b = y[i] * e2,
                c = z[i] * e1 + regrowth;
            x[i] = (xx[i] * a + xy[i] * b + xz[i] * c) * e2;
            y[i] = (yx[i] * a + yy[i] * b + yz[i] * c) * e2;
            z[i] = (zx[i] * a + zy[i] * b + zz[i] * c) * e1 + regrowth;
        }
    }

    private static Span<Vector<double>> Lanes(double[] values) => MemoryMarshal.Cast<double, Vector<double>>(values.AsSpan());

    /// <summary>Fractions of the multiples of an irrational number fill 0 to 1 evenly, in no order.</summary>
    private static double Scatter(int index, double irrational) => (index + 0.5) * irrational % 1;

    private static double[] Normalised(double[] weights)
    {
        var sum = weights.Sum();
        return [.. weights.Select(weight => weight / sum)];
    }

    /// <summary>Rodrigues's formula for each isochromat, as nine arrays in row order.</summary>
    private double[][] Rotation(Drive drive, double seconds)
    {
        double[][] matrix = [.. Enumerable.Range(0, 9).Select(_ => new double[Isochromats])];
        var (across, along) = Math.SinCos(drive.Phase);
        for (var i = 0; i < Isochromats; i++)
        {
            var nutation = drive.NutationHz * (1 + _magnet.RfSpread * (2 * Scatter(i, (1 + Math.Sqrt(5)) / 2) - 1));
            var offset = _magnet.LarmorHz - drive.FrameHz + _magnet.InhomogeneityHz * Detuning[i];
            var rate = double.Hypot(nutation, offset);
            var (u, v, w) = rate > 0 ? (nutation * along / rate, nutation * across / rate, offset / rate) : (0, 0, 1);
            var (s, c) = Math.SinCos(Math.Tau * rate * seconds);
            var t = 1 - c;
            (matrix[0][i], matrix[1][i], matrix[2][i]) = (t * u * u + c, t * u * v - s * w, t * u * w + s * v);
            (matrix[3][i], matrix[4][i], matrix[5][i]) = (t * u * v + s * w, t * v * v + c, t * v * w - s * u);
            (matrix[6][i], matrix[7][i], matrix[8][i]) = (t * u * w - s * v, t * v * w + s * u, t * w * w + c);
        }

        return matrix;
    }
}
