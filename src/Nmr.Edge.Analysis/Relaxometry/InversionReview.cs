using System.Numerics.Tensors;
using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Numerics.Laplace;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Decides how far the data support a distribution.</summary>
internal static class InversionReview
{
    /// <summary>A misfit that is spread over more shapes than these acts like noise in each. A map spreads it far more thinly.</summary>
    private const double FewShapes = 25,
        FewShapesOfMap = 9;

    public static readonly Flag NeedsEfficiency = FitFlags.NeedsOffset with
    {
        Message =
            "The inversion was imperfect, or part of the sample recovered before the first delay. That makes a false peak at short T1. Use --offset.",
    };

    private static readonly Flag NotEnded = FitFlags.CutShort with
    {
        Message =
            "The signal had not relaxed at the last point, so the longest times are uncertain. If that is a baseline, remove it with --offset.",
    };

    private static readonly Flag OutsideWindow = FitFlags.TimeOutsideWindow with
    {
        Message =
            "Most of the distribution lies outside the sampled times or at an end of its range, so it is extrapolated. Check --range and the sampling.",
    };

    private static readonly Flag Unresolved = FitFlags.Unresolved with
    {
        Message = "The data do not determine the total or the mean time. Take more scans or more points, or raise --alpha.",
    };

    private static readonly Flag Structured = FitFlags.StructuredResiduals with
    {
        Message =
            "No distribution leaves plain noise, so the intervals were widened for it. --offset, --skip or a wider --range may help.",
    };

    private static readonly Flag WrongModel = FitFlags.WrongModel with
    {
        Message = "No distribution has the curve's shape. Check --model (cpmg, ir or sr) and --range, or try --offset.",
    };

    private static readonly Flag NotExponential = FitFlags.NotExponential with
    {
        Message =
            "No distribution follows the curve, as with a solid's Gaussian decay, so the total would be wrong. "
            + "Leave out the start with --skip, or widen --range.",
    };

    private static readonly Flag AtEdge = Flag.Warning(
        "peak-at-edge",
        "A peak lies at an end of the range, so its time is only a bound and its size is uncertain."
    );

    private static readonly Flag Oversmoothed = Flag.Warning(
        "over-smoothed",
        "This alpha leaves far more than the noise in the residuals, so the peaks are too broad and the total is biased. Try a smaller one, or auto."
    );

    /// <summary>Why there is no distribution to speak of, or null if there is one.</summary>
    /// <param name="variation">The data's sum of squares about their mean.</param>
    public static Flag? Nothing(TikhonovProblem problem, TikhonovSolution solution, Func<double> smoothShare, double variation, int points)
    {
        if (!(problem.DegreesOfFreedom >= 1))
        {
            return FitFlags.TooFewPoints;
        }

        var empty = !solution.Amplitudes.Span.ContainsAnyExcept(0.0);
        return !empty && variation > 0 && (StandsOut(solution.Rss) || StandsOut(problem.LeastRss)) ? null
            : variation > 0 && smoothShare() > Threshold(points) ? WrongModel
            : FitFlags.NoSignal;

        // The test of a fit, which a distribution passes by chance about as rarely as two components do.
        bool StandsOut(double rss) => FitReview.StandsOut(rss / problem.NullRss, problem.DegreesOfFreedom, terms: 2);
    }

    /// <summary>The share of the residual sum that is not white noise, which is the correlation of neighbouring residuals.</summary>
    public static double SmoothShare(ReadOnlySpan<double> data, Span<double> fitted)
    {
        TensorPrimitives.Subtract(data, fitted, fitted);
        return TensorPrimitives.Dot<double>(fitted[1..], fitted[..^1]) / TensorPrimitives.SumOfSquares<double>(fitted);
    }

    /// <summary>The sum of squares that no distribution fits and noise does not explain, or zero if chance could have left it.</summary>
    /// <param name="step">The logarithmic width of a bin. A time between two bins leaves a misfit that is no fault of the curve.</param>
    /// <param name="colour">The variance of slow noise over that of white noise of the same size.</param>
    public static double Misfit(TikhonovProblem problem, double step, double colour)
    {
        var (squares, freedom) = problem.Unfitted;
        var expected = freedom * colour * problem.NoiseVariance;
        squares -= Math.Pow(step * step / 16, 2) * problem.NullRss;
        return freedom > 0 && squares > expected * Significance.VarianceRatio(freedom, 2.5)
            ? (squares - expected) * Math.Min(1, (problem.IsMap ? FewShapesOfMap : FewShapes) / freedom)
            : 0;
    }

