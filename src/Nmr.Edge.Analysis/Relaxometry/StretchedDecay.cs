using System.Numerics.Tensors;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>A exp(−(t/τ)^β), whose distribution has a tail of fast times with no end. A distribution's bins cut that off.</summary>
internal readonly record struct StretchedDecay(double Total, double Time, double Power)
{
    /// <summary>In χ². The distribution has followed some noise, and its smoothing has cost some more.</summary>
    private const double Allowed = 20;

    /// <summary>As shares of the total: a difference that is none, and one that no fit will mend.</summary>
    private const double Slight = 0.0005,
        Hopeless = 0.02;

    private const int Steps = 4;

    public double LogMean => Time * Math.Exp(Constants.EulerMascheroni * (1 - 1 / Power));

    private bool IsStretched => Power is > 0.3 and < 1 && Time > 0 && double.IsFinite(Total + Time);

    /// <summary>The one that explains the data as well as the distribution does, or null.</summary>
    /// <remarks>It is fitted to the distribution's own decay at a few points, each weighted by the points that it stands for.</remarks>
    public static StretchedDecay? Of(DistributionSums sums, BinnedKernel grid, ReadOnlySpan<double> sampled)
    {
        var early = 2 * FastEnd.First(sampled);
        var late = Math.Min(sampled[^1], 2 * Math.Exp(TensorPrimitives.Dot(sums.Amplitudes, grid.LogTimes) / sums.Total));
        if (!(late > 4 * early))
        {
            return null;
        }

        // Three heights at times in a fixed ratio give a start.
        var (ratio, left) = (Math.Sqrt(late / early), new double[grid.Times.Length]);
        var (first, second, third) = (Height(early), Height(early * ratio), Height(late));
        var (near, far) = (Math.Log(first / second), Math.Log(second / third));
        var (power, lost) = (Math.Log(far / near) / Math.Log(ratio), near * near / (far - near));
        var decay = new StretchedDecay(first * Math.Exp(lost), early * Math.Pow(lost, -1 / power), power);
        if (!decay.IsStretched || IsHopeless(late / Math.Sqrt(ratio)) || IsHopeless(Math.Min(sampled[^1], 2 * late)))
        {
            return null;
        }

        List<(double Time, double Height, double Weight)> points = [];
        for (int i = sampled.IndexOfAnyExcept(0), count = 1; i < sampled.Length; i += count)
        {
            count = Math.Min(1 + i / 4, sampled.Length - i);
            points.Add((sampled[i + count / 2], Height(sampled[i + count / 2]), Math.Sqrt(count)));
        }

        for (var step = 0; step < Steps && decay.IsStretched && points.Count > 3; step++)
        {
            decay = decay.Improved(points);
        }

        var misfit = points.Sum(point => Math.Pow(point.Weight * (decay.At(point.Time) - point.Height), 2));
        var allowed = Allowed * sums.Noise * sums.Noise + sampled.Length * Math.Pow(Slight * sums.Total, 2);
        return decay.IsStretched && misfit < allowed ? decay : null;

        bool IsHopeless(double time) => !(Math.Abs(decay.At(time) - Height(time)) < Hopeless * sums.Total + sums.Noise);

        double Height(double time)
        {
            TensorPrimitives.Divide(-time, grid.Times.Span, left);
            TensorPrimitives.Max(left, -50, left);
            TensorPrimitives.Exp<double>(left, left);
            return TensorPrimitives.Dot(left, sums.Amplitudes);
        }
    }

    private double At(double time) => Total * Math.Exp(-Math.Pow(time / Time, Power));

    /// <summary>One step of Gauss and Newton's method, in ln A, ln τ and β.</summary>
    private StretchedDecay Improved(List<(double Time, double Height, double Weight)> points)
    {
        var (slopes, misses) = (Matrix<double>.Build.Dense(points.Count, 3), Vector<double>.Build.Dense(points.Count));
        foreach (var (i, (time, height, weight)) in points.Index())
        {
            var (value, lost) = (weight * At(time), Math.Pow(time / Time, Power));
            slopes.SetRow(i, [value, value * lost * Power, -value * lost * Math.Log(time / Time)]);
            misses[i] = weight * height - value;
        }

        var step = slopes.TransposeThisAndMultiply(slopes).Solve(slopes.TransposeThisAndMultiply(misses));
        return new(Total * Math.Exp(step[0]), Time * Math.Exp(step[1]), Power + step[2]);
    }
}
