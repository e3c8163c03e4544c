using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Restores the points that a receiver missed at the start of an FID, by backward linear prediction.</summary>
/// <remarks>Without them every line stands in a trough as wide as the multiplets, where no empty part shows the baseline.</remarks>
internal static class DeadTime
{
    private const int MostOrder = 64,
        RowsPerTerm = 16,
        MostPoints = 32;

    /// <summary>A receiver's first points are bent by its filter, and a prediction would magnify that. So they are predicted too.</summary>
    private const int Distorted = 3;

    /// <summary>How many whole points a first-order phase says are missing. None where a digital filter has kept the start.</summary>
    public static int PointsOf(Fid fid, double firstOrderDegrees) =>
        fid is { FilterDelay: 0, IsSequential: false, Real.Length: >= 256 }
        && Math.Floor(0.25 - firstOrderDegrees / 360) is > 0 and <= MostPoints and var points
            ? (int)points
            : 0;

    /// <summary>The FID with that many points put before it, and as many dropped from its end.</summary>
    public static Fid Restore(Fid fid, int points)
    {
        var first = points + Distorted;
        var order = Math.Min(MostOrder, fid.Real.Length / (RowsPerTerm + 2));
        Complex[] values =
        [
            .. new Complex[points],
            .. fid.Real.ToArray().Zip(fid.Imaginary.ToArray(), (real, imaginary) => new Complex(real, imaginary)),
        ];
        var later = Matrix<Complex>.Build.Dense(RowsPerTerm * order, order, (row, term) => values[first + row + 1 + term]);
        var normal = later.ConjugateTransposeThisAndMultiply(later);

        // Without noise a few lines leave most of the terms undetermined.
        normal += Matrix<Complex>.Build.DenseIdentity(order) * (1e-10 * normal.Trace().Real / order + 1e-300);
        var terms = normal
            .LU()
            .Solve(
                later.ConjugateTransposeThisAndMultiply(
                    MathNet.Numerics.LinearAlgebra.Vector<Complex>.Build.Dense(later.RowCount, row => values[first + row])
                )
            );
        for (var n = first - 1; n >= 0; n--)
        {
            values[n] = 0;
            for (var term = 0; term < order; term++)
            {
                values[n] += terms[term] * values[n + 1 + term];
            }
        }

        var kept = values[..^points];
        return new Fid(
            Array.ConvertAll(kept, value => value.Real),
            Array.ConvertAll(kept, value => value.Imaginary),
            fid.DwellTime,
            fid.Megahertz
        )
        {
            CentrePpm = fid.CentrePpm,
            Referencing = fid.Referencing,
            IsReversed = fid.IsReversed,
            Conditions = fid.Conditions,
        };
    }
}
