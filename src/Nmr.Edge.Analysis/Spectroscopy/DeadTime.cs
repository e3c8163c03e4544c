using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Spectroscopy;

/// <summary>Restores the points that a receiver missed at the start of an FID, by backward linear prediction.</summary>
/// <remarks>Without them every line stands in a trough as wide as the multiplets, where no empty part shows the baseline.</remarks>
internal sealed class DeadTime
{
    private const int MostOrder = 128,
        RowsPerTerm = 8,
        MostPoints = 32;

    /// <summary>A receiver's first points are bent by its filter, and a prediction would magnify that. So they are predicted too.</summary>
    private const int Distorted = 3;

    /// <summary>What a typical error in one predicted point does to it and to those before it, in the spectrum's scale and sense.</summary>
    private readonly Complex[] _spread;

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
        var errors = new Complex[first + order];
        errors[first - 1] = (known - later * terms).L2Norm() / Math.Sqrt(later.RowCount - order) * 2 * fid.DwellTime * fid.Megahertz;
        for (var n = first - 1; n >= 0; n--)
        {
            values[n] = 0;
            for (var term = 0; term < order; term++)
            {
                values[n] += terms[term] * values[n + 1 + term];
                errors[n] += terms[term] * errors[n + 1 + term];
            }
        }

        _spread = [.. errors[..first].Reverse().Select(error => fid.IsReversed ? error : Complex.Conjugate(error))];
        var kept = values[..^points];
        Restored = new Fid(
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

    /// <summary>How many whole points were missing.</summary>
    public int Points { get; }

    /// <summary>The FID with those put before it, and as many dropped from its end.</summary>
    public Fid Restored { get; }

    /// <summary>Null unless the first-order phase says that a point or more is missing. A digital filter keeps the start.</summary>
    public static DeadTime? Of(Signal signal, double firstOrderDegrees) =>
        signal is Fid { FilterDelay: 0, IsSequential: false, Real.Length: >= 256 } fid
        && Math.Floor(0.25 - firstOrderDegrees / 360) is > 0 and <= MostPoints and var points
            ? new DeadTime(fid, (int)points)
            : null;

    /// <summary>The variance that the prediction's errors give a weighted sum of the real spectrum.</summary>
    public double VarianceOf(double[] weights, Phase phase)
    {
        var response = new Complex[_spread.Length];
        for (var k = 0; k < weights.Length; k++)
        {
            if (weights[k] != 0)
            {
                var position = Phase.Position(k, weights.Length);
                var (term, step) = (weights[k] * phase.At(position), Complex.FromPolarCoordinates(1, -Math.Tau * position));
                for (var n = 0; n < response.Length; n++, term *= step)
                {
                    response[n] += n == 0 ? term / 2 : term;
                }
            }
        }

        // Each point's error is independent, and half of its variance is in the real part.
        return Enumerable
            .Range(0, response.Length)
            .Sum(source =>
                Math.Pow(
                    Enumerable.Range(0, source + 1).Aggregate(Complex.Zero, (sum, n) => sum + response[n] * _spread[source - n]).Magnitude,
                    2
                ) / 2
            );
    }
}
