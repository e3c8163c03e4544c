using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Restores the points that a receiver missed at the start of an FID, by backward linear prediction.</summary>
/// <remarks>Without them every line stands in a trough as wide as the multiplets, where no empty part shows the baseline.</remarks>
internal sealed class DeadTime
{
    public const int MostPoints = 32;
    private const int MostOrder = 128,
        RowsPerTerm = 8;

    /// <summary>A receiver's first points are bent by its filter, and a prediction would magnify that. So it starts after them.</summary>
    private const int Distorted = 3;

    /// <summary>A prediction from many lines in noise shrinks towards zero, by up to this share of the signal.</summary>
    private const double Shrinkage = 0.5;

    /// <summary>
    /// Where the prediction is too rough to show a bend, the first points are kept, and doubted by this share of the signal.
    /// </summary>
    private const double UnseenBend = 0.05;

    private DeadTime(Fid fid, int points)
    {
        Points = points;
        var (first, order) = (points + Distorted, Math.Min(MostOrder, fid.Real.Length / (RowsPerTerm + 2)));
        Complex[] values =
        [
            .. new Complex[points],
            .. fid.Real.ToArray().Zip(fid.Imaginary.ToArray(), (real, imaginary) => new Complex(real, imaginary)),
        ];
        var later = Matrix<Complex>.Build.Dense(RowsPerTerm * order, order, (row, term) => values[first + row + 1 + term]);
        var known = MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(later.RowCount, row => values[first + row]);
        var normal = later.ConjugateTransposeThisAndMultiply(later);

        // Without noise a few lines leave most of the terms undetermined.
        normal += Matrix<Complex>.Build.DenseIdentity(order) * (1e-10 * normal.Trace().Real / order + 1e-300);
        var terms = normal.LU().Solve(later.ConjugateTransposeThisAndMultiply(known));
        var recorded = values[points..first];
        for (var n = first - 1; n >= 0; n--)
        {
            values[n] = 0;
            for (var term = 0; term < order; term++)
            {
                values[n] += terms[term] * values[n + 1 + term];
            }
        }

        var signal = Math.Sqrt(values[..(2 * first)].Average(value => value.Magnitude * value.Magnitude));
        var bent = recorded.Select((value, n) => (value - values[points + n]).Magnitude).Max();
        var isBent = bent > 6 * (known - later * terms).L2Norm() / Math.Sqrt(later.RowCount - order);
        if (!isBent)
        {
            recorded.CopyTo(values, points);
        }

        var scale = 2 * fid.DwellTime * fid.Megahertz;
        Doubts =
        [
            .. Enumerable.Repeat(scale * Shrinkage * signal, points),
            .. Enumerable.Range(0, Distorted).Select(n => scale * (isBent ? 2 * bent : Math.Min(bent, UnseenBend * signal / (1 << n)))),
        ];
        var kept = values[..^points];
        var (reals, imaginaries) = (Array.ConvertAll(kept, value => value.Real), Array.ConvertAll(kept, value => value.Imaginary));
        Restored = FidTransform.WithPoints(fid, reals, imaginaries) with { StatedLateness = null };
    }

    /// <summary>How many whole points were missing.</summary>
    public int Points { get; }

    /// <summary>How far off each of the first points may be, in the spectrum's scale.</summary>
    public double[] Doubts { get; }

    /// <summary>The FID with those put before it, and as many dropped from its end.</summary>
    public Fid Restored { get; }

    /// <summary>Null unless the first-order phase says that a point or more is missing. A digital filter keeps the start.</summary>
    public static DeadTime? Of(Signal signal, double firstOrderDegrees) =>
        signal is Fid { FilterDelay: 0, IsSequential: false, Real.Length: >= 256 } fid
        && Math.Floor(0.25 - firstOrderDegrees / 360) is > 0 and <= MostPoints and var points
            ? new DeadTime(fid, (int)points)
            : null;

    /// <summary>
    /// An FID whose dead time was given, and is long enough to restore, as one that only expects to be so late. Else null.
    /// </summary>
    public static Fid? AsRecorded(Signal signal) =>
        signal is Fid { FilterDelay: <= -0.75 and > -MostPoints, IsSequential: false, Real.Length: >= 256 } fid
            ? fid with
            {
                FilterDelay = 0,
                StatedLateness = -fid.FilterDelay,
            }
            : null;
}
