namespace Nmr.Edge.Numerics.Exponentials;

/// <summary>Starting rates for one or two terms, without iteration.</summary>
/// <remarks>
/// A sum of exponentials obeys a linear differential equation. Integrated, that says y = a ∫y + b ∫∫y + a polynomial in t,
/// which is a linear regression, and the rates are the roots of k² + a k − b.
/// </remarks>
internal static class IntegralStart
{
    public static bool TryFind(SampledCurve curve, in ExponentialModel model, int terms, out Parameters start)
    {
        start = new Parameters { Terms = terms };
        if (terms > 2)
        {
            return false;
        }

        // A few dozen means give as good a start, unless a term dies within the first of them.
        using var coarse = curve.Coarsened();
        var found =
            coarse is not null && TryRegress(coarse, model, ref start) && TryUndoTrapezoids(coarse.Times[1] - coarse.Times[0], ref start);
        return (found || TryRegress(curve, model, ref start)) && start.LogRates[0] < curve.MaxLogRate;
    }

    /// <summary>Trapezoids of width h make a rate k look like (2 / h) tanh(k h / 2).</summary>
    private static bool TryUndoTrapezoids(double step, ref Parameters start)
    {
        for (var j = 0; j < start.Terms; j++)
        {
            var half = Math.Exp(start.LogRates[j]) * step / 2;
            if (!(half < 0.4))
            {
                return false;
            }

            start.LogRates[j] += half * half / 3;
        }

        return true;
    }

    private static bool TryRegress(SampledCurve curve, in ExponentialModel model, ref Parameters start)
    {
        var terms = start.Terms;
        Integrate(curve);

        // The unknowns are the integrals' coefficients, then those of 1, t and, if the curve ends off zero, one more power.
        var powers = terms + (model.HasConstant || model.Level != 0 ? 1 : 0);
        var size = terms + powers;
        Span<double> normal = stackalloc double[25];
        Span<double> solution = stackalloc double[5];
        Span<double> timePowers = stackalloc double[5];
        Write(CurveSums.Of(curve, curve.Ones, curve.Ones), timePowers, 1, 3);
        if (powers > 2)
        {
            Write(CurveSums.Of(curve, curve.Times, curve.Times), timePowers[2..], 1, 3);
        }

        for (var i = 0; i < terms; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                normal[i * size + j] = Sums.Dot(curve.Decay(i), curve.Decay(j));
            }

            Write(CurveSums.Of(curve, curve.Decay(i), curve.Ones), normal[(terms * size + i)..], size, powers);
            solution[i] = Sums.Dot(curve.Decay(i), curve.Signal);
        }

        for (var p = 0; p < powers; p++)
        {
            timePowers.Slice(p, p + 1).CopyTo(normal[((terms + p) * size + terms)..]);
        }

        Write(CurveSums.Of(curve, curve.Signal, curve.Ones), solution[terms..], 1, powers);
        if (!Cholesky.TryFactor(normal, size))
        {
            return false;
        }

        Cholesky.Solve(normal, solution[..size]);
        var a = solution[0];
        var fast = terms == 1 ? -a : (Math.Sqrt(a * a + 4 * solution[1]) - a) / 2;
        start.LogRates[0] = Math.Log(fast);
        start.LogRates[1] = terms == 1 ? 0 : Math.Log(-solution[1] / fast);

        // Complex or negative roots have become NaN, which fails the comparison.
        return start.LogRates[terms - 1] > SampledCurve.MinLogRate;
    }

    /// <summary>Writes the first and second running integrals, by trapezoids, into the first two decay columns.</summary>
    private static void Integrate(SampledCurve curve)
    {
        var times = curve.Times[..curve.Count];
        var signal = curve.Signal[..times.Length];
        var once = curve.Decay(0)[..times.Length];
        var twice = curve.Decay(1)[..times.Length];
        double first = 0,
            second = 0,
            lastTime = times[0],
            lastSignal = signal[0];
        for (var i = 0; i < times.Length; i++)
        {
            var half = 0.5 * (times[i] - lastTime);
            var next = first + half * (signal[i] + lastSignal);
            twice[i] = second += half * (first + next);
            once[i] = first = next;
            lastTime = times[i];
            lastSignal = signal[i];
        }
    }

    private static void Write(Moments moments, Span<double> destination, int stride, int count)
    {
        ReadOnlySpan<double> values = [moments.Zeroth, moments.First, moments.Second];
        for (var i = 0; i < count; i++)
        {
            destination[i * stride] = values[i];
        }
    }
}
