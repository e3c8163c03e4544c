using System.Numerics.Tensors;
using Nmr.Edge.Numerics;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>The first echoes of a real train are low and high by turns, and settle within some tens.</summary>
/// <remarks>Left out as outliers, they would take the only measure of the fastest bins with them.</remarks>
/// <param name="Levelled">The curve through the middle of the odd and the even echoes.</param>
/// <param name="Even">The curve through the even echoes, which a wrong pulse angle harms least.</param>
/// <param name="IsLarge">Whether it made a tenth of the residual sum. A smaller one is covered, and the values stay.</param>
internal sealed record EchoAlternation(PosedCurve Levelled, PosedCurve Even, bool IsLarge)
{
    public const string Cause = "odd and even echoes";

    /// <summary>The truth lies between the two curves, so intervals reach this far towards the even echoes.</summary>
    public const double EvenShare = 0.6;

    /// <summary>In χ².</summary>
    private const double Proved = 16;

    private const int LeastPoints = 64;

    public static readonly Flag Removed = Flag.Warning(
        "alternation-removed",
        "The first echoes were low and high by turns. That was fitted and removed."
    );

    /// <summary>In echoes.</summary>
    private static readonly double[] SettlingTimes = [1, 1.7, 3, 5, 9, 16];

    /// <param name="pose">Poses another signal at the same times.</param>
    /// <returns>Null unless it explains the start better than any one bad echo does, and leaves little there.</returns>
    public static EchoAlternation? Find(PosedCurve plain, Func<double[], PosedCurve> pose)
    {
        var variance = plain.Problem.NoiseVariance;
        if (plain.Signal.Length < LeastPoints || !(variance > 1e-14 * plain.Problem.NullRss) || !MayAlternate(plain.Signal.Span, variance))
        {
            return null;
        }

        var (size, settling, levelled) = SettlingTimes.Select(Fit).MinBy(fit => fit.Posed.Problem.LeastRss);
        var gain = plain.Problem.LeastRss - levelled.Problem.LeastRss;
        var spike = TensorPrimitives.MaxMagnitude<double>(plain.Residuals.AsSpan(1, LeastPoints / 2));
        var ofOne = Math.Max(1.3 * spike * spike, plain.Problem.LeastRss - Fit(0.01).Posed.Problem.LeastRss);
        var left = TensorPrimitives.MaxMagnitude<double>(levelled.Residuals.AsSpan(0, LeastPoints / 8));
        return gain > Proved * variance && gain > ofOne + Proved / 4 * variance && left * left < Proved * levelled.Problem.NoiseVariance
            ? new(levelled, pose(Less(levelled.Signal.Span, size, Shape(settling, 1))), gain > 0.1 * levelled.Problem.LeastRss)
            : null;

        // The distribution follows a part of the shape, so the first size is too small. The residual sum is about a parabola in it.
        (double Size, double Settling, PosedCurve Posed) Fit(double settling)
        {
            var shape = Shape(settling, -1);
            var slope = Sums.Dot(shape, plain.Residuals.AsSpan(0, shape.Length));
            var first = slope / Sums.Squares(shape);
            var bend = pose(Less(plain.Signal.Span, first, shape)).Problem.LeastRss - plain.Problem.LeastRss + 2 * first * slope;
            var size = bend > 0 ? first * Math.Clamp(first * slope / bend, 1, 20) : first;
            return (size, settling, pose(Less(plain.Signal.Span, size, shape)));
        }

        double[] Shape(double settling, double sign) =>
            [.. Enumerable.Range(0, Math.Min(plain.Signal.Length, 160)).Select(i => Math.Pow(sign, i) * Math.Exp(-i / settling))];
    }

    /// <summary>High differences of the first points leave next to nothing of a smooth curve, so most curves need no fit.</summary>
    private static bool MayAlternate(ReadOnlySpan<double> signal, double variance)
    {
        foreach (var order in (ReadOnlySpan<int>)[3, 6, 16])
        {
            double sum = 0,
                squares = 0,
                weight = 1;
            for (var i = 0; i <= order; weight *= -(double)(order - i) / ++i)
            {
                (sum, squares) = (sum + weight * signal[i], squares + weight * weight);
            }

            if (sum * sum > 10 * squares * variance)
            {
                return true;
            }
        }

        return false;
    }

    private static double[] Less(ReadOnlySpan<double> signal, double size, double[] shape)
    {
        var rest = signal.ToArray();
        TensorPrimitives.MultiplyAdd(shape, -size, signal[..shape.Length], rest);
        return rest;
    }
}
