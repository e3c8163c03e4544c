using System.Numerics;
using System.Runtime.InteropServices;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Tells in a few passes whether a fit left anything but white noise, on either axis, so that clean data are spared the search.</summary>
internal static class QuickScreen
{
    /// <summary>The search costs hundreds of fits, so each test raises a false alarm only once in some thousands of curves.</summary>
    private const double Deviations = 3.5;

    private const int Blocks = 16;

    /// <summary>The amplitude rests mostly on so many.</summary>
    private const int FirstPoints = 20;

    /// <param name="fitted">The count of parameters.</param>
    public static bool IsWhite(ReadOnlySpan<double> residuals, double correlation, int fitted)
    {
        var (count, power) = (residuals.Length, Sums.Squares(residuals));
        var (variance, early, far) = (power / (count - fitted), count / 8, Significance.Largest(count) + 0.2);
        Span<double> sums = stackalloc double[Blocks];
        BlockSums(residuals, sums);
        return correlation < Deviations / Math.Sqrt(count)
            && residuals[0] * residuals[0] < Deviations * Deviations * variance
            && LargestSquare(residuals) < far * far * variance
            && Sums.Squares(residuals[..early]) < early * variance * Significance.VarianceRatio(early, Deviations - 0.3)
            && Sums.Squares(residuals[..FirstPoints]) < FirstPoints * variance * Significance.VarianceRatio(FirstPoints, Deviations - 0.3)
            && IsChance(Sums.Squares(sums), count, variance, Blocks - Math.Min(fitted, 4) + 1);
    }

    /// <summary>Whether the discarded axis has no more slow variation than its noise explains. True where there is none.</summary>
    public static bool IsQuietAcross(RelaxationCurve curve)
    {
        if (curve.Parts is not { } parts || curve.QuadratureNoise is not { } noise)
        {
            return true;
        }

        Span<double> real = stackalloc double[Blocks],
            imaginary = stackalloc double[Blocks];
        BlockSums(parts.Real.Span, real);
        BlockSums(parts.Imaginary.Span, imaginary);
        var slow = 0.0;
        for (var i = 0; i < Blocks; i++)
        {
            slow += Math.Pow(imaginary[i] * parts.Cos - real[i] * parts.Sin, 2);
        }

        return IsChance(slow, parts.Real.Length, noise * noise, Blocks);
    }

    private static bool IsChance(double slow, int count, double variance, int freedom) =>
        slow < count / Blocks * variance * freedom * Significance.VarianceRatio(freedom, Deviations - 0.3);

    private static void BlockSums(ReadOnlySpan<double> values, Span<double> sums)
    {
        var width = values.Length / Blocks;
        for (var i = 0; i < Blocks; i++)
        {
            var block = values.Slice(i * width, width);
            var lanes = Vector<double>.Zero;
            foreach (var vector in MemoryMarshal.Cast<double, Vector<double>>(block))
            {
                lanes += vector;
            }

            var sum = Vector.Sum(lanes);
            foreach (var value in block[(width & -Vector<double>.Count)..])
            {
                sum += value;
            }

            sums[i] = sum;
        }
    }

    private static double LargestSquare(ReadOnlySpan<double> values)
    {
        var lanes = new Vector<double>(values[^Vector<double>.Count..]);
        lanes *= lanes;
        foreach (var vector in MemoryMarshal.Cast<double, Vector<double>>(values))
        {
            lanes = Vector.MaxNative(lanes, vector * vector);
        }

        var largest = 0.0;
        for (var lane = 0; lane < Vector<double>.Count; lane++)
        {
            largest = Math.Max(largest, lanes[lane]);
        }

        return largest;
    }
}
