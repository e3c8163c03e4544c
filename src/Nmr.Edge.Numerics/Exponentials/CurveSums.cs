using System.Numerics;
using System.Runtime.InteropServices;

namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Σ w, Σ w t and Σ w t² over the points, for some product w.</summary>
internal readonly record struct Moments(double Zeroth, double First, double Second);

/// <summary>The vector kernels of a fit. Every entry of its gradient and Hessian is a moment of a product of two columns.</summary>
internal static class CurveSums
{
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

        // An absent term reads the first column with no weight, which is cheaper than a branch.
        var residuals = SampledCurve.AsVectors(curve.Scratch);
        var signal = SampledCurve.AsVectors(curve.Signal)[..residuals.Length];
        var ones = SampledCurve.AsVectors(curve.Ones)[..residuals.Length];
        var first = SampledCurve.AsVectors(curve.Decay(0))[..residuals.Length];
        var second = SampledCurve.AsVectors(curve.Decay(at.Terms > 1 ? 1 : 0))[..residuals.Length];
        var third = SampledCurve.AsVectors(curve.Decay(at.Terms > 2 ? 2 : 0))[..residuals.Length];
        Vector<double> flat = new(-level),
            w0 = new(weights[0]),
            w1 = new(weights[1]),
            w2 = new(weights[2]);
        Vector<double> sum = default,
            squares = default;
        for (var i = 0; i < residuals.Length; i++)
        {
            var r = Vector.MultiplyAddEstimate(ones[i], flat, signal[i]);
            r = Vector.MultiplyAddEstimate(first[i], w0, r);
            r = Vector.MultiplyAddEstimate(second[i], w1, r);
            r = Vector.MultiplyAddEstimate(third[i], w2, r);
            residuals[i] = r;
            sum += r;
            squares = Vector.MultiplyAddEstimate(r, r, squares);
        }

        return (Vector.Sum(sum), Vector.Sum(squares));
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
    }
}
