using Nmr.Edge.Analysis.Trust;
using Nmr.Edge.Numerics.Exponentials;
using Nmr.Edge.Signals;

namespace Nmr.Edge.Analysis.Relaxometry;

/// <summary>Decides how far a least-squares minimum can be believed.</summary>
internal static class FitReview
{
    /// <summary>Why the components are not physical populations that these data measure, or null if they are.</summary>
    public static Flag? Objection(ExponentialSolution solution, ReadOnlySpan<double> times)
    {
        var terms = solution.Terms;
        if (WindowFlag(solution, times) is { Invalidates: true } outside)
        {
            return outside;
        }

        // On a curve with no noise at all, a spare term can fit the arithmetic's own rounding and look well determined.
        var rounding = 0.0;
        for (var j = 0; j < terms.Count; j++)
        {
            rounding += 1e-11 * Math.Abs(terms[j].Amplitude);
        }

        for (var j = 0; j < terms.Count; j++)
        {
            var determined =
                terms[j].TimeUncertainty < terms[j].Time / 3 && terms[j].AmplitudeUncertainty + rounding < Math.Abs(terms[j].Amplitude) / 2;
            if (!determined || (j > 0 && terms[j].Time < 1.1 * terms[j - 1].Time))
            {
                return FitFlags.Unresolved;
            }
        }

        return HasMixedSigns(solution) ? FitFlags.MixedSigns
            : solution.Converged ? null
            : FitFlags.NotConverged;
    }

    /// <summary>A record that ends a little early still shows its slowest component bending. One that starts late never saw its fastest.</summary>
    public static Flag? WindowFlag(ExponentialSolution solution, ReadOnlySpan<double> times)
    {
        var shortest = times[0] > 0 ? times[0] : times[times.IndexOfAnyExcept(0)] / 2;
        var longest = solution.Terms[^1].Time;
        return solution.Terms[0].Time < shortest || longest > 3 * times[^1] ? FitFlags.TimeOutsideWindow
            : longest > times[^1] ? FitFlags.TimeOutsideWindow with { Invalidates = false }
            : null;
    }

    /// <summary>An F test of the fit against no relaxation at all, at a false-alarm rate of one in 100,000.</summary>
    /// <param name="nullRss">The residual sum of the signal about zero, or about its mean where an offset is fitted.</param>
    public static bool IsOnlyNoise(ExponentialSolution solution, double nullRss) =>
        !StandsOut(solution.Rss / nullRss, solution.DegreesOfFreedom, solution.Terms.Count);

    /// <param name="unexplained">The share of the sum of squares that is left in the residuals.</param>
    public static bool StandsOut(double unexplained, int degreesOfFreedom, int terms)
    {
        // Wilks's likelihood ratio, with two more units of it for each term beyond the first.
        var evidence = -0.5 * degreesOfFreedom * Math.Log(unexplained);

        // A handful of points can never reach that rate, so explaining nine tenths of them is enough.
        return unexplained < 0.1 || evidence > Math.Log(1e5) + 2 * (terms - 1);
    }

    /// <summary>Whether the smooth part of the residuals is more than a quarter of the curve's whole variation.</summary>
    public static bool HasWrongShape(ExponentialSolution solution, double variation, int points) =>
        HasStructure(solution, points) && solution.Rss * solution.ResidualCorrelation > 0.25 * variation;

    public static bool HasStructure(ExponentialSolution solution, int points) =>
        solution.ResidualCorrelation > WhiteNoiseCorrelation(points);

    /// <summary>The most that passes for white noise, whose lag-one correlation is within 1/√n of zero.</summary>
    public static double WhiteNoiseCorrelation(int points) => Math.Clamp(4 / Math.Sqrt(points), 0.1, 0.6);

    /// <summary>Whether every amplitude is so many uncertainties from zero that no fewer terms can do as well.</summary>
    public static bool IsPlainlyNeeded(ExponentialSolution solution) =>
        solution.Terms.All(term => term.AmplitudeUncertainty < Math.Abs(term.Amplitude) / 8);

    public static bool HasMixedSigns(ExponentialSolution solution)
    {
        for (var j = 1; j < solution.Terms.Count; j++)
        {
            if (solution.Terms[j].Amplitude < 0 != solution.Terms[0].Amplitude < 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// With an offset, a decay fits any recovery: it rises, or it falls far below zero. Its few or uneven times give it away.
    /// </summary>
    public static bool IsRecovery(ExponentialSolution solution, RelaxationCurve curve) =>
        solution.Terms.Sum(term => term.Amplitude) is var total
        && (total < 0 || solution.Constant < -0.35 * total)
        && (curve.Times.Length < NoiseColour.LeastPoints || !curve.IsEven);

    /// <summary>Whether times that were only taken for seconds give a relaxation slower than that of pure, degassed liquids.</summary>
    public static bool IsImpossible(ExponentialSolution solution, RelaxationModel model, IReadOnlyList<Flag> flags) =>
        solution.Terms[^1].Time > (model == RelaxationModel.Cpmg ? 10 : 25) && flags.Any(flag => flag.Name == "time-unit-assumed");

    public static bool IsCutShort(ExponentialSolution solution, double lastTime)
    {
        double left = 0,
            total = 0;
        for (var j = 0; j < solution.Terms.Count; j++)
        {
            var term = solution.Terms[j];
            left += Math.Abs(term.Amplitude) * Math.Exp(-lastTime / term.Time);
            total += Math.Abs(term.Amplitude);
        }

        return left > 0.05 * total;
    }

    /// <summary>Whether freeing the inversion efficiency explains a recovery decidedly better, and changes its T1.</summary>
    public static bool AsksForOffset(RelaxationCurve curve, ExponentialSolution solution)
    {
        using var fitter = new ExponentialFitter(
            curve.Times.Span,
            curve.Signal.Span,
            RelaxationModel.InversionRecovery.Shape(offset: true)
        );
        for (var terms = 1; terms <= solution.Terms.Count; terms++)
        {
            // Extra components can stand in for the offset, so fewer components with it need only do as well.
            var margin = terms == solution.Terms.Count ? 10 : 0;
            if (
                fitter.Fit(terms) is { } freed
                && freed.InformationCriterion < solution.InformationCriterion - margin
                && Math.Abs(freed.Constant) > 4 * freed.ConstantUncertainty
                && (terms < solution.Terms.Count || Math.Abs(freed.Terms[^1].Time / solution.Terms[^1].Time - 1) > 0.01)
            )
            {
                return true;
            }
        }

        return false;
    }
}
