using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Σ w, Σ w t and Σ w t² over the points, for some product w.</summary>
internal readonly record struct Moments(double Zeroth, double First, double Second);

/// <summary>The vector kernels of a fit. Every entry of its gradient and Hessian is a moment of a product of two columns.</summary>
internal static class CurveSums
{
    /// <summary>Fills the decay columns and the residuals of a fit.</summary>
    public static (double Sum, double Squares) Lay(SampledCurve curve, in ExponentialModel model, in Parameters at)
    {
        for (var j = 0; j < at.Terms; j++)
        {
            curve.FillDecay(j, Math.Exp(at.LogRates[j]));
        }

        return Residuals(curve, model, at);
    }

    /// <summary>Writes the residuals into the scratch column, given that the decay columns are filled.</summary>
    /// <returns>Their sum and the sum of their squares.</returns>
    public static (double Sum, double Squares) Residuals(SampledCurve curve, in ExponentialModel model, in Parameters at)
    {
        var level = at.Linear[at.Terms];
        Four weights = default;
        for (var j = 0; j < at.Terms; j++)
        {
            level += model.Level * at.Linear[j];
            weights[j] = -model.Swing * at.Linear[j];
        }

        // An absent term stands on the first column, with no weight.
        var residuals = MemoryMarshal.Cast<double, Pair>(curve.Scratch);
        var signal = MemoryMarshal.Cast<double, Pair>(curve.Signal)[..residuals.Length];
        var ones = MemoryMarshal.Cast<double, Pair>(curve.Ones)[..residuals.Length];
        var first = MemoryMarshal.Cast<double, Pair>(curve.Decay(0))[..residuals.Length];
        var second = MemoryMarshal.Cast<double, Pair>(curve.Decay(at.Terms > 1 ? 1 : 0))[..residuals.Length];
        var third = MemoryMarshal.Cast<double, Pair>(curve.Decay(at.Terms > 2 ? 2 : 0))[..residuals.Length];
        Vector<double> flat = new(-level),
            w0 = new(weights[0]),
            w1 = new(weights[1]),
            w2 = new(weights[2]);
        Pair sum = default,
            squares = default;
        var (hasLevel, hasThird) = (level != 0, at.Terms > 2);
        for (var i = 0; i < residuals.Length; i++)
        {
            var r = signal[i].Plus(first[i], w0).Plus(second[i], w1);
            r = hasLevel ? r.Plus(ones[i], flat) : r;
            r = hasThird ? r.Plus(third[i], w2) : r;
            residuals[i] = r;
            (sum.Even, sum.Odd) = (sum.Even + r.Even, sum.Odd + r.Odd);
            squares.Even = Vector.MultiplyAddEstimate(r.Even, r.Even, squares.Even);
            squares.Odd = Vector.MultiplyAddEstimate(r.Odd, r.Odd, squares.Odd);
        }

        return (Vector.Sum(sum.Even + sum.Odd), Vector.Sum(squares.Even + squares.Odd));
    }

    /// <summary>Moments of the product of two columns.</summary>
    public static Moments Of(SampledCurve curve, Span<double> left, Span<double> right)
    {
        var times = MemoryMarshal.Cast<double, Pair>(curve.Times);
        var a = MemoryMarshal.Cast<double, Pair>(left)[..times.Length];
        var b = MemoryMarshal.Cast<double, Pair>(right)[..times.Length];
        Pair zeroth = default,
            first = default,
            second = default;
        for (var i = 0; i < times.Length; i++)
        {
            Vector<double> even = a[i].Even * b[i].Even,
                odd = a[i].Odd * b[i].Odd;
            zeroth.Even += even;
            zeroth.Odd += odd;
            first.Even += even *= times[i].Even;
            first.Odd += odd *= times[i].Odd;
            second.Even = Vector.MultiplyAddEstimate(even, times[i].Even, second.Even);
            second.Odd = Vector.MultiplyAddEstimate(odd, times[i].Odd, second.Odd);
        }

        return new Moments(Vector.Sum(zeroth.Even + zeroth.Odd), Vector.Sum(first.Even + first.Odd), Vector.Sum(second.Even + second.Odd));
    }

    /// <summary>Two vectors at a time, each with sums of its own, so that an addition does not wait for the one before.</summary>
    private struct Pair
    {
        public Vector<double> Even,
            Odd;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Pair Plus(in Pair column, Vector<double> weight) =>
            new()
            {
                Even = Vector.MultiplyAddEstimate(column.Even, weight, Even),
                Odd = Vector.MultiplyAddEstimate(column.Odd, weight, Odd),
            };
    }
}