    /// <summary>Whether α, or the model itself, leaves more than noise.</summary>
    public static void Residuals(
        List<Flag> flags,
        TikhonovProblem problem,
        TikhonovSolution solution,
        double smoothShare,
        double variation,
        int points,
        bool automatic
    )
    {
        // Data without noise leave the error of the grid, which is smooth and does no harm.
        if (!(smoothShare > Threshold(points)) || solution.Rss < 1e-8 * problem.NullRss)
        {
            return;
        }

        var misfit = solution.Rss * smoothShare - (solution.Rss - problem.LeastRss);
        if (misfit > Threshold(points) * problem.LeastRss && problem.LeastRss > 1e-8 * problem.NullRss)
        {
            flags.Add(misfit > 0.25 * variation ? WrongModel : Structured);
        }

        if (!automatic && solution.Rss - problem.LeastRss > Math.Max(100 * problem.NoiseVariance, 0.1 * problem.LeastRss))
        {
            flags.Add(Oversmoothed);
        }
    }

    /// <summary>Whether the sampling along one axis saw what the distribution holds.</summary>
    /// <param name="amplitudes">The distribution along that axis.</param>
    public static void Window(
        List<Flag> flags,
        ReadOnlySpan<double> times,
        ReadOnlySpan<double> bins,
        ReadOnlySpan<double> amplitudes,
        bool peakAtEdge
    )
    {
        double total = 0,
            left = 0,
            outside = 0;
        for (var j = 0; j < bins.Length; j++)
        {
            total += amplitudes[j];
            left += amplitudes[j] > 0 && times[^1] < 20 * bins[j] ? amplitudes[j] * Math.Exp(-times[^1] / bins[j]) : 0;

            // What lies beyond the range piles up in the few bins at its end.
            var atEnd = peakAtEdge && Math.Min(j, bins.Length - 1 - j) <= bins.Length / 25;
            outside += atEnd || bins[j] < times[0] || bins[j] > 1.5 * times[^1] ? amplitudes[j] : 0;
        }

        Raise(flags, OutsideWindow, outside > 0.5 * total);
        Raise(flags, AtEdge, peakAtEdge);
        Raise(flags, NotEnded, left > 0.01 * total);
    }

    /// <summary>Refuses a total that a wrong shape may have put far out. A map spreads its misfit thinly, so less is allowed.</summary>
    public static void Shape(List<Flag> flags, Quantity total, double noise, bool isMap)
    {
        var misshapen = total.DoubtsOf().Any(doubt => doubt.Name == Causes.Shape && doubt.U95 > (isMap ? 0.036 : 0.1) * total.Value);
        Raise(flags, NotExponential, misshapen && total.Value > 30 * noise && !flags.Contains(WrongModel));
    }

    public static void Precision(List<Flag> flags, Quantity total, Quantity logMean, double noise)
    {
        // A small doubtful part far from the rest widens the mean greatly, and leaves the other values usable. So only its noise counts.
        var ofNoise = logMean.U * Math.Sqrt(Math.Max(0, 1 - logMean.WidenedBy.Sum(cause => cause.Share)));
        Raise(flags, Unresolved, !(total.U < total.Value / 3 && ofNoise < logMean.Value / 2));
        Raise(flags, FitFlags.LowSignalToNoise, total.Value < 10 * noise);
    }

    /// <summary>An inversion that falls short by a few per cent puts that much into a false peak.</summary>
    public static bool IsImperfect((Quantity Smoothed, Quantity Best)? efficiency) =>
        efficiency is var (smoothed, best) && 1 - smoothed.Value > Math.Max(0.03, 1.5 * smoothed.U95) && 1 - best.Value > 0.03;

    /// <summary>Whether a mean time is slower than a liquid's, where the times were only taken for seconds.</summary>
    public static bool IsImpossible(double time, RelaxationModel model, IReadOnlyList<Flag> flags) =>
        FitReview.IsImpossible(new ExponentialSolution([new ExponentialTerm(1, 0, time, 0)], default), model, flags);

    private static double Threshold(int points) => FitReview.WhiteNoiseCorrelation(points);

    private static void Raise(List<Flag> flags, Flag flag, bool condition)
    {
        if (condition && !flags.Contains(flag))
        {
            flags.Add(flag);
        }
    }
}
